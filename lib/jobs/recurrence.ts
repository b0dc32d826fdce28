import { clock } from '../support/clock';
import { toMilliseconds } from '../support/duration';
import { lazyModule } from '../support/lazy-module';
import { messageOf } from '../support/tarsier-error';
import { invalidJob } from './job-errors';
import type { JobOptions } from './job-options';
import { inZone, offsetsOf, type Recurrence } from './zoned-ticks';

const croner = lazyModule<typeof import('croner')>('croner');

function cronRecurrence(owner: string, pattern: string, timeZone: string): Recurrence {
  let offsetAt: (time: number) => number;
  try {
    offsetAt = offsetsOf(timeZone);
  } catch {
    throw invalidJob(
      `The timeZone of ${owner}, '${timeZone}', is unknown. Use a name such as 'Europe/Paris'.`,
    );
  }
  try {
    // With a colon, croner would take it for a single date.
    if (pattern.includes(':')) throw new Error("It takes fields such as '30 3 * * *', and not a time.");
    const { Cron, CronPattern } = croner();
    const cron = new Cron(pattern, { utcOffset: 0 });
    const onWall: Recurrence = (after) => cron.nextRun(new Date(after))?.getTime() ?? Infinity;
    if (onWall(clock.now()) === Infinity) throw new Error('No future time matches it.');
    return inZone(onWall, offsetAt, new CronPattern(pattern).hour.every(Boolean));
  } catch (error) {
    throw invalidJob(`The cron of ${owner}, '${pattern}', is not valid. ${messageOf(error)}`, error);
  }
}

/** Undefined for a job that does not recur. */
export function recurrenceOf(
  owner: string,
  { cron, every, timeZone, catchUp }: JobOptions,
): Recurrence | undefined {
  if (cron !== undefined && every !== undefined)
    throw invalidJob(`${owner} has both cron and every. Leave one out.`);
  if (cron !== undefined) return cronRecurrence(owner, cron, timeZone ?? 'UTC');
  if (timeZone !== undefined) throw invalidJob(`${owner} has a timeZone, which applies only to cron.`);
  if (every === undefined) {
    if (catchUp !== undefined)
      throw invalidJob(`${owner} has catchUp, which applies only to cron and every.`);
    return undefined;
  }
  const interval = toMilliseconds(every, 'every');
  return (after) => (Math.floor(after / interval) + 1) * interval;
}

/** The last tick up to `now`, given one that is not later. It halves the gap, which may hold millions. */
export function latestTick(next: Recurrence, tick: number, now: number): number {
  for (let end = now; next(tick) <= now && tick < end;) {
    const middle = Math.floor((tick + end) / 2);
    const found = next(middle);
    if (found <= now) tick = found;
    else end = middle;
  }
  return tick;
}
