import { type Awaitable, isThenable } from '../../support/awaitable';
import { clock } from '../../support/clock';
import { ConnectionError, DatabaseError } from '../database-errors';
import { Turns } from '../turns';
import type { Connection, Driver, Shape, Shapes } from './driver';
import { withCallers } from './driver-errors';

export interface PoolPlan<C extends Connection> {
  readonly size: number;
  readonly timeout: number;
  /** Absent if connections stay open. */
  readonly idleTimeout?: number;
  readonly open: () => Awaitable<C>;
  /** Why nothing came free in time, and what to do about it. */
  readonly exhausted: string;
}

const PLAIN_READ = /^select /;

/** Lends connections. Unlike the drivers' own pools, it costs no promise or timer while one is idle. */
export class Pool<C extends Connection> implements Driver {
  private readonly turns: Turns;
  /** The one used last is on top, so that spare ones sink and expire. */
  private readonly idle: C[] = [];
  private readonly lent = new Set<C>();
  private readonly closings = new Set<Promise<void>>();
  /** How many idle connections have gone unused since the last sweep. */
  private spare = 0;
  private sweeper: NodeJS.Timeout | undefined;
  private closed = false;

  constructor(private readonly plan: PoolPlan<C>) {
    this.turns = new Turns(plan.size, {
      timeout: plan.timeout,
      error: () => new DatabaseError('E_DATABASE_TIMEOUT', plan.exhausted),
    });
  }

  get isLending(): boolean {
    return this.lent.size > 0;
  }

  execute<S extends Shape>(sql: string, parameters: readonly unknown[], shape: S): Awaitable<Shapes[S]> {
    const connection = this.takeIdle();
    if (!connection) return this.executeInTurn(sql, parameters, shape);
    let result: Awaitable<Shapes[S]>;
    try {
      result = connection.execute(sql, parameters, shape);
    } catch (error) {
      this.putBack(connection);
      throw error;
    }
    if (!isThenable(result)) {
      this.putBack(connection);
      return result;
    }
    this.lent.add(connection);
    return result.then(
      (value) => {
        this.release(connection);
        return value;
      },
      (error) => {
        this.release(connection);
        if (!(error instanceof ConnectionError)) throw withCallers(error);
        // The server may have dropped it while it was idle. Only a model's read is surely safe to repeat.
        this.discardIdle();
        if (shape !== 'arrays' || !PLAIN_READ.test(sql)) throw error;
        return this.executeInTurn(sql, parameters, shape);
      },
    );
  }

  async acquire(): Promise<C> {
    await this.turns.take();
    try {
      if (this.closed) throw closedError();
      const connection = this.popUsable() ?? (await this.open());
      this.lent.add(connection);
      return connection;
    } catch (error) {
      this.turns.give(false);
      throw error;
    }
  }

  release(connection: C): void {
    if (this.lent.delete(connection)) this.putBack(connection);
  }

  discardIdle(): void {
    for (const connection of this.idle.splice(0)) this.discard(connection);
  }

  /** Lets the work that has a connection, or is queued for one, finish; but not for ever. */
  async close(): Promise<void> {
    const turns = await Promise.allSettled(Array.from({ length: this.plan.size }, () => this.turns.take()));
    this.closed = true;
    clock.clearInterval(this.sweeper);
    this.discardIdle();
    for (const connection of this.lent) this.release(connection);
    for (const { status } of turns) if (status === 'fulfilled') this.turns.give();
    await Promise.all(this.closings);
  }

  private async executeInTurn<S extends Shape>(
    sql: string,
    parameters: readonly unknown[],
    shape: S,
  ): Promise<Shapes[S]> {
    const connection = await this.acquire();
    try {
      return await connection.execute(sql, parameters, shape);
    } catch (error) {
      throw withCallers(error);
    } finally {
      this.release(connection);
    }
  }

  private async open(): Promise<C> {
    const connection = await this.plan.open();
    if (this.closed) {
      await connection.close();
      throw closedError();
    }
    const { idleTimeout } = this.plan;
    if (idleTimeout !== undefined)
      this.sweeper ??= clock.setInterval(() => this.sweep(), idleTimeout).unref();
    return connection;
  }

  private takeIdle(): C | undefined {
    if (!this.turns.tryTake()) return undefined;
    const connection = this.popUsable();
    if (!connection) this.turns.give();
    return connection;
  }

  private popUsable(): C | undefined {
    let connection = this.idle.pop();
    for (; connection && !connection.usable; connection = this.idle.pop()) this.discard(connection);
    if (this.idle.length < this.spare) this.spare = this.idle.length;
    return connection;
  }

  private putBack(connection: C): void {
    if (connection.usable && !this.closed) this.idle.push(connection);
    else this.discard(connection);
    this.turns.give();
  }

  private sweep(): void {
    for (const connection of this.idle.splice(0, this.spare)) this.discard(connection);
    this.spare = this.idle.length;
  }

  private discard(connection: C): void {
    connection.usable = false;
    const closing = Promise.resolve(connection.close()).then(() => void this.closings.delete(closing));
    this.closings.add(closing);
  }
}

function closedError(): DatabaseError {
  return new DatabaseError(
    'E_DATABASE_CLOSED',
    'The database has been closed. Await all work on it before calling close().',
  );
}
