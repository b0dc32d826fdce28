import { once } from 'node:events';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Logger } from '../../observability/logger';
import type { Awaitable } from '../../support/awaitable';
import { clock } from '../../support/clock';
import { endsWithin } from '../../support/deadline';
import { TarsierError } from '../../support/tarsier-error';
import type { Claim, ClaimedJob, JobStore } from '../stores/job-store';
import { Alarm } from './alarm';
import type { Held } from './lane';
import { LONGEST_WAIT, Slots, type SlotsPlan } from './slots';

interface RunnerPlan extends SlotsPlan {
  readonly store: JobStore;
  /** Milliseconds. */
  readonly lease: number;
  /** By default all, even those that no class names. */
  readonly queues?: readonly string[] | undefined;
  readonly logger: Logger;
}

// All in milliseconds.
const LONGEST_RETRY_WAIT = 1000;
const HANDING_BACK = 1000;
/** News of delayed jobs can come with every enqueue. */
const SURVEY_GAP = 10;

function leaseLost({ name, id }: ClaimedJob): TarsierError {
  return new TarsierError(
    'E_JOB_LEASE_LOST',
    `The lease on ${name} (job ${id}) ran out, so another worker may run it. If it blocks the event loop for long, raise the option 'lease'.`,
  );
}

function interrupted({ name, id }: ClaimedJob): TarsierError {
  return new TarsierError(
    'E_JOB_INTERRUPTED',
    `${name} (job ${id}) was still running at the end of the shutdown. It will run again.`,
  );
}

/** One worker. A single loop does all its talking to the store, so whatever piles up meanwhile goes as one batch. */
export class JobRunner {
  private readonly alarm = new Alarm();
  private readonly retryAlarm = new Alarm();
  private readonly slots: Slots;
  private state: 'working' | 'draining' | 'ended' = 'working';
  private loop: Promise<void> | undefined;
  private unwatch: (() => Awaitable<void>) | undefined;
  private surveyAt = 0;
  private surveyedAt = -Infinity;
  private renewAt = 0;
  private recoverFrom = 0;
  private failures = 0;

  constructor(private readonly plan: RunnerPlan) {
    this.slots = new Slots(plan, () => this.alarm.ring());
  }

  /** Jobs run in the async context of this call. */
  start(): void {
    this.unwatch = this.plan.store.watch((queue) => {
      if (queue === undefined) this.surveyAt = Math.min(this.surveyAt, this.surveyedAt + SURVEY_GAP);
      else this.expectWork(queue);
      this.alarm.ring();
    });
    this.loop = this.work();
  }

  /** Claims no more, and waits for the running jobs. Once `cutOff` aborts, it aborts them and hands them back. */
  async stop(cutOff: AbortSignal): Promise<void> {
    const { slots, alarm } = this;
    this.state = 'draining';
    slots.releaseWaiting();
    alarm.ring();
    this.retryAlarm.ring();
    const unwatched = this.unwatch?.();
    if (!cutOff.aborted) await Promise.race([this.loop, once(cutOff, 'abort')]);
    for (const held of this.owned()) slots.release(held, interrupted(held.job));
    alarm.ring();
    const recorded = await endsWithin(HANDING_BACK, this.loop);
    this.state = 'ended';
    alarm.ring();
    this.retryAlarm.ring();
    if (recorded) await endsWithin(HANDING_BACK, unwatched);
  }

  private owned(): Held[] {
    return [...this.slots.running].filter((held) => !held.disowned);
  }

  private expectWork(queue: string): void {
    if (this.plan.queues?.includes(queue) ?? true) this.slots.lane(queue).hasWork = true;
  }

  private get isOver(): boolean {
    if (this.state !== 'draining') return this.state === 'ended';
    return this.slots.results.length === 0 && this.owned().length === 0;
  }

  private async work(): Promise<void> {
    // On SQLite nothing below waits for I/O, so without this turn no request would be served.
    for (await nextTurn(); !this.isOver; await nextTurn()) {
      try {
        const exchanged = await this.exchange();
        const surveys = this.state === 'working' && clock.monotonic() >= this.surveyAt;
        if (surveys) await this.survey();
        if (exchanged || surveys) this.succeeded();
        else if (!this.isOver) await this.alarm.sleep(this.idleFor(clock.monotonic()));
      } catch (error) {
        if (this.state !== 'ended') await this.retryAlarm.sleep(this.failed(error));
      }
    }
  }

