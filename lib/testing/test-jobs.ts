import type { Application } from '../application/application';
import { jobSystemOf } from '../jobs/current-jobs';
import type { HeldJob, HeldJobs } from '../jobs/held-jobs';
import { decodePayload } from '../jobs/payload-codec';
import { clock } from '../support/clock';
import { TarsierError } from '../support/tarsier-error';

/** A job that is waiting in a test. */
export interface EnqueuedJob {
  readonly id: string;
  /** For a deferred call, such as `Mailer.welcome`. */
  readonly name: string;
  /** As the job would get it. For a deferred call, the arguments. */
  readonly payload: unknown;
  readonly queue: string;
  readonly priority: number;
  readonly runAt: Date;
  readonly uniqueKey: string | undefined;
}

/** A chain of jobs, each enqueued by the last, that is longer than this is taken for an endless one. */
const LONGEST_CHAIN = 1000;

/** The jobs that a worker would take next: those that are due or, with none, those that will be first. */
function nextRound(jobs: readonly HeldJob[]): HeldJob[] {
  const soonest = jobs.reduce((least, { runAt }) => Math.min(least, runAt), Infinity);
  const now = Math.max(clock.now(), soonest);
  return jobs.filter(({ runAt }) => runAt <= now).sort((a, b) => a.priority - b.priority);
}

/** The jobs of a test app. They wait in memory, and run only when `drain` is called. */
export class TestJobs {
  private readonly held: HeldJobs;
  private draining: Promise<unknown> = Promise.resolve();

  /** @internal */
  constructor(private readonly app: Application) {
    this.held = jobSystemOf(app, 't.jobs').held!;
  }

  /** Those that are waiting, in the order in which they were enqueued. One in a transaction shows from the commit. */
  get enqueued(): EnqueuedJob[] {
    return [...this.held.waiting].map(({ id, name, payload, queue, priority, runAt, uniqueKey }) => ({
      id,
      name,
      payload: decodePayload(payload),
      queue,
      priority,
      runAt: new Date(runAt),
      uniqueKey,
    }));
  }

  /**
   * Runs each job once, delayed ones and those that jobs enqueue included, and gives their count. If any failed,
   * it then throws that error, or an AggregateError of several.
   */
  drain(): Promise<number> {
    const drained = this.draining.then(() => this.runAll());
    this.draining = drained.catch(() => {});
    return drained;
  }

  /** Forgets the waiting jobs. `t.rollback()` does this too. */
  clear(): void {
    this.held.clear();
  }

  private async runAll(): Promise<number> {
    const { performer, failures } = jobSystemOf(this.app);
    const { waiting } = this.held;
    const errors: unknown[] = [];
    let count = 0;
    failures.listener = (error) => errors.push(error);
    try {
      while (waiting.size > 0) {
        for (const job of nextRound([...waiting])) {
          if (job.depth >= LONGEST_CHAIN) throw this.endless(job);
          if (await this.held.run(job, performer.perform)) count++;
        }
      }
    } finally {
      failures.listener = undefined;
    }
    if (errors.length > 1)
      throw new AggregateError(errors, `${errors.length} jobs failed.`, { cause: errors[0] });
    if (errors.length > 0) throw errors[0];
    return count;
  }

  private endless({ name }: HeldJob): TarsierError {
    this.clear();
    return new TarsierError(
      'E_ENDLESS_JOBS',
      `t.jobs.drain() gave up at ${name}, after ${LONGEST_CHAIN} jobs that each enqueued the next. Call such a job's perform yourself.`,
    );
  }
}
