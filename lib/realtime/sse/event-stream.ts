import { AsyncResource } from 'node:async_hooks';
import type { Application } from '../../application/application';
import { cutOff } from '../../http/delivery';
import type { Response } from '../../http/response';
import { clock } from '../../support/clock';
import { endsWithin } from '../../support/deadline';
import { EventQueue, weightOf } from './event-queue';
import { OpenStreams } from './open-streams';
import type { StreamSettings } from './options';

const COMMENT = Buffer.from(':\n\n');
/** A producer that awaits its writes pauses while this much is waiting. */
const PAUSE_AT_BYTES = 16 * 1024;
/** How long a shutdown waits for a client to take its last events. */
const SHUTDOWN_GRACE_MS = 1000;
/** How long the request's services stay open for a producer that is cleaning up. */
const CLEAN_UP_MS = 1000;
const CUT_RETRY_MS = 10;

const READY = Promise.resolve();

/** Writes a stream's events. It may leave the stream open when it resolves. */
export type Producer = (stream: EventStream) => Promise<void>;

function isCancellation(error: unknown): boolean {
  const { name, code } = (error ?? {}) as Partial<NodeJS.ErrnoException>;
  return name === 'AbortError' || code === 'ERR_STREAM_PREMATURE_CLOSE';
}

/** One response of server-sent events, from its first read to its clean-up. */
export class EventStream {
  readonly body: EventQueue;
  /** How much may wait for the client before it is disconnected. */
  readonly maxUnread: number;
  private readonly aborter = new AbortController();
  private readonly inRequest = new AsyncResource('EventStream');
  private isOpen = false;
  private isEnded = false;
  private isFinished = false;
  private readonly work: Promise<unknown>[] = [];
  private room: { promise: Promise<void>; resolve(): void } | undefined;
  private opener: NodeJS.Timeout | undefined;
  private keepAlive: NodeJS.Timeout | undefined;
  private stall: NodeJS.Timeout | undefined;
  private deadline: NodeJS.Timeout | undefined;

  constructor(
    readonly app: Application,
    private readonly response: Response,
    private readonly settings: StreamSettings,
    producer: Producer,
  ) {
    this.maxUnread = app.$configuration.policy.limits.unread;
    this.body = new EventQueue({
      begin: () => this.inRequest.runInAsyncScope(() => this.begin(producer)),
      progress: () => this.noteProgress(),
      destroyed: () => this.stop(),
    });
    response.onFinish(() => this.finish());
  }

  /** Aborts once no more events are wanted, for whatever reason. */
  get signal(): AbortSignal {
    return this.aborter.signal;
  }

  get closed(): boolean {
    return this.isEnded;
  }

  get lastEventId(): string | undefined {
    const header = this.response.$request.headers['last-event-id'];
    // Browsers send UTF-8, and Node reads headers as Latin-1.
    return typeof header === 'string' && header !== '' ? Buffer.from(header, 'latin1').toString() : undefined;
  }

  write(event: Buffer): void {
    if (this.isEnded) return;
    const { body } = this;
    if (body.weight > 0 && body.weight + weightOf(event) > this.maxUnread)
      return this.disconnect('limits.unread');
    this.isOpen = true;
    body.add(event);
    if (body.weight > 0) this.watchForStall();
  }

  /** Resolves when the client is ready for more, or the stream has ended. */
  ready(): Promise<void> {
    if (this.isEnded || this.hasRoom()) return READY;
    if (!this.room) {
      let resolve!: () => void;
      const promise = new Promise<void>((settle) => (resolve = settle));
      this.room = { promise, resolve };
    }
    return this.room.promise;
  }

  /** Sends the headers, if no event has yet. */
  open(): void {
    if (!this.isOpen) this.write(COMMENT);
  }

  /** Ends the response after the events written so far. */
  end(): void {
    if (this.isEnded) return;
    this.stop();
    this.body.complete();
    this.watchForStall();
  }

  /** The request waits a little for this work when it ends, and the stream fails if the work does. */
  attend(work: Promise<unknown>): void {
    this.work.push(work.catch((error: unknown) => this.fail(error)));
  }

  /** Before the first event, the error is the answer. After it, the error is reported and the stream ends. */
  fail(error: unknown): void {
    if (this.isEnded && isCancellation(error)) return;
    if (!this.isOpen && !this.isEnded)
      return void this.body.destroy((error as Error | undefined) ?? new Error('An event stream failed'));
    const { method, path, route } = this.response.$request;
    const { controller, action } = route ?? {};
    this.response.$error = error;
    this.inRequest.runInAsyncScope(() =>
      this.app.reportError(error, { source: 'request', method, path, controller, action }),
    );
    this.end();
  }

  /** @param limit The option that the client has run into. */
  disconnect(limit: 'limits.unread' | 'stallTimeout'): void {
    this.inRequest.runInAsyncScope(() =>
      this.app.logger.warn('A client of an event stream was not keeping up, and is disconnected', { limit }),
    );
    this.cut();
  }

  shutDown(): void {
    this.end();
    this.deadline ??= clock.setTimeout(() => this.cut(), SHUTDOWN_GRACE_MS);
  }

  private begin(producer: Producer): void {
    const { openAfter, keepAlive } = this.settings;
    this.opener = clock.setTimeout(() => this.open(), openAfter);
    if (keepAlive)
      this.keepAlive = clock.setInterval(() => this.body.weight || this.write(COMMENT), keepAlive);
    this.attend(producer(this));
    if (!this.isFinished) OpenStreams.of(this.app).add(this);
  }

  /** The first event may be waiting for the headers, with no connection to cut yet. */
  private cut(): void {
    this.stop();
    clock.clearTimeout(this.deadline);
    if (!cutOff(this.response)) this.deadline = clock.setTimeout(() => this.cut(), CUT_RETRY_MS);
  }

  private hasRoom(): boolean {
    return this.body.weight < Math.min(PAUSE_AT_BYTES, this.maxUnread / 2);
  }

  private watchForStall(): void {
    if (this.isFinished) return;
    this.stall ??= clock.setTimeout(() => this.disconnect('stallTimeout'), this.settings.stallTimeout);
  }

  private noteProgress(): void {
    if (this.body.weight > 0 || this.isEnded) {
      this.stall?.refresh();
    } else {
      clock.clearTimeout(this.stall);
      this.stall = undefined;
    }
    if (this.hasRoom()) this.resume();
  }

  private resume(): void {
    this.room?.resolve();
    this.room = undefined;
  }

  private stop(): void {
    if (this.isEnded) return;
    this.isEnded = true;
    clock.clearTimeout(this.opener);
    clock.clearInterval(this.keepAlive);
    this.resume();
    this.inRequest.runInAsyncScope(() => this.aborter.abort());
  }

  private finish(): Promise<boolean> | undefined {
    this.isFinished = true;
    this.stop();
    clock.clearTimeout(this.stall);
    clock.clearTimeout(this.deadline);
    if (this.work.length === 0) return undefined;
    OpenStreams.of(this.app).delete(this);
    return endsWithin(CLEAN_UP_MS, Promise.all(this.work));
  }
}
