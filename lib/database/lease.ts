import { type Awaitable, isThenable } from '../support/awaitable';
import { clock } from '../support/clock';
import type { Dialect } from './column-types';
import { ConnectionError } from './database-errors';
import type { Connection, Driver, Runner, Shape, Shapes } from './drivers/driver';
import type { QueryWatcher } from './query-watcher';
import { commitUnknown } from './transaction-errors';

/** What transactions need of their database. */
export interface Backend {
  readonly dialect: Dialect;
  readonly driver: Driver;
  readonly timeout: number;
  readonly watcher: QueryWatcher | undefined;
}

/** A connection taken from the pool for several statements, shared by a transaction and those inside it. */
export class Lease implements Runner {
  private running = false;
  private lastActive = 0;
  private savepoints = 0;

  constructor(
    readonly backend: Backend,
    readonly connection: Connection,
  ) {}

  /** Whether a statement is running, or was within the time that waiters are prepared to wait. */
  get isActive(): boolean {
    return this.running || clock.monotonic() - this.lastActive < this.backend.timeout / 2;
  }

  execute<S extends Shape>(sql: string, parameters: readonly unknown[], shape: S): Awaitable<Shapes[S]> {
    this.lastActive = clock.monotonic();
    const result = this.connection.execute(sql, parameters, shape);
    if (!isThenable(result)) return result;
    this.running = true;
    return Promise.resolve(result).finally(() => {
      this.running = false;
      this.lastActive = clock.monotonic();
    });
  }

  /** Runs a statement that begins or ends something. */
  command(sql: string): Awaitable<unknown> {
    const { watcher } = this.backend;
    const run = (): Awaitable<unknown> => this.execute(sql, [], 'command');
    return watcher?.active ? watcher.watch(sql, run) : run();
  }

  async commit(): Promise<void> {
    const reachable = this.connection.usable;
    try {
      await this.command('commit');
    } catch (error) {
      throw reachable && error instanceof ConnectionError ? commitUnknown(error) : error;
    }
  }

  newSavepoint(): string {
    return `tarsier_${++this.savepoints}`;
  }

  release(): void {
    // An inner transaction that never ended must not swallow the next caller's writes.
    if (this.connection.inTransaction) this.connection.usable = false;
    this.backend.driver.release(this.connection);
  }
}
