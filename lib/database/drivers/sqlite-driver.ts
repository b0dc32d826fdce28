import { mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Database as Handle } from 'better-sqlite3';
import type { Awaitable } from '../../support/awaitable';
import { clock } from '../../support/clock';
import { optionalPeer } from '../../support/lazy-module';
import { type DatabaseSettings, IN_MEMORY } from '../settings';
import type { Connection, Driver, Shape, Shapes } from './driver';
import { cannotConnect } from './driver-errors';
import { Pool } from './pool';
import { LONGEST_POLL, SqliteConnection, whenUnlocked } from './sqlite-connection';

const betterSqlite = optionalPeer<typeof import('better-sqlite3')>(
  'better-sqlite3',
  'A SQLite database',
  'better-sqlite3@12',
);

// LIKE tells upper from lower case on the other dialects.
const SESSION = 'pragma foreign_keys = on; pragma case_sensitive_like = on';

// In milliseconds: transactions that follow each other within the gap are a streak, and a long one pauses.
const STREAK_GAP = 2;
const LONGEST_STREAK = 500;

async function openWriter(settings: DatabaseSettings): Promise<SqliteConnection> {
  const Sqlite = betterSqlite();
  const { database, pool } = settings;
  let handle: Handle | undefined;
  try {
    if (database !== IN_MEMORY) mkdirSync(dirname(database), { recursive: true });
    const opened = (handle = new Sqlite(database, { timeout: 0 }));
    await whenUnlocked(pool.timeout, () => opened.exec(`pragma journal_mode = wal; ${SESSION}`));
    return new SqliteConnection(opened, pool.timeout);
  } catch (cause) {
    handle?.close();
    throw cannotConnect(settings, cause);
  }
}

/**
 * One connection that callers take turns at, as SQLite has one writer. While it is in a transaction or
 * waiting for a lock, a second connection answers other callers' reads with what is committed.
 */
export class SqliteDriver implements Driver {
  private readonly writer: Pool<SqliteConnection>;
  private reader: SqliteConnection | undefined;
  private releasedAt = -Infinity;
  private streakBegan = 0;

  constructor(private readonly settings: DatabaseSettings) {
    const { timeout } = settings.pool;
    this.writer = new Pool({
      size: 1,
      timeout,
      open: () => openWriter(settings),
      exhausted: `A transaction has held SQLite's only write connection for ${timeout} ms. It may be waiting for work that started outside it, which in turn waits for it to end. Keep transactions short, or raise pool.timeout.`,
    });
  }

  execute<S extends Shape>(sql: string, parameters: readonly unknown[], shape: S): Awaitable<Shapes[S]> {
    const runner = this.writer.isLending && this.openReader()?.canRead(sql) ? this.reader! : this.writer;
    return runner.execute(sql, parameters, shape);
  }

  async acquire(): Promise<Connection> {
    const connection = await this.writer.acquire();
    const now = clock.monotonic();
    if (now - this.releasedAt > STREAK_GAP) {
      this.streakBegan = now;
    } else if (now - this.streakBegan > LONGEST_STREAK && this.settings.database !== IN_MEMORY) {
      // Other processes poll for the lock, and would never find it free.
      await clock.sleep(LONGEST_POLL + 1);
      this.streakBegan = clock.monotonic();
    }
    return connection;
  }

  release(connection: Connection): void {
    this.releasedAt = clock.monotonic();
    this.writer.release(connection as SqliteConnection);
  }

  discardIdle(): void {
    // Its connections neither die nor go out of date, and closing one in memory would lose the data.
  }

  async close(): Promise<void> {
    await this.writer.close();
    this.reader?.close();
  }

  private openReader(): SqliteConnection | undefined {
    const { database, pool } = this.settings;
    if (this.reader || database === IN_MEMORY) return this.reader;
    let handle: Handle | undefined;
    try {
      handle = new (betterSqlite())(database, { timeout: 0, fileMustExist: true });
      this.reader = new SqliteConnection(handle.exec(`pragma query_only = on; ${SESSION}`), pool.timeout);
    } catch {
      // The read waits for the writer instead.
      handle?.close();
    }
    return this.reader;
  }
}
