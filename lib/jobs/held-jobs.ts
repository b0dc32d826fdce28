import type { Database } from '../database/database';
import { clock } from '../support/clock';
import type { Perform } from './running/perform';
import type { ClaimedJob, NewJob } from './stores/job-store';

export interface HeldJob extends ClaimedJob {
  readonly uniqueKey: string | undefined;
  /** Milliseconds since 1970. */
  readonly runAt: number;
  /** How many jobs, each enqueued by the last, led to it. */
  readonly depth: number;
}

const keyOf = ({ name, queue, uniqueKey }: NewJob): string | undefined =>
  uniqueKey === undefined ? undefined : JSON.stringify([name, queue, uniqueKey]);

/** Stands in for the store in `testApp`, so that a spec needs no server, sees only its own jobs and leaves none. */
export class HeldJobs {
  /** In the order in which they were enqueued. */
  readonly waiting = new Set<HeldJob>();
  private running: HeldJob | undefined;
  private keys = new Set<string | undefined>();
  private lastId = 0;

  constructor(private readonly database: () => Database | undefined) {}

  async enqueue(jobs: readonly NewJob[]): Promise<(string | null)[]> {
    const { keys } = this;
    const held = jobs.map((job) => this.hold(job));
    const accepted = held.filter((job) => job !== undefined);
    const add = (): void => {
      // A transaction that outlives its test must not reach the next.
      if (keys === this.keys) for (const job of accepted) this.waiting.add(job);
    };
    const undo = (): void => accepted.forEach((job) => keys.delete(keyOf(job)));
    const db = this.database();
    try {
      if (db) await db.afterCommit(add);
      else add();
    } catch (error) {
      undo();
      throw error;
    }
    db?.$afterRollback(undo);
    return held.map((job) => job?.id ?? null);
  }

  backlog(queue: string): Promise<number> {
    const now = clock.now();
    return Promise.resolve([...this.waiting].filter((job) => job.queue === queue && job.runAt <= now).length);
  }

  /** Its unique key is held until `perform` ends. Says whether it was still waiting. */
  async run(job: HeldJob, perform: Perform): Promise<boolean> {
    if (!this.waiting.delete(job)) return false;
    const { keys } = this;
    this.running = job;
    await perform(job, new AbortController());
    this.running = undefined;
    keys.delete(keyOf(job));
    return true;
  }

  clear(): void {
    this.waiting.clear();
    this.keys = new Set();
  }

  private hold(job: NewJob): HeldJob | undefined {
    const key = keyOf(job);
    if (this.keys.has(key)) return undefined;
    if (key !== undefined) this.keys.add(key);
    const { name, queue, priority, payload, context, uniqueKey } = job;
    const enqueuedAt = clock.now();
    const runAt = job.at ?? enqueuedAt + (job.delay ?? 0);
    const id = String(++this.lastId);
    const claim = {
      id,
      attempt: 1,
      interrupted: false,
      token: id,
      depth: this.running ? this.running.depth + 1 : 0,
    };
    return { name, queue, priority, payload, context, uniqueKey, enqueuedAt, runAt, ...claim };
  }
}