  private idleFor(now: number): number {
    const { slots, state } = this;
    const untilSurvey = state === 'working' ? this.surveyAt - now : this.plan.store.pollInterval;
    const untilRenewal = this.owned().length > 0 ? this.renewAt - now : Infinity;
    return Math.max(0, Math.min(untilSurvey, untilRenewal, slots.hasWaiting ? LONGEST_WAIT / 4 : Infinity));
  }

  private async survey(): Promise<void> {
    const { store, lease } = this.plan;
    this.surveyedAt = clock.monotonic();
    this.surveyAt = this.surveyedAt + Math.min(store.pollInterval, lease / 2);
    const { queues, nextIn, lapsed } = await store.survey();
    this.surveyAt = Math.min(this.surveyAt, clock.monotonic() + nextIn);
    for (const queue of queues) this.expectWork(queue);
    // If this worker's own renewal is overdue, the leases that have run out may be its own.
    const now = clock.monotonic();
    const { running, results } = this.slots;
    const isOverdue = running.size + results.length > 0 && now > this.renewAt + lease / 3;
    if (lapsed && now >= this.recoverFrom && !isOverdue) await store.recover(lease);
  }

  /** Says whether there was anything to say or to ask. */
  private exchange(): false | Promise<true> {
    const { slots, plan } = this;
    const now = clock.monotonic();
    slots.releaseStale(now);
    const owned = this.owned();
    const renews = now >= this.renewAt || owned.length === 0;
    const started = renews ? owned : owned.filter((held) => !held.counted);
    // Nothing renews the lease of a waiting job.
    const claimsAhead = plan.store.claimsAhead && plan.lease >= LONGEST_WAIT * 3;
    const claims = this.state === 'working' ? slots.claims(claimsAhead, now) : [];
    if (slots.results.length + started.length + claims.length === 0) return false;
    return this.send(started, claims).then(() => {
      if (renews) this.renewAt = now + plan.lease / 3;
      return true;
    });
  }

  private async send(started: readonly Held[], claims: readonly Claim[]): Promise<void> {
    const { slots } = this;
    const { store, lease, logger } = this.plan;
    const results = slots.results.splice(0);
    // Cleared before asking, so that news which comes meanwhile is not overwritten by an older answer.
    for (const { queue } of claims) slots.lane(queue).hasWork = false;
    const { claimed, lost } = await store
      .exchange({ lease, results, started: started.map(({ job }) => job), claims })
      .catch((error) => {
        slots.results = results.concat(slots.results);
        for (const { queue } of claims) this.expectWork(queue);
        throw error;
      });

    for (const held of started) {
      if (lost.includes(held.job)) slots.disown(held, leaseLost(held.job));
      else slots.confirm(held);
    }
    if (lost.length > 0) {
      const jobs = lost.slice(0, 20).map(({ name, id }) => `${name} ${id}`);
      logger.warn('Jobs outlasted their leases, and may run again', { count: lost.length, jobs });
    }
    claims.forEach((claim, index) => {
      slots.add(claim, claimed[index]!);
      if (claimed[index]!.length === claim.limit) this.expectWork(claim.queue);
    });
    if (this.state === 'working') slots.fill();
    else slots.releaseWaiting();
  }

  private succeeded(): void {
    if (this.failures === 0) return;
    this.failures = 0;
    this.plan.logger.info(`Jobs are running again on ${this.plan.store.description}`);
  }

  /** Reports the first failure of an outage, and gives the milliseconds until the next try. */
  private failed(error: unknown): number {
    const { lease, report } = this.plan;
    if (this.failures++ === 0) report(error);
    const wait = Math.min(25 * 2 ** this.failures, LONGEST_RETRY_WAIT, lease / 4);
    // Other workers were cut off too, and need time to renew their leases before any is taken from them.
    this.recoverFrom = clock.monotonic() + wait + lease / 2;
    this.surveyAt = 0;
    return wait;
  }
}
