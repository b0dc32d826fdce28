import type { SocketClose } from '../realtime/sockets/close-codes';
import { clock } from '../support/clock';
import { toMilliseconds, type Duration } from '../support/duration';
import { TarsierError } from '../support/tarsier-error';
import type { SocketLink } from './test-socket-link';

/** What the test clients of sockets and channels have in common. */
export abstract class TestReceiver {
  /** Every message so far, whether or not `receive` has given it. */
  readonly messages: unknown[] = [];
  /** Resolves when the connection has ended. */
  readonly closed: Promise<SocketClose>;
  /** @internal */
  readonly $link: SocketLink;
  private taken = 0;
  private ending: SocketClose | undefined;
  private readonly waiting = new Set<() => void>();

  /** @internal */
  constructor(link: SocketLink) {
    this.$link = link;
    this.closed = link.closed.then((close) => {
      this.ending = close;
      this.wake();
      return close;
    });
  }

  /** The next message that it has not given yet. It fails if none comes in time, or none can. */
  receive<T = unknown>({ within = '3s' }: { within?: Duration } = {}): Promise<T> {
    return new Promise((resolve, reject) => {
      const end = (problem?: string): void => {
        clock.clearTimeout(timer);
        this.waiting.delete(check);
        if (problem) reject(new TarsierError('E_NO_MESSAGE', problem));
        else resolve(this.messages[this.taken++] as T);
      };
      const check = (): void => {
        const { ending } = this;
        if (this.taken < this.messages.length) end();
        else if (ending)
          end(
            `No message is left, and the socket has closed with ${ending.code} ${ending.reason}`.trim() + '.',
          );
      };
      const timer = clock.setTimeout(
        () => end(`No message came within ${within}.`),
        toMilliseconds(within, 'within'),
      );
      this.waiting.add(check);
      check();
    });
  }

  /** Resolves once the app has handled all that was sent, and all that it has sent so far is in `messages`. */
  settled(): Promise<void> {
    return this.$link.settled();
  }

  /** Leaves, and resolves once the app's hooks have run. */
  close(code?: number, reason?: string): Promise<void> {
    return this.$link.close(code, reason);
  }

  /** @internal */
  $add(message: unknown): void {
    this.messages.push(message);
    this.wake();
  }

  private wake(): void {
    for (const check of this.waiting) check();
  }
}
