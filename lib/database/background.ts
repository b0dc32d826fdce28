import { clock } from '../support/clock';
import type { Dialect } from './column-types';
import { ConnectionError } from './database-errors';
import { createDriver } from './drivers/create-driver';
import type { Connection, Driver, Runner } from './drivers/driver';
import { openPostgres } from './drivers/postgres-connection';
import type { Executor } from './executor';
import type { DatabaseSettings } from './settings';
import { Transaction } from './transaction';

/** How long either end waits for the other in the middle of a piece of work, before it hangs up. */
const PATIENCE_SECONDS = 30;

// Background statements are written for their indexes. The statistics of a table that fills and empties all
// the time are seldom true, and by them PostgreSQL would sort a million rows to find the first.
const BEGIN: Record<Dialect, string> = {
  sqlite: 'begin immediate',
  mysql: 'begin',
  postgres: `begin isolation level read committed; set local enable_seqscan = off; set local enable_bitmapscan = off;
    set local enable_sort = off; set local jit = off; set local idle_in_transaction_session_timeout = '${PATIENCE_SECONDS}s'`,
};

type Work<T> = (runner: Runner) => Promise<T>;

/**
 * Runs the statements of the framework's own loops. They stay out of logs, spans and users' transactions, and
 * on a server they have connections of their own, so that a busy pool cannot hold them up.
 */
export class Background {
  private own: Driver | undefined;
  private readonly listeners = new Set<Connection>();
  private readonly configured = new WeakSet<Connection>();
  private closed = false;

  constructor(
    private readonly executor: Executor,
    private readonly settings: DatabaseSettings,
  ) {}

  /** Statements that need no transaction. On SQLite, reads among them take no lock. */
  read<T>(work: Work<T>): Promise<T> {
    const { pinned, driver, dialect } = this.executor;
    if (pinned || dialect === 'sqlite') return work(pinned ?? driver);
    return dialect === 'postgres' ? this.transaction(work) : this.session(work);
  }

  /** In a test's pinned transaction this is a savepoint, since no other connection sees the test's rows. */
  transaction<T>(work: Work<T>): Promise<T> {
    const { pinned } = this.executor;
    return pinned ? this.inside(pinned, work) : this.apart(work);
  }

  /** A transaction that is apart even from a test's. */
  apart<T>(work: Work<T>): Promise<T> {
    return this.connected(BEGIN[this.settings.dialect], async (connection) => {
      connection.inTransaction = true;
      try {
        const result = await work(connection);
        await connection.execute('commit', [], 'command');
        return result;
      } catch (error) {
        try {
          if (connection.usable) await connection.execute('rollback', [], 'command');
        } catch {
          connection.usable = false;
        }
        throw error;
      } finally {
        connection.inTransaction = false;
      }
    });
  }

  /** One connection without a transaction, apart even from a test's. */
  session<T>(work: Work<T>): Promise<T> {
    return this.connected(undefined, work);
  }

  /** Hears PostgreSQL's notifications until the connection that it gives is closed or lost, which `ended` hears. */
  async listen(channel: string, heard: (payload: string) => void, ended: () => void): Promise<Connection> {
    const connection = await openPostgres(this.settings);
    try {
      await connection.listen(channel, heard, () => {
        if (this.listeners.delete(connection)) ended();
      });
      if (this.closed) throw new ConnectionError('The database has been closed.');
    } catch (error) {
      await connection.close();
      throw error;
    }
    this.listeners.add(connection);
    return connection;
  }

  async close(): Promise<void> {
    this.closed = true;
    // A pool that is made only to be closed is what refuses later work.
    const pool = this.settings.dialect === 'sqlite' ? [] : [this.driver];
    await Promise.all([...pool, ...this.listeners].map(async (each) => each.close()));
  }

  private get driver(): Driver {
    const { settings } = this;
    if (settings.dialect === 'sqlite') return this.executor.driver;
    return (this.own ??= createDriver(settings, 2));
  }

  private async inside<T>(pinned: Transaction, work: Work<T>): Promise<T> {
    const transaction = await Transaction.begin(this.executor, pinned, 'transaction', {});
    try {
      const result = await work(transaction);
      await transaction.commit();
      return result;
    } catch (error) {
      await transaction.rollback();
      throw error;
    }
  }

  private async connected<T>(
    first: string | undefined,
    work: (connection: Connection) => Promise<T>,
    isRepeat = false,
  ): Promise<T> {
    const { driver } = this;
    const connection = await driver.acquire();
    const hangUp = (): void => {
      connection.usable = false;
      void connection.close();
    };
    const watchdog = this.own && clock.setTimeout(hangUp, PATIENCE_SECONDS * 1000);
    let hasBegun = false;
    try {
      if (this.settings.dialect === 'mysql' && !this.configured.has(connection)) {
        await connection.execute(`set session wait_timeout = ${PATIENCE_SECONDS}`, [], 'command');
        this.configured.add(connection);
      }
      if (first) await connection.execute(first, [], 'command');
      hasBegun = true;
      return await work(connection);
    } catch (error) {
      if (!(error instanceof ConnectionError)) throw error;
      driver.discardIdle();
      // The server may have dropped the connection while it was idle, and nothing has been done yet.
      if (hasBegun || isRepeat) throw error;
    } finally {
      clock.clearTimeout(watchdog);
      driver.release(connection);
    }
    return this.connected(first, work, true);
  }
}
