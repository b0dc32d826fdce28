import { setImmediate as nextTurn } from 'node:timers/promises';
import { clock } from '../../support/clock';
import { endsWithin } from '../../support/deadline';
import { optionalPeer } from '../../support/lazy-module';
import { messageOf, TarsierError } from '../../support/tarsier-error';
import { PROMPT_CLIENT } from './redis-connection';

const ioredis = optionalPeer<typeof import('ioredis')>('ioredis', 'redisStore()');

const PROBE_INTERVAL_MS = 1000;
const STARTING = ['wait', 'connecting', 'connect'];

/** What Tarsier uses of an ioredis `Redis` or `Cluster`. */
export interface RedisClient {
  readonly status: string;
  connect(): Promise<unknown>;
  eval(script: string, keyCount: number, ...args: (string | number)[]): Promise<unknown>;
  on(event: 'ready' | 'close', listener: () => void): unknown;
  off(event: 'ready' | 'close', listener: () => void): unknown;
}

/** What only the maker of a client may do with it. */
interface Ownership {
  reconnect(): void;
  disconnect(): void;
  lastError(): string | undefined;
}

/**
 * Runs scripts on Redis without ever waiting long. Left to itself, ioredis queues commands through twenty
 * attempts to reconnect, sends them late, and waits for ever on a server that has gone silent.
 */
export class RedisLink {
  /** Until the first connection has been made or has failed, commands wait for it. */
  private starting: Promise<void> | undefined;
  private endStart: (() => void) | undefined;
  private hasStarted = false;
  /** Defined while Redis is silent: when the next command may try it. */
  private probeAt: number | undefined;

  constructor(
    private readonly client: RedisClient,
    private readonly timeout: number,
    private readonly own?: Ownership,
  ) {}

  /** A link on a connection of its own, which opens at the first command. */
  static to(url: string, timeout: number): RedisLink {
    const client = new (ioredis().Redis)(url, PROMPT_CLIENT);
    let lastError: string | undefined;
    client.on('error', (error: NodeJS.ErrnoException) => (lastError = messageOf(error) || error.code));
    client.on('ready', () => (lastError = undefined));
    return new RedisLink(client, timeout, {
      reconnect: () => client.disconnect(true),
      disconnect: () => client.disconnect(),
      lastError: () => lastError,
    });
  }

  async run(script: string, key: string, argument: number): Promise<unknown> {
    const deadline = clock.monotonic() + this.timeout;
    if (!this.hasStarted) await this.awaitStart();
    if (this.client.status !== 'ready') throw this.unavailable('is not connected');

    const isProbe = this.probeAt !== undefined;
    if (isProbe && clock.monotonic() < this.probeAt!) throw this.unavailable('is not answering');
    if (isProbe) this.probeAt = deadline + PROBE_INTERVAL_MS;

    const reply = this.client.eval(script, 1, key, argument).then((value) => {
      this.probeAt = undefined;
      return value;
    });
    if (await endsWithin(deadline - clock.monotonic(), reply)) return reply;
    // If it was this process that stalled, the answer is waiting to be read.
    if (await Promise.race([reply.then(() => true), nextTurn(false)])) return reply;
    this.probeAt = clock.monotonic() + PROBE_INTERVAL_MS;
    // The connection may be dead without either end having closed it.
    if (isProbe) this.own?.reconnect();
    throw this.unavailable(`did not answer within ${this.timeout} ms`);
  }

  /** A client that was lent stays open. */
  close(): void {
    this.endStart?.();
    this.own?.disconnect();
  }

  private async awaitStart(): Promise<void> {
    const { client } = this;
    if (STARTING.includes(client.status)) {
      this.starting ??= new Promise((resolve) => {
        const end = (this.endStart = (): void => {
          client.off('ready', end);
          client.off('close', end);
          resolve();
        });
        client.on('ready', end);
        client.on('close', end);
        if (client.status === 'wait') client.connect().catch(end);
      });
      await endsWithin(this.timeout, this.starting);
    }
    this.hasStarted = true;
  }

  private unavailable(problem: string): TarsierError {
    const reason = this.own?.lastError();
    return new TarsierError('E_REDIS_UNAVAILABLE', `Redis ${problem}${reason ? `: ${reason}` : '.'}`);
  }
}
