import { AsyncResource } from 'node:async_hooks';
import { setImmediate } from 'node:timers';
import type { Application } from '../../application/application';
import type { NodePair } from '../../http/exchange';
import type { Limits } from '../../http/limits';
import type { RequestServices } from '../../injection/request-services';
import { currentScope } from '../../observability/scope';
import { clock } from '../../support/clock';
import { ServiceUnavailable } from '../../support/http-error';
import { Broadcaster } from '../broadcasting/broadcaster';
import type { Peer } from './peer';
import { Upgrader } from './upgrader';
import { WriteBatch } from './write-batch';

/** The longest wait for a client to answer a close frame, and at shutdown for a handler before that frame. */
const LONGEST_GRACE_MS = 5000;

/** The open WebSockets of one application. */
export class Hub {
  readonly limits: Limits;
  readonly services: RequestServices;
  readonly batch = new WriteBatch();
  /** Runs a function in the async context of the boot, outside its caller's. */
  readonly detached = AsyncResource.bind((work: () => void) => work());
  private readonly peers = new Set<Peer>();
  private readonly upgrader: Upgrader;
  private readonly grace: number;
  private readonly timers: NodeJS.Timeout[] = [];
  private sender: Broadcaster | undefined;
  private onEmpty: (() => void) | undefined;
  private draining = false;

  /** @param streams The real broadcaster, whatever a test has put in its place. */
  constructor(
    readonly app: Application,
    readonly streams: Broadcaster,
  ) {
    const { policy, shutdownTimeout: timeout } = app.$configuration;
    this.limits = policy.limits;
    this.services = app.$configure().injector.requestServices;
    this.grace = Math.min(LONGEST_GRACE_MS, Math.ceil(timeout / 4));
    this.upgrader = new Upgrader(this.limits.message, this.grace);
    app.onDrain((cutOff) => this.drain(cutOff));
  }

  broadcast(stream: string, data: unknown): void {
    (this.sender ??= this.app.container.resolve(Broadcaster)).broadcast(stream, data);
  }

  /** One timer for all the peers. It lets the event loop read first, in case that has been held up. */
  every(milliseconds: number, visit: (peers: ReadonlySet<Peer>) => void): void {
    const tick = (): unknown => this.peers.size > 0 && setImmediate(visit, this.peers);
    this.timers.push(clock.setInterval(tick, milliseconds).unref());
  }

  /** Answers a handshake with the upgrade, which happens once the middleware has returned and let it stand. */
  accept(peer: Peer): void {
    const { handshake } = peer;
    peer.accepted = true;
    peer.scope = currentScope() ?? peer.scope;
    handshake.$answer(undefined, undefined);
    handshake.$status = 101;
    handshake.$takeover = (node) => new Promise((resolve) => resolve(this.upgrade(peer, node)));
  }

  add(peer: Peer): void {
    this.peers.add(peer);
  }

  remove(peer: Peer): void {
    if (this.peers.delete(peer) && this.peers.size === 0) this.onEmpty?.();
  }

  private upgrade(peer: Peer, node: NodePair): void {
    peer.handshake.$takeover = undefined;
    if (this.draining) throw new ServiceUnavailable('The server is shutting down.');
    this.upgrader.upgrade(peer, node);
  }

  private async drain(cutOff: AbortSignal): Promise<void> {
    const { peers } = this;
    this.draining = true;
    const emptied = new Promise<void>((resolve) => (peers.size === 0 ? resolve() : (this.onEmpty = resolve)));
    const patience = clock.setTimeout(() => peers.forEach((peer) => peer.goAway()), this.grace);
    cutOff.addEventListener('abort', () => peers.forEach((peer) => peer.terminate()));
    for (const timer of this.timers.splice(0)) clock.clearInterval(timer);
    for (const peer of peers) peer.windDown();
    await emptied;
    clock.clearTimeout(patience);
  }
}
