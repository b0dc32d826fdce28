import type { Server } from 'node:http';
import type { Socket } from 'node:net';
import { clock } from '../support/clock';

interface Traffic {
  readonly bytes: number;
  readonly since: number;
}

function spare(this: Socket): Socket {
  return this;
}

/** A server's open sockets. Over TLS a connection has two: the plain one, and the secure one on top of it. */
export class NodeConnections {
  private readonly sockets = new Map<Socket, Traffic | undefined>();

  constructor(server: Server) {
    const { sockets } = this;
    // One listener serves every socket, which so needs no closure of its own.
    function forget(this: Socket): void {
      sockets.delete(this);
    }
    const track = (socket: Socket): void => {
      // Node remembers the address once it has been read, and cannot tell it after the client has left.
      void socket.remoteAddress;
      sockets.set(socket, undefined);
      socket.on('close', forget);
    };
    server.on('connection', track).on('secureConnection', track);
  }

  /** Closes those that are between requests, and that the calls of the last `grace` milliseconds found silent. */
  closeIdle(grace: number, closeBetweenRequests: () => void): void {
    const now = clock.monotonic();
    const spared: Socket[] = [];
    for (const [socket, last] of this.sockets) {
      const bytes = socket.bytesRead + socket.bytesWritten;
      const traffic = last?.bytes === bytes && socket.writableLength === 0 ? last : { bytes, since: now };
      this.sockets.set(socket, traffic);
      if (socket.writableLength > 0 || now - traffic.since < grace) spared.push(socket);
      // Browsers open connections ahead of need, which Node does not count as idle.
      else if (socket.bytesRead === 0) socket.destroy();
    }
    // Only the parser knows whether a request has begun to arrive. But it would also destroy a socket that is still
    // sending an ended response, or that a busy client is about to use again, and it takes no filter.
    for (const socket of spared) socket.destroy = spare;
    closeBetweenRequests();
    for (const socket of spared) delete (socket as Partial<Socket>).destroy;
  }

  closeAll(): void {
    for (const socket of this.sockets.keys()) socket.destroy();
  }
}
