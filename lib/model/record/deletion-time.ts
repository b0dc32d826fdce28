import { clock } from '../../support/clock';

let latest = 0;

/**
 * The time to record for a soft deletion. Restoring finds the dependents that went with a record by their
 * equal time, so a deletion that cascades never shares its millisecond with an earlier one.
 */
export function deletionTime(cascades: boolean): Date {
  const now = clock.now();
  // A clock that was set back by more than a moment is believed.
  const time = cascades && now <= latest && latest - now < 1000 ? latest + 1 : now;
  latest = latest - time < 1000 ? Math.max(latest, time) : time;
  return new Date(time);
}
