import { clock } from '../../support/clock';

/** What a loop sleeps on. The loop goes on in its own async context, whoever rings. */
export class Alarm {
  private wake: (() => void) | undefined;

  async sleep(milliseconds: number): Promise<void> {
    let timer: NodeJS.Timeout | undefined;
    await new Promise<void>((resolve) => {
      this.wake = resolve;
      timer = clock.setTimeout(resolve, Math.ceil(milliseconds));
    });
    clock.clearTimeout(timer);
  }

  /** Does nothing unless the loop is asleep. */
  ring(): void {
    this.wake?.();
    this.wake = undefined;
  }
}
