import { clock } from '../support/clock';

const LONGEST_WAIT_MS = 5000;

/** Counts promises that nobody awaits, so that closing can wait for them. */
export class PendingWork {
  private count = 0;
  private readonly waiters = new Set<() => void>();

  /** @param onError Must not throw. */
  add(promise: PromiseLike<unknown>, onError: (error: unknown) => void): void {
    this.count++;
    void Promise.resolve(promise)
      .catch(onError)
      .then(() => {
        if (--this.count === 0) for (const wake of this.waiters) wake();
      });
  }

  /** Resolves when all have settled, or after five seconds: one that hangs must not hang the shutdown. */
  settled(): Promise<void> | undefined {
    if (this.count === 0) return undefined;
    return new Promise((resolve) => {
      const wake = (): void => {
        clock.clearTimeout(timer);
        this.waiters.delete(wake);
        resolve();
      };
      const timer = clock.setTimeout(wake, LONGEST_WAIT_MS);
      this.waiters.add(wake);
    });
  }
}
