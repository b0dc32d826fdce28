import type { ServerResponse } from 'node:http';
import type { Duplex } from 'node:stream';
import type { RawData, ServerOptions, WebSocket, WebSocketServer } from 'ws';
import type { NodePair } from '../../http/exchange';
import { upgradeOfferOf } from '../../server/upgrade';
import { clock } from '../../support/clock';
import { BadRequest } from '../../support/http-error';
import { lazyModule } from '../../support/lazy-module';
import { CloseCode, type SocketClose } from './close-codes';
import type { Peer } from './peer';

const ws = lazyModule<typeof import('ws')>('ws');

/** A connection emits it with its peer. The test client listens, to learn when its messages have been handled. */
export const PEER_EVENT = Symbol('peer');

const NOT_FOR_A_101 = /^(?:connection|upgrade|keep-alive|content-(?:length|type)|sec-websocket-.*)$/;

interface PeerSocket extends WebSocket {
  peer: Peer;
  firstClose: SocketClose | undefined;
}

// These listeners serve every socket, which so needs no closure of its own.
function onMessage(this: WebSocket, data: RawData, isBinary: boolean): void {
  (this as PeerSocket).peer.onMessage(data as Buffer, isBinary);
}

function onError(this: WebSocket, error: Error): void {
  const { peer, firstClose } = this as PeerSocket;
  peer.warn(firstClose?.reason || error.message);
}

function onClose(this: WebSocket, code: number, reason: Buffer): void {
  const { peer, firstClose } = this as PeerSocket;
  peer.onClose(firstClose ?? { code, reason: reason.toString() });
}

function socketClass(maxPayload: number): typeof WebSocket {
  return class extends ws().WebSocket {
    peer: Peer | undefined = undefined;
    firstClose: SocketClose | undefined = undefined;

    /** `ws` calls it too: to answer the client's close, and with no reason to refuse a frame. */
    override close(code?: number, given?: string | Buffer): void {
      const isOverLimit = code === CloseCode.tooLarge && given === undefined;
      const reason = isOverLimit ? `A message is larger than ${maxPayload} bytes (limits.message)` : given;
      if (code !== undefined) this.firstClose ??= { code, reason: reason?.toString() ?? '' };
      super.close(code, reason);
    }
  };
}

/** `ws` waits with no limit for the last output to be read by a client that has ended its side. */
function endListener(closeTimeout: number): (this: Duplex) => void {
  return function () {
    if (this.writableLength > 0) clock.setTimeout(() => this.destroy(), closeTimeout).unref();
  };
}

function headerLines(response: ServerResponse): string[] {
  return Object.entries(response.getHeaders())
    .filter(([name]) => !NOT_FOR_A_101.test(name))
    .flatMap(([name, values]) => [values].flat().map((value) => `${name}: ${value}`));
}

/** Completes handshakes with `ws`. */
export class Upgrader {
  private readonly server: WebSocketServer;
  private readonly onEnd: (this: Duplex) => void;
  /** The handshake that `ws` is answering, which it does synchronously. */
  private current: { peer: Peer; response: ServerResponse } | undefined;

  constructor(maxPayload: number, closeTimeout: number) {
    this.onEnd = endListener(closeTimeout);
    this.server = new (ws().WebSocketServer)({
      noServer: true,
      clientTracking: false,
      perMessageDeflate: false,
      maxPayload,
      closeTimeout,
      WebSocket: socketClass(maxPayload),
      handleProtocols: () => this.current!.peer.protocol ?? false,
    } as ServerOptions)
      .on('headers', (lines) => lines.push(...headerLines(this.current!.response)))
      .on('wsClientError', ({ message }) => {
        throw new BadRequest(`The WebSocket handshake is not valid: ${message}.`, {
          code: 'E_MALFORMED_HANDSHAKE',
          headers: { 'sec-websocket-version': '13' },
        });
      });
  }

  /** Opens the peer, unless its client has left. */
  upgrade(peer: Peer, node: NodePair): void {
    const offer = upgradeOfferOf(node.request)!;
    let socket: WebSocket | undefined;
    this.current = { peer, response: node.response };
    try {
      this.server.handleUpgrade(node.request, offer.socket, offer.head, (opened) => (socket = opened));
    } finally {
      this.current = undefined;
    }
    if (!socket) return;
    offer.taken();
    (socket as PeerSocket).peer = peer;
    offer.socket.on('end', this.onEnd).emit(PEER_EVENT, peer);
    peer.open(socket.on('message', onMessage).on('error', onError).on('close', onClose), offer.socket);
  }
}
