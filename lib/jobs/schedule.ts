import type { Application } from '../application/application';
import { clock } from '../support/clock';
import type { Enqueuer } from './enqueuer';
import type { JobKind } from './job-kind';
import { latestTick } from './recurrence';
import type { JobStore } from './stores/job-store';
import type { Recurrence } from './zoned-ticks';

/** Timers do not follow the clock through a suspension or a correction, and cannot wait for a month. */
const LONGEST_SLEEP_MS = 30_000;
const RETRY_MS = 5000;
/** A tick that is older than this counts as missed. */
const PUNCTUAL_MS = 60_000;

export interface Schedule {
  readonly kind: JobKind;
  readonly next: Recurrence;
  readonly catchUp: boolean;
}

interface Surroundings {
  readonly app: Application;
  readonly store: JobStore;
  readonly enqueuer: Enqueuer;
  readonly stop: AbortSignal;
}

/** Offers each tick to the store, which takes it from the first process to ask. It never rejects. */
export async function followSchedule(
  { kind, next, catchUp }: Schedule,
  { app, store, enqueuer, stop }: Surroundings,
): Promise<void> {
  const begun = clock.now();
  let due: number | undefined;

  async function step(): Promise<number> {
    if (due === undefined)
      due = next(Math.min(begun, (catchUp ? await store.lastTick(kind.name) : null) ?? begun));
    const now = clock.now();
    // The clock may have been put back.
    due = Math.min(due, next(now));
    if (due > now) return Math.min(due - now, LONGEST_SLEEP_MS);
    const tick = latestTick(next, due, now);
    if (catchUp || now - tick <= PUNCTUAL_MS) {
      await enqueuer.enqueue(kind, [undefined], {}, async ([job]) => {
        await store.enqueueTick(kind.name, tick, job!);
        return [null];
      });
    }
    due = next(tick);
    return 0;
  }

  while (!stop.aborted) {
    const wait = await step().catch((error: unknown) => {
      app.reportError(error, { source: 'schedule', job: kind.name });
      return RETRY_MS;
    });
    await clock.sleep(wait, stop).catch(() => {});
  }
}
