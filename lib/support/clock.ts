import { performance } from 'node:perf_hooks';
import { clearInterval, clearTimeout, setInterval, setTimeout } from 'node:timers';
import { setTimeout as sleep } from 'node:timers/promises';

/**
 * The one source of time in lib/, so that a spec can stop it and move it on while drivers and clients keep real time.
 * The timers are Node's own and not the globals, so that an app's fake timers do not stall the framework's loops.
 */
export const clock = {
  /** Milliseconds since 1970. It can jump, and it follows an app's fake timers. */
  now: (): number => Date.now(),
  /** Milliseconds since an arbitrary moment, for durations and deadlines. It never goes back. */
  monotonic: (): number => performance.now(),
  setTimeout: (callback: () => void, milliseconds: number): NodeJS.Timeout =>
    setTimeout(callback, milliseconds),
  setInterval: (callback: () => void, milliseconds: number): NodeJS.Timeout =>
    setInterval(callback, milliseconds),
  clearTimeout: (timer: NodeJS.Timeout | undefined): void => clearTimeout(timer),
  clearInterval: (timer: NodeJS.Timeout | undefined): void => clearInterval(timer),
  /** Rejects if the signal aborts first. */
  sleep: (milliseconds: number, signal?: AbortSignal): Promise<void> =>
    sleep(milliseconds, undefined, { signal }),
};
