import type { IncomingHttpHeaders, IncomingMessage, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import type { Readable, Writable } from 'node:stream';
import type { TLSSocket } from 'node:tls';
import {
  declaresBody,
  receiveStream,
  type BodyReceiver,
  type Exchange,
  type HeaderLines,
  type NodePair,
} from '../http/exchange';
import { clock } from '../support/clock';
import { HttpError } from '../support/http-error';
import { upgradeOfferOf } from './upgrade';

/** How long a client may go on sending a body that was not wanted, before it is cut off. */
const LINGER_MS = 5000;

export interface ConnectionPolicy {
  /** Whether responses should tell their clients not to reuse the connection. */
  readonly draining: boolean;
}

// One listener for each socket, however many requests are pipelined on it.
const abortListeners = new WeakMap<Socket, Set<() => void>>();

function listenersOf(socket: Socket): Set<() => void> {
  const known = abortListeners.get(socket);
  if (known) return known;
  const listeners = new Set<() => void>();
  abortListeners.set(socket, listeners);
  socket.once('close', () => listeners.forEach((listener) => listener()));
  return listeners;
}

/** Closing at once would reset the connection, and the client could lose the answer that says why. */
function discardRest(request: IncomingMessage, socket: Socket): void {
  request.unpipe().resume();
  if (request.complete) return;
  const timer = clock.setTimeout(() => socket.destroy(), LINGER_MS).unref();
  request.once('end', () => clock.clearTimeout(timer));
}

/** An exchange on node:http. */
export class NodeExchange implements Exchange {
  readonly method: string;
  readonly target: string;
  readonly headers: IncomingHttpHeaders;
  // Node clears the request's own reference when a stream helper destroys it.
  private readonly socket: Socket;
  /** Whether other code holds Node's objects. */
  private lent = false;

  /** @param owesContinue Whether the client waits for `100 Continue` before it sends the body. */
  constructor(
    private readonly request: IncomingMessage,
    private readonly response: ServerResponse,
    private readonly connections: ConnectionPolicy,
    private owesContinue = false,
  ) {
    this.method = request.method!;
    this.target = request.url!;
    this.headers = request.headers;
    this.socket = request.socket;
  }

  get remoteAddress(): string | undefined {
    return this.socket.remoteAddress;
  }

  get encrypted(): boolean {
    return (this.socket as Partial<TLSSocket>).encrypted === true;
  }

  get aborted(): boolean {
    return this.socket.destroyed;
  }

  get upgradable(): boolean {
    return this.headers.upgrade !== undefined && upgradeOfferOf(this.request) !== undefined;
  }

  receive(receiver: BodyReceiver): void {
    const { request } = this;
    if (request.readableEnded) return receiver.fail(alreadyRead());
    if (request.destroyed) return receiver.fail(request.errored);
    if (!request.complete) return receiveStream(this.body(), receiver);
    for (let chunk: unknown; (chunk = request.read()) !== null;) if (!receiver.data(chunk as Buffer)) return;
    // Its `end` event is still to come, and until then a Connect body parser would take it for unread.
    request.readable = false;
    receiver.end();
  }

  body(): Readable {
    this.invite();
    return this.request;
  }

  send(status: number, headers: HeaderLines, body: string | Uint8Array | undefined): void {
    // Connect middleware may have answered by itself.
    if (this.response.headersSent) return;
    const response = this.writeHead(status, headers);
    // On a dead socket a separate `end()` would report the response as finished, out of turn, and Node would throw.
    if (this.lent || typeof body !== 'string' || !this.socket.writable) return void response.end(body);
    // `end(body)` would queue an empty second write, and so take the socket's slower, vectored path.
    response.cork();
    response.write(body);
    response.uncork();
    response.end();
  }

  open(status: number, headers: HeaderLines): Writable {
    return this.writeHead(status, headers);
  }

  onAbort(listener: () => void): void {
    const { response, socket } = this;
    if (response.writableFinished && !socket.destroyed) return;
    if (socket.destroyed) return listener();
    const listeners = listenersOf(socket).add(listener);
    response.setMaxListeners(0).once('finish', () => {
      // Node also reports a response as finished when its last write failed.
      if (!socket.destroyed) listeners.delete(listener);
    });
  }

  node(): NodePair {
    this.lent = true;
    this.invite();
    return { request: this.request, response: this.response };
  }

  private invite(): void {
    if (!this.owesContinue) return;
    this.owesContinue = false;
    if (!this.response.headersSent) this.response.writeContinue();
  }

  private writeHead(status: number, headers: HeaderLines): ServerResponse {
    const { request, response } = this;
    if (!request.complete && declaresBody(this.headers))
      response.once('finish', () => discardRest(request, this.socket));
    if (this.connections.draining) response.shouldKeepAlive = false;
    if (!this.lent) return response.writeHead(status, headers);
    // Hooks on `end` and `writeHead` expect what Express leaves them: headers that are set, and not yet sent.
    response.statusCode = status;
    for (let at = 0; at < headers.length; at += 2) {
      const name = headers[at] as string;
      if (name === 'set-cookie') response.appendHeader(name, headers[at + 1]!);
      else response.setHeader(name, headers[at + 1]!);
    }
    return response;
  }
}

function alreadyRead(): HttpError {
  return new HttpError(
    500,
    'Something read the request body before Tarsier got it. Put app.handler ahead of any body parser.',
    {
      code: 'E_BODY_ALREADY_READ',
    },
  );
}
