import type { Application } from '../application/application';
import { runFinishers } from '../application/work';
import { runInScope } from '../observability/scope';
import type { SpanPoint } from '../observability/span';
import { isThenable } from '../support/awaitable';
import { clock } from '../support/clock';
import { endsWithin } from '../support/deadline';
import { TarsierError } from '../support/tarsier-error';
import type { Failures } from './failures';
import type { JobCatalog } from './job-catalog';
import { restoreContext, type JobContext } from './job-context';
import type { JobKind } from './job-kind';
import type { Chain, RunningJob } from './job-middleware';
import { Attempt, JobRun } from './job-run';
import { decodePayload } from './payload-codec';
import type { Perform } from './running/perform';
import type { ClaimedJob, Outcome } from './stores/job-store';

const DONE: Outcome = { kind: 'done' };
const NO_TAGS: readonly string[] = [];
/** How long a job that has timed out gets to clean up, before it is left behind. */
const UNWINDING_MS = 1000;

/** Makes attempts at claimed jobs, each as a piece of the app's work in the context that enqueued it. */
export class Performer {
  /** Set at boot, once the middleware's services can be built. */
  chain: Chain<RunningJob> | undefined;
  private readonly span: SpanPoint;

  constructor(
    private readonly app: Application,
    private readonly catalog: JobCatalog,
    private readonly failures: Failures,
  ) {
    this.span = app.telemetry.declare('job.perform');
  }

  /** Never throws. */
  readonly perform: Perform = (claimed, control) => {
    let context: JobContext | undefined;
    let kind: JobKind;
    let job: Attempt;
    try {
      context = restoreContext(claimed.context);
      kind = this.catalog.named(claimed.name);
      job = new Attempt(kind.name, decodePayload(claimed.payload), claimed, context, control);
    } catch (error) {
      return this.asWork(claimed, context ?? {}, () => this.failures.unstarted(claimed, error));
    }
    const { trace } = context;
    return this.asWork(claimed, context, (run) =>
      claimed.interrupted && claimed.attempt > kind.retries + 1
        ? this.failures.abandoned(claimed)
        : this.attempt(kind, claimed, job, run, trace),
    );
  };

  private asWork<T>({ name, id }: ClaimedJob, context: JobContext, work: (run: JobRun) => T): T {
    const run = new JobRun(context.requestId);
    const log = { fields: { ...context.fields, job: name, jobId: id }, tags: context.tags ?? NO_TAGS };
    return runInScope({ app: this.app, work: run, log }, () => work(run));
  }

  private async attempt(
    kind: JobKind,
    claimed: ClaimedJob,
    job: Attempt,
    run: JobRun,
    traceContext: JobContext['trace'],
  ): Promise<Outcome> {
    const { logger } = this.app;
    const start = logger.isEnabled('info') ? clock.monotonic() : undefined;
    const { id, queue, attempt } = job;
    let outcome = DONE;
    try {
      const result = this.span.observed
        ? this.span.run({ job: kind.name, queue, id, attempt, traceContext }, () => this.limited(kind, job))
        : this.limited(kind, job);
      if (isThenable(result)) await result;
      // A job that returns early because it was told to stop has not done its work.
      if (job.$isAborted) throw job.signal.reason;
      if (start !== undefined)
        logger.info('Job completed', {
          queue,
          attempt,
          duration: Math.round((clock.monotonic() - start) * 100) / 100,
        });
    } catch (error) {
      outcome = this.failures.failed(kind, claimed, error, job.signal);
    }
    if (run.finishers.length > 0)
      await runFinishers(run.finishers, (error) => this.failures.report(claimed, error));
    run.holdsShutdown = false;
    return outcome;
  }

  private limited(kind: JobKind, job: Attempt): unknown {
    const result = this.chain
      ? this.chain(job, () => kind.work(job.payload, job))
      : kind.work(job.payload, job);
    if (kind.timeout === undefined || !isThenable(result)) return result;
    return this.within(kind.timeout, job, Promise.resolve(result));
  }

  private async within(timeout: number, job: Attempt, work: Promise<unknown>): Promise<void> {
    if (await endsWithin(timeout, work)) return;
    const error = new TarsierError(
      'E_JOB_TIMEOUT',
      `${job.name} did not end within its timeout of ${timeout} ms.`,
    );
    job.$abort(error);
    const hasEnded = await endsWithin(UNWINDING_MS, work).catch(() => true);
    if (!hasEnded)
      this.app.logger.warn('A job ignored its signal after the timeout, and may still be running');
    throw error;
  }
}
