import { clock } from '../support/clock';
import { toMilliseconds } from '../support/duration';
import { HttpError } from '../support/http-error';
import type { BackPressureOptions } from './jobs-options';
import type { JobStore, NewJob } from './stores/job-store';

/** For so long a count, with what this process has added since, stands in for a new one. */
const FRESH_MS = 100;
const RECHECK_MS = 50;

class Gauge {
  /** The store's last count, and the jobs let in that it may have missed. */
  level = 0;
  /** Let in, and not yet stored. */
  arriving = 0;
  measuredAt = -Infinity;
  measuring: Promise<void> | undefined;
}

/** Holds back the jobs that would take a queue past its limit. */
export class BackPressure {
  private readonly gauges = new Map<string, Gauge>();
  private readonly limit: number;
  private readonly wait: number;

  /** @param mayWait False in a transaction, whose locks may be what the workers need to make room. */
  constructor(
    { limit, wait = '0s' }: BackPressureOptions,
    private readonly store: Pick<JobStore, 'backlog'>,
    private readonly mayWait: () => boolean,
  ) {
    this.limit = limit;
    this.wait = toMilliseconds(wait, 'jobs.backPressure.wait');
  }

  /** Calls `store` once there is room for all the jobs that are due. */
  async admit<T>(jobs: readonly NewJob[], store: () => Promise<T>): Promise<T> {
    const now = clock.now();
    const counts = new Map<string, number>();
    for (const { queue, delay, at = now } of jobs)
      if (!delay && at <= now) counts.set(queue, (counts.get(queue) ?? 0) + 1);
    const deadline = clock.monotonic() + (this.mayWait() ? this.wait : 0);
    const reserved: [Gauge, number][] = [];
    try {
      for (const [queue, count] of counts) reserved.push([await this.reserve(queue, count, deadline), count]);
      return await store();
    } finally {
      for (const [gauge, count] of reserved) gauge.arriving -= count;
    }
  }

  private async reserve(queue: string, count: number, deadline: number): Promise<Gauge> {
    let gauge = this.gauges.get(queue);
    if (!gauge) this.gauges.set(queue, (gauge = new Gauge()));
    if (count > this.limit)
      throw full(`${count} jobs at once are more than the limit of ${this.limit}`, queue);
    const fits = (): boolean => gauge.level + count <= this.limit;
    if (clock.monotonic() - gauge.measuredAt > FRESH_MS || !fits()) await this.measure(queue, gauge);
    while (!fits()) {
      const left = deadline - clock.monotonic();
      if (left <= 0) throw full('Too many jobs are waiting', queue);
      await clock.sleep(Math.min(left, RECHECK_MS));
      if (clock.monotonic() - gauge.measuredAt > RECHECK_MS / 2) await this.measure(queue, gauge);
    }
    gauge.level += count;
    gauge.arriving += count;
    return gauge;
  }

  private measure(queue: string, gauge: Gauge): Promise<void> {
    const count = async (): Promise<void> => {
      const counted = gauge.level - gauge.arriving;
      const stored = await this.store.backlog(queue, this.limit);
      gauge.level += stored - counted;
      gauge.measuredAt = clock.monotonic();
    };
    return (gauge.measuring ??= count().finally(() => (gauge.measuring = undefined)));
  }
}

function full(problem: string, queue: string): HttpError {
  return new HttpError(503, `${problem} in the queue '${queue}'.`, { code: 'E_JOB_QUEUE_FULL' });
}
