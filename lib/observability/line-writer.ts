import { writeSync } from 'node:fs';
import { setImmediate } from 'node:timers';
import { clock } from '../support/clock';

const BATCH_LENGTH = 16 * 1024;
// A pipe takes a write of up to PIPE_BUF bytes whole or not at all, so workers that share one never mix lines.
const ATOMIC_BYTES = 4096;
const NEWLINE = 10;
const RETRY_MS = 2;

export interface LineWriterOptions {
  /** How many bytes may wait for a slow reader before writing blocks. */
  backlogLimit: number;
  /** For how many milliseconds to wait for a reader that takes nothing. */
  patience: number;
  /** The line that stands in for those that a stalled reader missed. */
  describeLoss(lines: number): string;
}

/**
 * Writes lines to a file descriptor in batches. Every write is synchronous, so none is in flight when the
 * process exits, and it holds a timer and an exit listener only while lines are waiting.
 *
 * pino's own destination does not fit: it retries a full pipe for ever, and keeps its exit listener.
 */
export class LineWriter {
  private batch = '';
  private backlog: Buffer[] = [];
  private backlogBytes = 0;
  private writtenBytes = 0;
  private lostLines = 0;
  /** The reader outlasted our patience, and has taken nothing since. */
  private stalled = false;
  private midLine = false;
  private closed = false;
  private watchingExit = false;
  private immediate: NodeJS.Immediate | undefined;
  private retry: NodeJS.Timeout | undefined;

  constructor(
    private readonly descriptor: number,
    private readonly options: LineWriterOptions,
  ) {}

  /** @param urgent Writes now, rather than at the end of this turn of the event loop. */
  write(line: string, urgent: boolean): void {
    if (this.closed) return;
    this.batch += line;
    // An exit listener that is added while the process exits is never called.
    if ((process as { _exiting?: boolean })._exiting) this.drain();
    else if (urgent || this.batch.length >= BATCH_LENGTH) this.send();
    else if (this.immediate === undefined) {
      this.immediate = setImmediate(this.send);
      this.watchExit(true);
    }
  }

  flush(): Promise<void> | undefined {
    this.send();
    return this.backlogBytes > 0 ? this.awaitReader() : undefined;
  }

  private readonly send = (): void => {
    this.enqueueBatch();
    this.writeBacklog();
    if (this.backlogBytes > this.options.backlogLimit) this.blockUntil(this.options.backlogLimit);
    this.settle();
  };

  private readonly drain = (): void => {
    this.enqueueBatch();
    this.writeBacklog();
    this.blockUntil(0);
    this.settle();
  };

  private enqueueBatch(): void {
    if (this.batch !== '') this.enqueue(this.batch);
    this.batch = '';
  }

  private enqueue(text: string): void {
    const bytes = Buffer.from(text);
    this.backlog.push(bytes);
    this.backlogBytes += bytes.length;
  }

  /** Writes as much as the reader takes without waiting. */
  private writeBacklog(): void {
    for (let bytes = this.backlog[0]; bytes !== undefined; bytes = this.backlog[0]) {
      const written = this.writeSome(bytes);
      if (written === 0) return;
      if (written === bytes.length) this.backlog.shift();
      else this.backlog[0] = bytes.subarray(written);
      this.backlogBytes -= written;
      this.writtenBytes += written;
      this.midLine = bytes[written - 1] !== NEWLINE;
      this.stalled = false;
      if (this.lostLines > 0) this.enqueue(this.options.describeLoss(this.lostLines));
      this.lostLines = 0;
    }
  }

  private writeSome(bytes: Buffer): number {
    const wholeLines = bytes.lastIndexOf(NEWLINE, ATOMIC_BYTES - 1) + 1 || bytes.indexOf(NEWLINE) + 1;
    try {
      return writeSync(this.descriptor, bytes, 0, wholeLines || bytes.length);
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code === 'EAGAIN' || code === 'EBUSY' || code === 'EINTR') return 0;
      // A full disk may recover. A reader that has gone does not come back.
      this.closed = code === 'EPIPE' || code === 'EBADF' || code === 'ECONNRESET';
      this.dropBeyond(0);
      return 0;
    }
  }

  private blockUntil(bytesLeft: number): void {
    const keepWaiting = this.patience();
    const sleeper = new Int32Array(new SharedArrayBuffer(4));
    while (this.backlogBytes > bytesLeft && keepWaiting()) {
      Atomics.wait(sleeper, 0, 0, RETRY_MS);
      this.writeBacklog();
    }
    this.dropBeyond(bytesLeft);
  }

  private async awaitReader(): Promise<void> {
    const keepWaiting = this.patience();
    const goal = this.writtenBytes + this.backlogBytes;
    while (this.backlogBytes > 0 && this.writtenBytes < goal && keepWaiting()) {
      await clock.sleep(RETRY_MS);
      this.writeBacklog();
    }
    if (this.stalled) this.dropBeyond(0);
    this.send();
  }

  /** Gives a test that holds for as long as the reader keeps taking something. */
  private patience(): () => boolean {
    let written = this.writtenBytes;
    let since = clock.monotonic();
    return () => {
      if (this.writtenBytes !== written) [written, since] = [this.writtenBytes, clock.monotonic()];
      this.stalled ||= clock.monotonic() - since > this.options.patience;
      return !this.stalled;
    };
  }

  /** Gives up the newest lines. */
  private dropBeyond(bytesLeft: number): void {
    while (this.backlogBytes > bytesLeft) {
      const bytes = this.backlog.pop()!;
      this.backlogBytes -= bytes.length;
      for (let at = bytes.indexOf(NEWLINE); at !== -1; at = bytes.indexOf(NEWLINE, at + 1)) this.lostLines++;
    }
  }

  private settle(): void {
    const waiting = this.backlogBytes > 0;
    // What follows a line that was given up half written must start on a line of its own.
    if (!waiting && this.midLine && this.batch === '') [this.batch, this.midLine] = ['\n', false];
    // Clearing it makes Node loop for ever, if the immediate before it has just thrown.
    this.immediate?.unref();
    clock.clearTimeout(this.retry);
    this.immediate = undefined;
    // The timer does not keep the process alive: the exit listener writes what is left.
    this.retry = waiting ? clock.setTimeout(this.send, RETRY_MS).unref() : undefined;
    this.watchExit(waiting);
  }

  private watchExit(watch: boolean): void {
    if (watch === this.watchingExit) return;
    this.watchingExit = watch;
    if (watch) process.prependListener('exit', this.drain);
    else process.removeListener('exit', this.drain);
  }
}
