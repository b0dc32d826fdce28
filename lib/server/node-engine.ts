import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import { Server as NetServer, type Socket } from 'node:net';
import { setImmediate } from 'node:timers';
import { clock } from '../support/clock';
import { toMilliseconds } from '../support/duration';
import { lazyModule } from '../support/lazy-module';
import { messageOf, TarsierError } from '../support/tarsier-error';
import { bind } from './binding';
import { answerClientError } from './client-errors';
import type { Address, Engine, EngineOptions } from './engine';
import { NodeConnections } from './node-connections';
import { NodeExchange } from './node-exchange';
import { serveUpgrade, UpgradeAwareMessage } from './upgrade';

const https = lazyModule<typeof import('node:https')>('node:https');

/** Longer than the minute for which load balancers keep a connection, so that they are the ones to close it. */
export const KEEP_ALIVE_MS = 72_000;
const IDLE_POLL_MS = 25;

/** How often connections are checked against the timeouts, in milliseconds. */
export function checkingInterval(headersTimeout: number): number {
  return Math.min(1000, Math.ceil(headersTimeout / 4) || 1000);
}

export function createNodeServer({
  limits,
  tls,
  upgrades,
}: Pick<EngineOptions, 'limits' | 'tls'> & { upgrades?: boolean }): Server {
  const requestTimeout = toMilliseconds(limits.requestTimeout, 'limits.requestTimeout');
  const headersTimeout = Math.min(
    toMilliseconds(limits.headersTimeout, 'limits.headersTimeout'),
    requestTimeout || Infinity,
  );
  const options = {
    maxHeaderSize: limits.headers,
    headersTimeout,
    requestTimeout,
    keepAliveTimeout: KEEP_ALIVE_MS,
    connectionsCheckingInterval: checkingInterval(headersTimeout),
    ...(upgrades && { IncomingMessage: UpgradeAwareMessage as typeof IncomingMessage }),
  };
  if (!tls) return createServer(options);
  try {
    return https().createServer({ handshakeTimeout: headersTimeout, ...tls, ...options });
  } catch (cause) {
    const problem = `The tls setting cannot be used: ${messageOf(cause)}. Give the contents of the key and certificate, not their paths.`;
    throw new TarsierError('E_INVALID_SETTING', problem, { cause });
  }
}

/** The engine on node:http and node:https. */
export class NodeEngine implements Engine {
  draining = false;
  protected readonly server: Server;
  /** The server's own listeners for a new connection, which start to read HTTP from it. */
  protected readonly parserListeners: ((socket: Socket) => void)[];
  private readonly connections: NodeConnections;
  private drained: Promise<void> | undefined;
  private idleGrace = Infinity;

  constructor(protected readonly options: EngineOptions) {
    const { handle, limits } = options;
    this.server = createNodeServer(options)
      .on('request', (request, response) => this.admit(new NodeExchange(request, response, this)))
      .on('checkContinue', (request: IncomingMessage, response: ServerResponse) => {
        this.admit(new NodeExchange(request, response, this, true));
      })
      .on('clientError', (error: NodeJS.ErrnoException, socket) => answerClientError(error, socket, limits));
    this.parserListeners = this.server.listeners(options.tls ? 'secureConnection' : 'connection') as never;
    if (options.upgrades) {
      const serve = (request: IncomingMessage, response: ServerResponse): void =>
        handle(new NodeExchange(request, response, this));
      this.server.on('upgrade', (request, socket, head) => serveUpgrade(request, socket, head, serve));
    }
    this.connections = new NodeConnections(this.server);
    if (options.onConnection) this.server.on('connection', options.onConnection);
  }

  async listen(port: number, host: string): Promise<Address> {
    const address = await bind(this.server, port, host, this.options.tls !== undefined);
    this.server.on('error', this.options.onError);
    return address;
  }

  drain(idleGrace: number): Promise<void> {
    this.draining = true;
    this.idleGrace = Math.min(this.idleGrace, idleGrace);
    return (this.drained ??= this.closeWhenIdle());
  }

  cut(): void {
    this.connections.closeAll();
  }

  protected admit(exchange: NodeExchange): void {
    // Reading every waiting request before answering any is markedly faster under load than taking turns, and
    // by then a small body has arrived too. One immediate each keeps the async context that tracers have set.
    setImmediate(this.options.handle, exchange);
  }

  /** Destroys each socket on which no request has begun to arrive. */
  protected closeBetweenRequests(): void {
    this.server.closeIdleConnections();
  }

  private async closeWhenIdle(): Promise<void> {
    const { server } = this;
    // The HTTP server's own `close` would destroy every connection that it takes for idle.
    const closed = new Promise((resolve) => NetServer.prototype.close.call(server, resolve));
    const closeIdle = (): void =>
      this.connections.closeIdle(this.idleGrace, () => this.closeBetweenRequests());
    // An immediate runs after the event loop has read the requests that have already arrived.
    const sweep = (): unknown => setImmediate(closeIdle);
    const poll = clock.setInterval(sweep, IDLE_POLL_MS);
    setImmediate(sweep);
    await closed;
    clock.clearInterval(poll);
    server.close();
  }
}
