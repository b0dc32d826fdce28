import type { Problem } from '../../http/problem';
import { isFields } from '../../http/request';
import { andThen, type Awaitable } from '../../support/awaitable';
import { clock } from '../../support/clock';
import { NotFound } from '../../support/http-error';
import type { Message } from '../broadcasting/message';
import type { StreamListener } from '../broadcasting/subscriptions';
import { FollowedStreams } from '../sockets/followed-streams';
import type { CompiledHandler } from '../sockets/handler-compiler';
import type { MessageBody } from '../sockets/message-body';
import { errorMessage } from '../sockets/turn';
import { runTurn } from '../sockets/turn-runner';
import type { BaseChannel } from './base-channel';
import type { CompiledChannel } from './channel-compiler';
import type { ConnectionPeer } from './connection-peer';

export type StreamHandler = (data: unknown) => unknown;

/** What a waiting broadcast counts for against `limits.unread`, besides its size. */
const WAITING_OVERHEAD = 128;

/** One client's subscription to one channel. */
export class Subscription implements StreamListener {
  readonly instance: BaseChannel;
  readonly streams: FollowedStreams;
  ended = false;
  /** How many of the connection's messages had arrived when it was confirmed. */
  confirmedAt: number | undefined = undefined;
  private handlers: Map<string, StreamHandler> | undefined = undefined;
  private timers: NodeJS.Timeout[] | undefined = undefined;
  /** The broadcasts that wait for the confirmation, which a client that is rejected never sees. */
  private held: (() => void)[] | undefined = undefined;

  constructor(
    readonly peer: ConnectionPeer,
    private readonly channel: CompiledChannel,
    readonly identifier: string,
    readonly params: Readonly<Record<string, unknown>>,
  ) {
    this.streams = new FollowedStreams(peer.hub, this);
    this.instance = channel.create();
    this.instance.$peer = peer;
    this.instance.$subscription = this;
  }

  async begin(): Promise<void> {
    const { peer } = this;
    const { succeeded, problem, reply } = await runTurn(peer, this, this.channel.subscribed);
    if (reply && !problem) this.transmit(reply);
    if (succeeded && !this.ended) this.confirm();
    else this.refuse(problem);
    for (const deliver of this.held?.splice(0) ?? []) deliver();
  }

  /** Stops it at once. A subscription that was confirmed then hears of it. */
  async end(): Promise<void> {
    this.stop();
    if (this.confirmedAt !== undefined) await runTurn(this.peer, this, this.channel.unsubscribed);
  }

  /** Calls the action that a message names, or else `receive`. */
  perform(message: MessageBody): Awaitable<void> {
    const { actions, name } = this.channel;
    let handler: CompiledHandler | undefined;
    try {
      const data = message.json;
      const named = isFields(data) && typeof data.action === 'string';
      const action = named ? (data.action as string) : 'receive';
      if (named) delete data.action;
      handler = actions.get(action);
      if (!handler) {
        const problem = `${name} has no action ${JSON.stringify(action.slice(0, 100))}. Only @Action methods and receive() can be called.`;
        throw new NotFound(problem, { code: 'E_UNHANDLED_MESSAGE' });
      }
    } catch (error) {
      return this.transmit(errorMessage(this.peer.problemFor(error)));
    }
    return this.run(handler, message);
  }

  transmit(message: Message): void {
    if (!this.ended) this.peer.transmit(this.identifier, message);
  }

  receive(message: Message, stream: string): void {
    if (this.confirmedAt !== undefined && !this.handlers?.has(stream)) return this.transmit(message);
    const { peer } = this;
    const size = message.content.length + WAITING_OVERHEAD;
    if (!peer.reserve(size)) return;
    const deliver = (): Awaitable<void> => {
      peer.reserve(-size);
      return this.deliver(message, stream);
    };
    // A handler is the channel's own code, so it takes its turn.
    const release = (): unknown => (this.handlers?.has(stream) ? peer.schedule(deliver) : deliver());
    if (this.confirmedAt === undefined) (this.held ??= []).push(release);
    else release();
  }

  follow(stream: string, handle: StreamHandler | undefined): void {
    if (this.ended) return;
    this.streams.add(stream);
    if (handle) (this.handlers ??= new Map()).set(stream, handle);
    else this.handlers?.delete(stream);
  }

  unfollow(stream: string): void {
    this.streams.delete(stream);
    this.handlers?.delete(stream);
  }

  unfollowAll(): void {
    this.streams.clear();
    this.handlers = undefined;
  }

  reject(): void {
    if (this.ended) return;
    // While `subscribed` runs, its outcome is what the client is told.
    if (this.confirmedAt === undefined) this.stop();
    else this.refuse(undefined);
  }

  private confirm(): void {
    this.confirmedAt = this.peer.arrivals;
    this.peer.confirm(this.identifier);
    for (const { interval, handler } of this.channel.timers) {
      // A tick that finds the last one unfinished is left out.
      let due = false;
      const tick = (): Awaitable<unknown> => this.ended || andThen(this.run(handler), () => (due = false));
      const schedule = (): void => {
        if (due) return;
        due = true;
        this.peer.schedule(tick);
      };
      (this.timers ??= []).push(clock.setInterval(schedule, interval));
    }
  }

  private refuse(problem: Problem | undefined): void {
    this.stop();
    this.peer.refuse(this.identifier, problem);
    if (this.confirmedAt !== undefined) this.peer.schedule(() => this.peer.retire(this));
  }

  private stop(): void {
    this.ended = true;
    this.unfollowAll();
    for (const timer of this.timers?.splice(0) ?? []) clock.clearInterval(timer);
  }

  private deliver(message: Message, stream: string): Awaitable<void> {
    if (!this.streams.has(stream) || this.peer.ended) return;
    const handle = this.handlers?.get(stream);
    if (!handle) return this.transmit(message);
    return this.run(this.channel.streamed, undefined, () => handle(message.decode()));
  }

  private run(handler: CompiledHandler, message?: MessageBody, news?: unknown): Awaitable<void> {
    return andThen(runTurn(this.peer, this, handler, message, news), ({ reply, problem }) => {
      if (reply && (handler.isAnswer || !problem)) this.transmit(reply);
    });
  }
}
