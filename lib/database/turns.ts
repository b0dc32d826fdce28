import { clock } from '../support/clock';

interface Waiter {
  resolve: () => void;
  reject: (error: Error) => void;
  next?: Waiter;
}

export interface Patience {
  /** How long a queue may stand still, in milliseconds. */
  readonly timeout: number;
  /** Whether those who hold the turns are still at work, in which case the queue waits on. */
  readonly holdersAreActive?: () => boolean;
  readonly error: () => Error;
}

/**
 * Lets a limited number of callers at something, first come, first served. A long queue is fine while it
 * moves; one that stands still is a deadlock or an outage, and those in it are failed.
 */
export class Turns {
  private free: number;
  private first: Waiter | undefined;
  private last: Waiter | undefined;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    count: number,
    private readonly patience: Patience,
  ) {
    this.free = count;
  }

  /** Takes a turn if there is one to be had without waiting. */
  tryTake(): boolean {
    if (this.free === 0) return false;
    this.free--;
    return true;
  }

  take(): Promise<void> {
    if (this.tryTake()) return Promise.resolve();
    return new Promise((resolve, reject) => {
      const waiter: Waiter = { resolve, reject };
      if (this.last) this.last.next = waiter;
      else this.first = waiter;
      this.last = waiter;
      this.timer ??= clock.setTimeout(() => this.stalled(), this.patience.timeout);
    });
  }

  /** @param served False if the turn came to nothing, and so is no sign that the queue moves. */
  give(served: boolean = true): void {
    const waiter = this.first;
    if (!waiter) {
      this.free++;
      return;
    }
    this.first = waiter.next;
    if (!this.first) this.empty();
    else if (served) this.timer?.refresh();
    waiter.resolve();
  }

  private stalled(): void {
    if (this.patience.holdersAreActive?.()) {
      this.timer?.refresh();
      return;
    }
    for (let waiter = this.first; waiter; waiter = waiter.next) waiter.reject(this.patience.error());
    this.empty();
  }

  private empty(): void {
    clock.clearTimeout(this.timer);
    this.first = this.last = this.timer = undefined;
  }
}
