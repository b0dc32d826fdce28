import type { Logger } from '../../observability/logger';
import { clock } from '../../support/clock';
import { endsWithin } from '../../support/deadline';
import { TarsierError } from '../../support/tarsier-error';
import type { WorkerChannel } from '../../support/worker-channel';
import { StrandedConnections } from './stranded-connections';
import { WorkerProcess } from './worker-process';

const FIRST_DELAY_MS = 100;
const LONGEST_DELAY_MS = 10_000;
/** A worker that served for this long did not fail for the same reason as the one before it. */
const STEADY_MS = 30_000;
const LEAST_BOOT_PATIENCE_MS = 60_000;

/** Something that the primary does for its workers. It is given the channel of each as that one starts. */
export type WorkerService = (channel: WorkerChannel, ended: Promise<unknown>) => void;

export interface SupervisorOptions {
  readonly size: number;
  /** Laid over this process's variables. */
  readonly variables: NodeJS.ProcessEnv;
  readonly services: readonly WorkerService[];
  readonly logger: Logger;
  /** How many milliseconds a worker has for closing. */
  readonly timeout: number;
}

/** A place for one worker, and for those that follow it. */
interface Slot {
  /** Undefined while a replacement is awaited. */
  worker?: WorkerProcess;
  failures: number;
  timer?: NodeJS.Timeout;
}

/** Keeps a number of workers serving. */
export class Supervisor {
  private readonly slots: Slot[];
  private readonly living = new Set<WorkerProcess>();
  private readonly stranded = new StrandedConnections();
  private bootPatience = Infinity;
  private stopping = false;
  /** True while the workers are being started or restarted. */
  private busy = true;
  private restartWanted = false;

  constructor(private readonly options: SupervisorOptions) {
    this.slots = Array.from({ length: options.size }, () => ({ failures: 0 }));
  }

  /** The first worker boots alone, so that an error in the application is met, and printed, once. */
  async start(): Promise<void> {
    process.on('exit', this.killAll);
    const began = clock.monotonic();
    const fill = async (slot: Slot): Promise<void> => this.seat(slot, await this.launch());
    await fill(this.slots[0]!);
    await Promise.all(this.slots.slice(1).map(fill));
    this.bootPatience = Math.max(LEAST_BOOT_PATIENCE_MS, 3 * (clock.monotonic() - began));
    void this.restartWhileWanted();
  }

  /** Replaces the workers one by one. Asked for during a restart, it follows that one. */
  restart(): void {
    this.restartWanted = true;
    if (!this.busy) void this.restartWhileWanted();
  }

  /** Says whether every worker closed in time and without error. */
  async stop(timeout: number): Promise<boolean> {
    this.stopping = true;
    for (const { timer } of this.slots) clock.clearTimeout(timer);
    const clean = await Promise.all([...this.living].map((worker) => this.dismiss(worker, 'stop', timeout)));
    process.off('exit', this.killAll);
    return clean.every(Boolean);
  }

  private readonly killAll = (): void => {
    for (const worker of this.living) worker.kill();
  };

  private async dismiss(worker: WorkerProcess, manner: 'stop' | 'retire', timeout: number): Promise<boolean> {
    if (await worker.dismiss(manner, timeout)) return true;
    const { reason } = await worker.ended;
    this.options.logger.warn('A worker did not close cleanly', { worker: worker.pid, reason });
    return false;
  }

  /** Gives a worker that is listening. */
  private async launch(): Promise<WorkerProcess> {
    if (this.stopping)
      throw new TarsierError('E_WORKER_BOOT', 'The server is closing, and starts no worker.');
    const worker = new WorkerProcess(this.options.variables, this.stranded);
    this.living.add(worker);
    void worker.ended.then(() => this.living.delete(worker));
    for (const service of this.options.services) service(worker.channel, worker.ended);
    if (await endsWithin(this.bootPatience, worker.ready)) return worker;
    worker.kill();
    const seconds = Math.round(this.bootPatience / 1000);
    throw new TarsierError('E_WORKER_BOOT', `A worker was still booting after ${seconds} s, and was killed.`);
  }

  private seat(slot: Slot, worker: WorkerProcess): void {
    const since = clock.monotonic();
    clock.clearTimeout(slot.timer);
    slot.worker = worker;
    void worker.leaving.then(async () => {
      if (slot.worker !== worker || this.stopping) return;
      slot.worker = undefined;
      if (clock.monotonic() - since > STEADY_MS) slot.failures = 0;
      const delay = this.replaceLater(slot);
      // It has a deadline of its own, which a blocked event loop would miss.
      if (!(await endsWithin(this.options.timeout, worker.ended))) worker.kill();
      const { reason } = await worker.ended;
      if (!this.stopping)
        this.options.logger.error('A worker ended, and is replaced', { worker: worker.pid, reason, delay });
    });
  }

  /** Gives the delay. */
  private replaceLater(slot: Slot): number {
    const delay = Math.min(FIRST_DELAY_MS * 2 ** slot.failures++, LONGEST_DELAY_MS);
    slot.timer = clock.setTimeout(() => void this.replace(slot), delay);
    return delay;
  }

  private async replace(slot: Slot): Promise<void> {
    try {
      const worker = await this.launch();
      // A restart may have filled the place meanwhile, with newer code.
      if (slot.worker) await this.dismiss(worker, 'retire', this.options.timeout);
      else this.seat(slot, worker);
    } catch (error) {
      if (this.stopping || slot.worker) return;
      const delay = this.replaceLater(slot);
      this.options.logger.error('A replacement worker failed to boot, and is tried again', { error, delay });
    }
  }

  private async restartWhileWanted(): Promise<void> {
    const { logger } = this.options;
    this.busy = true;
    while (this.restartWanted && !this.stopping) {
      this.restartWanted = false;
      logger.info('Restarting the workers');
      try {
        for (const slot of this.slots) await this.renew(slot);
        if (!this.stopping) logger.info('Restarted the workers');
      } catch (error) {
        if (!this.stopping) logger.error('A new worker failed to boot, so the old ones are kept', { error });
      }
    }
    this.busy = false;
  }

  /** The old worker leaves only once the new one is listening. */
  private async renew(slot: Slot): Promise<void> {
    const fresh = await this.launch();
    const old = slot.worker;
    slot.failures = 0;
    this.seat(slot, fresh);
    if (old) await this.dismiss(old, 'retire', this.options.timeout);
  }
}
