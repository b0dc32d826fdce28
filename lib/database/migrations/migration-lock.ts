import { clock } from '../../support/clock';
import { LONGEST_TIMER_MS } from '../../support/deadline';
import { askerOf } from '../catalog/catalog-of';
import type { Database } from '../database';
import { SqliteDriver } from '../drivers/sqlite-driver';
import { IN_MEMORY } from '../settings';

/** What the name of SQLite's lock file adds to that of the database. */
export const LOCK_SUFFIX = '-migrate';

// Both belong to the session, so a process that dies lets go. MySQL's names are server-wide.
const POSTGRES_KEY = 782_707_827;
const MYSQL_KEY = "concat('tarsier_', left(sha2(database(), 256), 40))";
const SERVER_LOCKS = {
  postgres: [`pg_try_advisory_lock(${POSTGRES_KEY})`, `pg_advisory_unlock(${POSTGRES_KEY})`],
  mysql: [`get_lock(${MYSQL_KEY}, 0)`, `release_lock(${MYSQL_KEY})`],
};

/** SQLite's write lock ends with each migration's transaction, so the whole run holds that of a second file. */
async function withFileLock<T>({ $settings: settings }: Database, work: () => Promise<T>): Promise<T> {
  const pool = { ...settings.pool, timeout: LONGEST_TIMER_MS };
  const driver = new SqliteDriver({ ...settings, database: settings.database + LOCK_SUFFIX, pool });
  try {
    await driver.execute('begin immediate', [], 'command');
    return await work();
  } finally {
    await driver.close();
  }
}

/** Runs work on one connection, after waiting for as long as any other process is migrating. */
export function withMigrationLock<T>(db: Database, work: () => Promise<T>): Promise<T> {
  const { dialect } = db;
  if (dialect === 'sqlite') {
    const inSession = (): Promise<T> => db.$session(work);
    return db.$settings.database === IN_MEMORY ? inSession() : withFileLock(db, inSession);
  }
  const [take, give] = SERVER_LOCKS[dialect];
  const ask = askerOf(db);
  return db.$session(async () => {
    // A statement that blocked on the lock would deadlock with the holder's CREATE INDEX CONCURRENTLY.
    while (!(await ask(`select ${take}`))[0]![0]) await clock.sleep(100);
    try {
      return await work();
    } finally {
      // This fails only if the connection is lost, and the lock with it.
      await ask(`select ${give}`).catch(() => undefined);
    }
  });
}
