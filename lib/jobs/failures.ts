import type { Application } from '../application/application';
import { clock } from '../support/clock';
import { TarsierError } from '../support/tarsier-error';
import { errorText, UnknownJob } from './job-errors';
import type { JobKind } from './job-kind';
import { backoffOf, defaultBackoff, discards } from './retry-policy';
import type { ClaimedJob, Outcome } from './stores/job-store';

const SHORTEST_HAND_BACK_MS = 1000;
const LONGEST_HAND_BACK_MS = 30_000;

/** Decides what becomes of a job that did not succeed, and tells the log and the error reporters. */
export class Failures {
  /** In tests, hears the errors that fail a job. */
  listener: ((error: unknown) => void) | undefined;

  /** @param deployGrace Milliseconds. */
  constructor(
    private readonly app: Application,
    private readonly deployGrace: number,
  ) {}

  failed(kind: JobKind, job: ClaimedJob, error: unknown, signal: AbortSignal): Outcome {
    const { logger } = this.app;
    if (signal.aborted && (signal.reason as Partial<TarsierError>).code !== 'E_JOB_TIMEOUT') {
      // The runner has taken the job away, and says so itself. What the job threw as it stopped is no fault.
      return { kind: 'release' };
    }
    if (error instanceof UnknownJob) return this.unstarted(job, error);
    if (discards(kind, error)) {
      logger.warn('Job discarded', { queue: job.queue, attempt: job.attempt, error });
      return { kind: 'discard' };
    }
    if (job.attempt > kind.retries) return this.keep(job, error, true);
    const delay = this.backoff(kind, job, error);
    this.report(job, error, { retryAt: new Date(clock.now() + delay) });
    return { kind: 'retry', delay, error: errorText(error, logger) };
  }

  /** For a job that this process cannot begin. If it is young, a process of a newer release may be about to. */
  unstarted(job: ClaimedJob, error: unknown): Outcome {
    const age = clock.now() - job.enqueuedAt;
    if (!(error instanceof UnknownJob) || Math.max(0, age) >= this.deployGrace)
      return this.keep(job, error, false);
    this.app.logger.warn('Job left for another process', { queue: job.queue, reason: error.detail });
    const wait = Math.min(Math.max(age / 2, SHORTEST_HAND_BACK_MS), LONGEST_HAND_BACK_MS);
    const delay = Math.ceil(Math.min(wait * (0.5 + Math.random()), this.deployGrace - age));
    return { kind: 'retry', delay, error: errorText(error, this.app.logger), started: false };
  }

  /** For a job whose worker vanished during its last attempt. The job may be why. */
  abandoned(job: ClaimedJob): Outcome {
    const detail = `The worker of ${job.name} died, or lost its lease, during the last of its attempts.`;
    return this.keep(job, new TarsierError('E_JOB_ABANDONED', detail), false);
  }

  report({ name, id, queue, attempt }: ClaimedJob, error: unknown, more?: object): void {
    this.listener?.(error);
    this.app.reportError(error, { source: 'job', job: name, jobId: id, queue, attempt, ...more });
  }

  private keep(job: ClaimedJob, error: unknown, started: boolean): Outcome {
    this.report(job, error, { kept: true });
    return { kind: 'dead', error: errorText(error, this.app.logger), started };
  }

  private backoff(kind: JobKind, job: ClaimedJob, error: unknown): number {
    try {
      return backoffOf(kind, job.attempt, error);
    } catch (fault) {
      this.report(job, fault);
      return defaultBackoff(job.attempt);
    }
  }
}
