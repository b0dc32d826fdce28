import type { Redis } from 'ioredis';
import { clock } from '../../support/clock';
import { messageOf } from '../../support/tarsier-error';

const PULSE_MS = 2000;
/** Counted in pulses and not in time, so that a stall of this process is not blamed on Redis. */
const SILENT_PULSES = 3;

/** One connection to Redis, kept working: it is greeted each time it opens, and replaced if it goes silent. */
export class RedisLine {
  /** Why it is not working. Undefined while it is. */
  problem: string | undefined = 'it has not answered';
  private pulse: NodeJS.Timeout | undefined;
  private bytesRead = 0;
  private silentPulses = 0;
  private cause: string | undefined;
  private settle = (): void => {};

  /** @param greet The commands that make a new connection ready for its work. */
  constructor(
    readonly client: Redis,
    private readonly greet: () => Promise<unknown>,
    private readonly onChange: () => void,
  ) {
    client.on('error', (error: NodeJS.ErrnoException) => (this.cause = messageOf(error) || error.code));
    client.on('ready', () => this.begin());
    client.on('close', () => this.become(this.cause ?? 'the connection was closed'));
  }

  /** Resolves once the first attempt has succeeded or failed. Later ones follow by themselves. */
  open(): Promise<void> {
    this.pulse = clock.setInterval(() => this.check(), PULSE_MS).unref();
    // Its failure is also an event.
    this.client.connect().catch(() => {});
    return new Promise((resolve) => (this.settle = resolve));
  }

  close(): void {
    clock.clearInterval(this.pulse);
    this.client.disconnect();
  }

  private begin(): void {
    this.cause = undefined;
    this.bytesRead = this.silentPulses = 0;
    this.introduce();
  }

  private introduce(): void {
    this.greet().then(
      () => this.become(undefined),
      (error: unknown) => this.become(this.cause ?? messageOf(error)),
    );
  }

  private check(): void {
    const { client } = this;
    if (client.status !== 'ready') return;
    this.silentPulses = client.stream.bytesRead === this.bytesRead ? this.silentPulses + 1 : 0;
    this.bytesRead = client.stream.bytesRead;
    if (this.silentPulses >= SILENT_PULSES) {
      this.cause = 'it has stopped answering';
      client.disconnect(true);
    } else if (this.problem === undefined) {
      // Any answer will do.
      client.ping().catch(() => {});
    } else {
      this.introduce();
    }
  }

  private become(problem: string | undefined): void {
    this.problem = problem;
    this.settle();
    this.onChange();
  }
}
