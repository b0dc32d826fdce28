import { setImmediate } from 'node:timers';
import { isThenable } from '../../support/awaitable';
import { clock } from '../../support/clock';
import { messageOf } from '../../support/tarsier-error';
import type { Claim, ClaimedJob, Exchange, Outcome } from '../stores/job-store';
import { planClaims } from './claim-plan';
import { type Held, Lane } from './lane';
import type { Perform } from './perform';

/** For how many milliseconds jobs may follow one another before the rest of the process has a turn. */
const SLICE = 2;
/** A job that was claimed ahead and has waited this many milliseconds goes back, for other workers. */
export const LONGEST_WAIT = 100;
const RELEASE: Outcome = { kind: 'release' };

export interface SlotsPlan {
  readonly perform: Perform;
  readonly concurrency: number;
  readonly limits?: Readonly<Record<string, number>> | undefined;
  readonly report: (error: unknown) => void;
}

/** The jobs that one worker holds. It starts them as there is room, and collects their outcomes. */
export class Slots {
  /** The jobs that occupy a slot. */
  readonly running = new Set<Held>();
  /** The outcomes that the store has yet to hear. */
  results: Exchange['results'][number][] = [];
  private readonly byQueue = new Map<string, Lane>();
  private readonly lanes: Lane[] = [];
  private nextToStart = 0;
  private nextToClaim = 0;
  private sliceEnds: number | undefined;
  private filling = false;

  /** @param changed Hears that there is something to tell the store. */
  constructor(
    private readonly plan: SlotsPlan,
    private readonly changed: () => void,
  ) {}

  get hasWaiting(): boolean {
    return this.lanes.some((lane) => lane.waiting.length > 0);
  }

  lane(queue: string): Lane {
    let lane = this.byQueue.get(queue);
    if (lane) return lane;
    const { limits = {}, concurrency } = this.plan;
    lane = new Lane(queue, Object.hasOwn(limits, queue) ? limits[queue]! : concurrency);
    this.byQueue.set(queue, lane);
    this.lanes.push(lane);
    return lane;
  }

  /** What to claim next. The queues take turns at being served first. */
  claims(claimsAhead: boolean, now: number): Claim[] {
    const { lanes, nextToClaim: first } = this;
    const inTurn = [...lanes.slice(first), ...lanes.slice(0, first)];
    const claims = planClaims(inTurn, this.plan.concurrency - this.running.size, claimsAhead, now);
    if (claims[0]) this.nextToClaim = lanes.indexOf(this.lane(claims[0].queue)) + 1;
    return claims;
  }

  add({ queue, ahead }: Claim, jobs: readonly ClaimedJob[]): void {
    const lane = this.lane(queue);
    const since = clock.monotonic();
    for (const job of jobs) {
      lane.waiting.push({ job, lane, since, counted: !ahead, control: undefined, disowned: false });
    }
  }

  /** Starts waiting jobs while there is room and the slice lasts. */
  fill(): void {
    if (this.filling) return;
    this.filling = true;
    while (this.running.size < this.plan.concurrency) {
      const now = clock.monotonic();
      if (this.sliceEnds !== undefined && now > this.sliceEnds) break;
      const held = this.takeNext(now);
      if (!held) break;
      this.sliceEnds ??= this.beginSlice(now);
      held.since = now;
      held.lane.running++;
      this.running.add(held);
      // This may be the job that killed its last worker, so its attempt has to be on record first.
      if (!held.counted && held.job.interrupted) this.changed();
      else this.run(held);
    }
    this.filling = false;
  }

  /** The store has recorded that the job is running. */
  confirm(held: Held): void {
    held.counted = true;
    if (!held.control && this.running.has(held)) this.run(held);
  }

  /** The job's outcome will be ignored. If it is running, it keeps its slot until it ends. */
  disown(held: Held, reason: Error): void {
    held.disowned = true;
    if (held.control) held.control.abort(reason);
    else if (this.running.delete(held)) held.lane.running--;
  }

  /** Hands back a job that occupies a slot. */
  release(held: Held, reason: Error): void {
    this.results.push({ job: held.job, outcome: RELEASE });
    this.disown(held, reason);
  }

  /** Hands back every job that is waiting. */
  releaseWaiting(): void {
    for (const lane of this.lanes) this.handBack(lane.giveUp(() => true));
  }

  /** Hands back the jobs that were claimed ahead and have waited too long. */
  releaseStale(now: number): void {
    for (const lane of this.lanes) this.dropStale(lane, now);
  }

  private dropStale(lane: Lane, now: number): void {
    const first = lane.waiting[0];
    if (first && now - first.since >= LONGEST_WAIT) this.handBack(lane.giveUp((held) => !held.counted));
  }

  private handBack(jobs: readonly Held[]): void {
    for (const { job } of jobs) this.results.push({ job, outcome: RELEASE });
    if (jobs.length > 0) this.changed();
  }

  private beginSlice(now: number): number {
    setImmediate(() => {
      this.sliceEnds = undefined;
      this.fill();
    });
    return now + SLICE;
  }

  private takeNext(now: number): Held | undefined {
    const { lanes } = this;
    for (let tried = 0; tried < lanes.length; tried++) {
      const lane = lanes[(this.nextToStart = (this.nextToStart + 1) % lanes.length)]!;
      this.dropStale(lane, now);
      if (lane.room > 0 && lane.waiting.length > 0) return lane.waiting.shift();
    }
    return undefined;
  }

  private run(held: Held): void {
    const failed = (error: unknown): void => {
      this.plan.report(error);
      this.finish(held, { kind: 'dead', error: messageOf(error) });
    };
    held.control = new AbortController();
    let outcome: ReturnType<Perform>;
    try {
      outcome = this.plan.perform(held.job, held.control);
    } catch (error) {
      return failed(error);
    }
    if (!isThenable(outcome)) return this.finish(held, outcome);
    outcome.then((settled) => this.finish(held, settled), failed);
    if (!held.counted) this.changed();
  }

  private finish(held: Held, outcome: Outcome): void {
    this.running.delete(held);
    held.lane.finished(held.since, clock.monotonic());
    if (!held.disowned) this.results.push({ job: held.job, outcome });
    this.changed();
    this.fill();
  }
}
