import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Background } from '../../../database/background';
import type { Database } from '../../../database/database';
import type { Runner } from '../../../database/drivers/driver';
import { describeDatabase } from '../../../database/settings';
import type { Awaitable } from '../../../support/awaitable';
import { clock } from '../../../support/clock';
import type * as Store from '../job-store';
import { WakeListeners, wakingsAfter, wakingsFor } from '../wake-listeners';
import { runExchange } from './exchange';
import { claimTick, insertJobs, inStatements } from './insertion';
import { type Change, changeBatch, countBacklog, countJobs, listJobs } from './inspection';
import { JOB_SQL } from './job-sql';
import { JobStatements } from './job-statements';
import { prepareTables } from './job-tables';
import { listen, notify } from './postgres-listener';
import { promoteDue, recoverLapsed, surveyTables } from './upkeep';

const POLL_INTERVALS = { sqlite: 50, mysql: 100, postgres: 1000 };
/** A due job that another process is making ready will be so by then. */
const PROMOTION_WAIT_MS = 10;
const REPEATABLE = new Set<unknown>(['E_UNKNOWN_TABLE', 'E_TRANSACTION_CONFLICT']);
const MOST_TRIES = 4;

type Work<T> = (statements: JobStatements) => Promise<T>;

/** Jobs as rows of SQLite, PostgreSQL or MySQL. */
export class SqlStore implements Store.JobStore {
  readonly claimsAhead = true;
  private preparedFor: Background | undefined;
  private preparing: Promise<boolean> | undefined;
  private recoverFrom = 0;
  private readonly wakings: WakeListeners;

  /** @param owned Whether the database is the store's to close. */
  constructor(
    private readonly db: Database,
    private readonly owned: boolean,
  ) {
    this.wakings = new WakeListeners(db.dialect === 'postgres' ? (queues) => notify(db, queues) : undefined);
  }

  get description(): string {
    return describeDatabase(this.db.$settings);
  }

  get pollInterval(): number {
    return POLL_INTERVALS[this.db.dialect];
  }

  async open(): Promise<void> {
    const { db } = this;
    const { $background: background } = db;
    if (this.preparedFor === background) return;
    // On SQLite, a transaction that waited for another caller's preparation would be holding it up.
    const preparing =
      db.dialect === 'sqlite'
        ? prepareTables(db)
        : (this.preparing ??= prepareTables(db).finally(() => (this.preparing = undefined)));
    if (await preparing) this.preparedFor = background;
  }

  async close(): Promise<void> {
    await this.wakings.flush();
    if (this.owned) await this.db.close();
  }

  async enqueue(jobs: readonly Store.NewJob[]): Promise<(string | null)[]> {
    if (jobs.length === 0) return [];
    const { db } = this;
    const runs = inStatements(jobs);
    const statements = this.through({
      execute: (sql, values, shape) => (shape === 'arrays' ? db.$rows(sql, values) : db.$run(sql, values)),
    } as Runner);
    const insert = async (): Promise<(string | null)[]> => {
      const ids: (string | null)[] = [];
      for (const run of runs) {
        if (ids.length > 0) await nextTurn();
        ids.push(...(await insertJobs(db.dialect, statements, run)));
      }
      return ids;
    };
    // MySQL reads the ids with a second statement, before which a worker could have finished the jobs.
    const isOneStatement = db.dialect === 'mysql' ? jobs.length === 1 : runs.length === 1;
    const ids = await this.healing(isOneStatement ? insert : () => db.transaction(insert));
    await this.announce(wakingsFor(jobs));
    return ids;
  }

  async enqueueTick(schedule: string, tick: number, job: Store.NewJob): Promise<boolean> {
    const { dialect } = this.db;
    const claimed = await this.transaction(async (statements) => {
      if (!(await claimTick(dialect, statements, schedule, tick))) return false;
      await insertJobs(dialect, statements, [job]);
      return true;
    });
    if (claimed) this.wakings.announce(wakingsFor([job]));
    return claimed;
  }

  async lastTick(schedule: string): Promise<number | null> {
    const sql = 'select tick from tarsier_job_schedules where name = ?';
    const [row] = await this.joining((statements) => statements.rows<[number]>(sql, [schedule]));
    return row?.[0] ?? null;
  }

