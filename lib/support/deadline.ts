import { clock } from './clock';

/** Node's timers fire at once when they are set for longer. */
export const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** Says whether the work ended in time, and rejects if it failed in time. It leaves no timer behind. */
export async function endsWithin(milliseconds: number, work: unknown): Promise<boolean> {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<boolean>((resolve) => {
    timer = clock.setTimeout(() => resolve(false), Math.min(Math.max(0, milliseconds), LONGEST_TIMER_MS));
  });
  try {
    return await Promise.race([Promise.resolve(work).then(() => true), late]);
  } finally {
    clock.clearTimeout(timer);
  }
}
