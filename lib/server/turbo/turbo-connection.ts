import type { Socket } from 'node:net';
import { clock } from '../../support/clock';
import type { NodeExchange } from '../node-exchange';
import { parseRequest, type PlainSizes } from './request-parser';
import { TurboExchange } from './turbo-exchange';

/** What a connection needs of its engine. */
export interface ConnectionHost {
  readonly draining: boolean;
  readonly sizes: PlainSizes;
  /** How many milliseconds the rest of a request may take, before Node and its timeouts take over. */
  readonly patience: number;
  /** Calls `serve` soon, outside the async context of any request. */
  schedule(connection: TurboConnection): void;
  dispatch(exchange: TurboExchange): void;
  /** Gives the socket to node:http. With `replay`, that reads this request at once, and it is returned. */
  handOver(connection: TurboConnection, unread: Buffer, replay: Buffer | undefined): NodeExchange | undefined;
  forget(connection: TurboConnection): void;
}

const EMPTY = Buffer.alloc(0);
/** Reading stops once this much is waiting behind a response. */
const MAX_WAITING = 64 * 1024;
/** Pipelined responses are written together, up to this many characters. */
const MAX_BATCH = 16 * 1024;
/** Each piece of a request has it parsed again, so one that trickles in goes to Node. */
const MAX_PIECES = 32;

function ignore(): void {}

/** Serves the plain requests of one socket, one at a time, until one is for node:http. */
export class TurboConnection {
  /** Whether nothing has arrived yet. */
  fresh = true;
  /** When the engine first found it idle. Anything that arrives clears it. */
  idleSince: number | undefined = undefined;
  /** Whether the engine is about to call `serve`. */
  scheduled = false;
  private input: Buffer = EMPTY;
  private offset = 0;
  private output = '';
  private current: TurboExchange | undefined = undefined;
  private serving = false;
  private paused = false;
  /** False once it takes no more requests, because it is closing or is Node's. */
  private open = true;
  private pieces = 0;
  private deadline: NodeJS.Timeout | undefined = undefined;

  constructor(
    readonly socket: Socket,
    readonly host: ConnectionHost,
  ) {
    socket.on('data', this.onData).on('end', this.wake).on('drain', this.wake);
    socket.on('error', ignore).on('close', this.onClose);
  }

  /** Whether it is between requests, with nothing left to send. */
  get idle(): boolean {
    return !this.current && this.input === EMPTY && this.socket.writableLength === 0;
  }

  /** Starts each waiting request in turn, for as long as they are answered at once and the client keeps up. */
  serve(): void {
    const { socket } = this;
    let obstacle: 'incomplete' | 'doubtful' | undefined;
    this.serving = true;
    while (this.open && !this.current && this.input !== EMPTY && this.canWrite() && !obstacle) {
      obstacle = this.startNext();
    }
    this.serving = false;
    this.flush();
    if (!this.open || socket.destroyed) return;

    const ended = socket.readableEnded;
    if (obstacle && (obstacle === 'doubtful' || ended || ++this.pieces > MAX_PIECES))
      return void this.leave();
    // As in Node, a client that has stopped sending is taken to have left, and gets only what is ready.
    if (ended && (this.current || !socket.writableNeedDrain)) return this.close();
    if (obstacle) this.deadline ??= clock.setTimeout(this.losePatience, this.host.patience);
    if (this.paused && (obstacle || this.input.length - this.offset <= MAX_WAITING)) {
      this.paused = false;
      socket.resume();
    }
  }

  /** Sends a whole response. Its head is ASCII if its body is a string. */
  write(head: string, body: string | Uint8Array | undefined): void {
    if (typeof body === 'string') {
      this.output += head + body;
      if (!this.serving || this.output.length > MAX_BATCH) this.flush();
      return;
    }
    const { socket } = this;
    if (!socket.writable) return;
    socket.cork();
    this.flush();
    socket.write(head, 'latin1');
    if (body) socket.write(body);
    socket.uncork();
  }

  flush(): void {
    if (this.output === '') return;
    if (this.socket.writable) this.socket.write(this.output);
    this.output = '';
  }

  /** The current request's response has been written. */
  answered(closes: boolean): void {
    // An answer that came too late stays current, so that it hears of the close.
    if (!this.socket.writable) return;
    this.current = undefined;
    if (closes) this.close();
    else if (!this.serving && (this.input !== EMPTY || this.paused)) this.wake();
  }

  /** Calls the listeners if the connection closes before all that has been written so far is out. */
  unlessDelivered(listeners: (() => void)[]): void {
    const { socket } = this;
    const abort = (): void => listeners.splice(0).forEach((listener) => listener());
    this.flush();
    if (socket.writableLength === 0 && !socket.errored) return;
    socket.setMaxListeners(0).once('close', abort);
    const delivered = (error?: Error | null): unknown =>
      error || socket.destroyed || socket.off('close', abort);
    if (socket.writable) socket.write('', delivered);
    else socket.once('finish', delivered);
  }

  /** Has Node read the current request again, and keep the connection. Undefined if the client has left. */
  replayToNode(request: Buffer): NodeExchange | undefined {
    return this.socket.writable ? this.leave(request) : undefined;
  }

  private canWrite(): boolean {
    return this.socket.writable && !this.socket.writableNeedDrain;
  }

  private startNext(): 'incomplete' | 'doubtful' | undefined {
    const { input, offset } = this;
    const request = parseRequest(input, offset, this.host.sizes);
    if (typeof request === 'string') return request;
    if (this.pieces > 0) this.stopWaiting();
    this.offset = request.end < input.length ? request.end : 0;
    if (this.offset === 0) this.input = EMPTY;
    this.host.dispatch((this.current = new TurboExchange(this, request, input, offset)));
    return undefined;
  }

  private stopWaiting(): void {
    clock.clearTimeout(this.deadline);
    this.deadline = undefined;
    this.pieces = 0;
  }

  private leave(replay?: Buffer): NodeExchange | undefined {
    const { socket } = this;
    this.flush();
    // Node's parser reads past the stream's own buffer, so all that is unread must reach it first, in one piece.
    socket.pause();
    while (socket.read() !== null);
    socket.off('data', this.onData).off('end', this.wake).off('drain', this.wake);
    socket.off('error', ignore).off('close', this.onClose);
    const unread = this.input.subarray(this.offset);
    this.retire();
    return this.host.handOver(this, unread, replay);
  }

  private close(): void {
    this.flush();
    this.retire();
    // Closing with bytes unread would reset the connection, and the client could lose its answer.
    this.socket.resume().destroySoon();
  }

  private retire(): void {
    this.open = false;
    this.input = EMPTY;
    this.stopWaiting();
  }

  private readonly onData = (chunk: Buffer): void => {
    if (!this.open) return;
    this.fresh = false;
    this.idleSince = undefined;
    this.input = this.input === EMPTY ? chunk : Buffer.concat([this.input.subarray(this.offset), chunk]);
    this.offset = 0;
    if (this.input.length > MAX_WAITING) {
      this.paused = true;
      this.socket.pause();
    }
    this.wake();
  };

  private readonly wake = (): void => this.host.schedule(this);

  private readonly losePatience = (): void => {
    this.pieces = MAX_PIECES;
    this.wake();
  };

  private readonly onClose = (): void => {
    this.retire();
    this.host.forget(this);
    this.current?.abort();
  };
}
