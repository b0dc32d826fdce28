import type { Database as Handle, Statement } from 'better-sqlite3';
import type { Awaitable } from '../../support/awaitable';
import { clock } from '../../support/clock';
import { BoundedCache } from '../bounded-cache';
import { type Connection, LONGEST_CACHED_SQL, type Shape, type Shapes } from './driver';
import { withSql } from './driver-errors';
import { isBusy, sqliteError } from './sqlite-errors';
import { PRAGMA, type SqliteSchema, SqliteStatement } from './sqlite-statement';

/** The most milliseconds between two attempts at another process's lock. */
export const LONGEST_POLL = 9;

/** Repeats an attempt while another process has the lock. SQLite's own waiting would block the event loop. */
export async function whenUnlocked<T>(timeout: number, attempt: () => T): Promise<T> {
  const deadline = clock.monotonic() + timeout;
  for (;;) {
    try {
      return attempt();
    } catch (error) {
      if (!isBusy(error) || clock.monotonic() >= deadline) throw error;
    }
    await clock.sleep(1 + Math.random() * (LONGEST_POLL - 1));
  }
}

export class SqliteConnection implements Connection, SqliteSchema {
  usable = true;
  inTransaction = false;
  private readonly statements = new BoundedCache<SqliteStatement>(1000);
  private readonly snapshot: { begin: Statement; end: Statement };
  private schemaVersion: Statement | undefined;
  private uncommittedSchema = false;

  constructor(
    private readonly handle: Handle,
    private readonly timeout: number,
  ) {
    this.snapshot = { begin: handle.prepare('begin'), end: handle.prepare('commit') };
  }

  execute<S extends Shape>(sql: string, parameters: readonly unknown[], shape: S): Awaitable<Shapes[S]> {
    try {
      return this.attempt(sql, parameters, shape) as Shapes[S];
    } catch (error) {
      if (!isBusy(error)) throw withSql(sqliteError(error), sql);
    }
    return whenUnlocked(this.timeout, () => this.attempt(sql, parameters, shape) as Shapes[S]).catch(
      (error) => {
        throw withSql(sqliteError(error), sql);
      },
    );
  }

  /** Whether the statement is a query that this connection could answer. */
  canRead(sql: string): boolean {
    try {
      return !PRAGMA.test(sql) && this.prepare(sql).onlyReads;
    } catch {
      return false;
    }
  }

  version(): unknown {
    return (this.schemaVersion ??= this.handle.prepare('pragma schema_version').pluck()).get();
  }

  tableSql(table: string): string {
    const lookup = this.handle.prepare<[string], string>('select sql from sqlite_master where name = ?');
    return lookup.pluck().get(table) ?? '';
  }

  close(): void {
    this.handle.close();
  }

  private attempt(sql: string, parameters: readonly unknown[], shape: Shape): unknown {
    if (shape === 'command') return this.command(sql);
    const statement = this.prepare(sql);
    if (statement.changesSchema) this.uncommittedSchema = this.inTransaction;
    const decoded = shape === 'decoded';
    // Taking the file's read lock is most of the cost of a small query, so its two reads share one.
    const shares = !this.inTransaction && statement.checksSchema(decoded);
    if (shares) this.snapshot.begin.run();
    try {
      return shape === 'arrays' ? statement.arrays(parameters) : statement.objects(parameters, decoded);
    } finally {
      if (shares && this.handle.inTransaction) this.snapshot.end.run();
    }
  }

  private command(sql: string): void {
    // Some failures end the transaction by themselves.
    if (sql === 'rollback' && !this.handle.inTransaction) return;
    this.handle.exec(sql);
    // A rollback takes the schema's version back too, so the same number may come to mean another schema.
    if (this.uncommittedSchema && sql.startsWith('rollback')) this.statements.clear();
  }

  private prepare(sql: string): SqliteStatement {
    const cached = this.statements.get(sql);
    if (cached) return cached;
    const statement = new SqliteStatement(this.handle.prepare(sql), this);
    // A pragma may do its work while it is being prepared.
    if (sql.length <= LONGEST_CACHED_SQL && !PRAGMA.test(sql)) this.statements.set(sql, statement);
    return statement;
  }
}