  backlog(queue: string, atMost: number): Promise<number> {
    return this.joining((statements) => countBacklog(statements, queue, atMost));
  }

  counts(): Promise<Store.QueueCounts[]> {
    return this.joining(countJobs);
  }

  list(listing: Store.JobListing = {}): Promise<Store.StoredJob[]> {
    return this.joining((statements) => listJobs(statements, listing));
  }

  retry(filter: Store.JobFilter): Promise<number> {
    return this.change('retry', filter, 'kept');
  }

  discard(filter: Store.JobFilter, state: Store.JobState = 'kept'): Promise<number> {
    return this.change('discard', filter, state);
  }

  hasten(filter: Store.JobFilter): Promise<number> {
    return this.change('hasten', filter, 'delayed');
  }

  async exchange(exchange: Store.Exchange): Promise<Store.Exchanged> {
    // A claim that a crash of the server undoes only makes its job run again, so a start need not wait for the disk.
    const isUnflushed = this.db.dialect === 'postgres' && exchange.results.length === 0;
    const exchanged = await this.transaction(async (statements) => {
      if (isUnflushed) await statements.write('set local synchronous_commit = off');
      return runExchange(statements, exchange);
    });
    this.wakings.announce(wakingsAfter(exchange));
    return exchanged;
  }

  async survey(): Promise<Store.Survey> {
    const read = (): Promise<Store.Survey> =>
      this.healing(() => this.db.$background.read((runner) => surveyTables(this.through(runner))));
    const survey = await read();
    if (survey.nextIn > 0) return survey;
    return (await this.transaction(promoteDue)) > 0 ? read() : { ...survey, nextIn: PROMOTION_WAIT_MS };
  }

  async recover(lease: number): Promise<void> {
    const asked = clock.monotonic();
    if (asked < this.recoverFrom) return;
    const count = await this.transaction(async (statements) => {
      const now = clock.monotonic();
      if (this.db.dialect !== 'sqlite' || now - asked <= lease / 4) return recoverLapsed(statements);
      // Whatever kept this waiting for SQLite's write lock has also kept the workers from renewing their leases.
      // They poll for the lock, so the next recovery would get it before them.
      this.recoverFrom = now + lease / 4;
      return 0;
    });
    if (count > 0) this.wakings.announce([undefined]);
  }

  watch(listener: Store.WakeListener): () => Awaitable<void> {
    const { db, wakings } = this;
    wakings.local.add(listener);
    const end = db.dialect === 'postgres' ? listen(db, (queue) => listener(queue || undefined)) : undefined;
    return () => {
      wakings.local.delete(listener);
      return end?.();
    };
  }

  private through(runner: Runner): JobStatements {
    return new JobStatements(JOB_SQL[this.db.dialect], runner);
  }

  private announce(queues: Iterable<string | undefined>): Promise<void> {
    return this.db.afterCommit(() => this.wakings.announce(queues));
  }

  private transaction<T>(work: Work<T>): Promise<T> {
    return this.healing(() => this.db.$background.transaction((runner) => work(this.through(runner))));
  }

  /** In the caller's transaction if there is one, but out of logs and spans. */
  private joining<T>(work: Work<T>): Promise<T> {
    return this.healing(() => work(this.through(this.db.$quiet)));
  }

  private async change(change: Change, filter: Store.JobFilter, state: Store.JobState): Promise<number> {
    let total = 0;
    for (let after: number | undefined = 0; after !== undefined;) {
      const from: number = after;
      if (from > 0) await nextTurn();
      const batch = await this.joining((each) => changeBatch(each, change, { ...filter, state }, from));
      total += batch.count;
      after = batch.next;
    }
    if (total > 0 && change !== 'discard') await this.announce([undefined]);
    return total;
  }

  /** Tries again after a deadlock, or with new tables if the database was reset; but not in a user's transaction, which has failed. */
  private async healing<T>(work: () => Promise<T>): Promise<T> {
    for (let tries = 1; ; tries++) {
      if (this.preparedFor !== this.db.$background) await this.open();
      try {
        return await work();
      } catch (error) {
        const { code } = error as { code?: unknown };
        if (code === 'E_UNKNOWN_TABLE') this.preparedFor = undefined;
        if (!REPEATABLE.has(code) || tries === MOST_TRIES || this.db.$inTransaction) throw error;
      }
    }
  }
}
