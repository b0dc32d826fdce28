import { AsyncResource } from 'node:async_hooks';
import type { Socket } from 'node:net';
import { setImmediate } from 'node:timers';
import { clock } from '../../support/clock';
import { answerClientError } from '../client-errors';
import type { EngineOptions } from '../engine';
import { checkingInterval, KEEP_ALIVE_MS, NodeEngine } from '../node-engine';
import type { NodeExchange } from '../node-exchange';
import type { PlainSizes } from './request-parser';
import { TurboConnection, type ConnectionHost } from './turbo-connection';
import type { TurboExchange } from './turbo-exchange';

const MAX_HEAD = 16 * 1024;
const MAX_BODY = 64 * 1024;
const MAX_PATIENCE_MS = 250;
/** A client that was told the keep-alive timeout may have a request on its way as that runs out. */
const KEEP_ALIVE_MARGIN_MS = 1000;

/**
 * Stands between the node engine's server and its HTTP parser. It serves plain requests itself, and gives that
 * parser the connection of any other, so listening, TLS, refusals and upgrades are the node engine's own.
 */
export class TurboEngine extends NodeEngine implements ConnectionHost {
  readonly sizes: PlainSizes;
  readonly patience: number;
  private readonly own = new Set<TurboConnection>();
  /** The async context that requests start from. */
  private readonly root = new AsyncResource('TarsierTurbo');
  private ready: TurboConnection[] = [];
  /** Takes the request that Node is reading again. */
  private claim: ((exchange: NodeExchange) => void) | undefined;
  private handOvers = 0;

  constructor(options: EngineOptions) {
    super(options);
    const { server, parserListeners } = this;
    const { headers, body } = options.limits;
    const interval = checkingInterval(server.headersTimeout);
    this.sizes = { head: Math.min(headers - 1, MAX_HEAD), body: Math.min(body, MAX_BODY) };
    this.patience = Math.min(interval, MAX_PATIENCE_MS);

    const event = options.tls ? 'secureConnection' : 'connection';
    for (const listener of parserListeners) server.off(event, listener);
    server.on(event, (socket: Socket) => this.own.add(new TurboConnection(socket, this)));
    server.once('listening', () => {
      const timer = clock.setInterval(() => this.expire(), interval).unref();
      server.once('close', () => clock.clearInterval(timer));
    });
  }

  schedule(connection: TurboConnection): void {
    if (connection.scheduled) return;
    connection.scheduled = true;
    // Reading every waiting request before answering any is markedly faster under load than taking turns.
    if (this.ready.push(connection) === 1) setImmediate(this.serveReady);
  }

  dispatch(exchange: TurboExchange): void {
    // A context of its own, so that what one request enters is not there for the next.
    new AsyncResource('TarsierRequest').runInAsyncScope(this.options.handle, undefined, exchange);
  }

  handOver(
    connection: TurboConnection,
    unread: Buffer,
    replay: Buffer | undefined,
  ): NodeExchange | undefined {
    const { socket } = connection;
    // A stream that has ended takes nothing back, so its last events are repeated for Node.
    const ended = socket.readableEnded;
    let replayed: NodeExchange | undefined;
    this.forget(connection);
    this.root.runInAsyncScope(() => {
      if (!ended && unread.length > 0) socket.unshift(unread);
      for (const listener of this.parserListeners) listener.call(this.server, socket);
      // Node reads the unread bytes on the next tick, before any that arrive later.
      socket.resume();
      this.handOvers++;
      if (replay) {
        this.claim = (exchange) => (replayed = exchange);
        socket.emit('data', replay);
        this.claim = undefined;
      }
      if (ended && !replay) socket.emit('data', unread);
      process.nextTick(() => {
        this.handOvers--;
        if (ended) socket.emit('end');
      });
    });
    return replayed;
  }

  forget(connection: TurboConnection): void {
    this.own.delete(connection);
  }

  protected override admit(exchange: NodeExchange): void {
    if (this.claim) this.claim(exchange);
    // It has waited its turn already. After another, a client that half-closed would have lost its answer.
    else if (this.handOvers > 0) process.nextTick(this.options.handle, exchange);
    else super.admit(exchange);
  }

  protected override closeBetweenRequests(): void {
    super.closeBetweenRequests();
    for (const connection of this.own) if (connection.idle) connection.socket.destroy();
  }

  private readonly serveReady = this.root.bind(() => {
    const { ready } = this;
    this.ready = [];
    for (const connection of ready) {
      connection.scheduled = false;
      connection.serve();
    }
  });

  /** Ends the connections that never sent a request, or that have long been idle. */
  private expire(): void {
    const now = clock.monotonic();
    const { headersTimeout } = this.server;
    for (const connection of this.own) {
      if (!connection.idle) continue;
      const idleFor = now - (connection.idleSince ??= now);
      if (!connection.fresh) {
        if (idleFor >= KEEP_ALIVE_MS + KEEP_ALIVE_MARGIN_MS) connection.socket.destroy();
      } else if (headersTimeout > 0 && idleFor >= headersTimeout) {
        answerClientError({ code: 'ERR_HTTP_REQUEST_TIMEOUT' }, connection.socket, this.options.limits);
      }
    }
  }
}
