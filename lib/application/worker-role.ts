import cluster from 'node:cluster';
import { describeFailure } from '../server/workers/boot-failure';
import { Terminal } from '../server/workers/terminal';
import { clock } from '../support/clock';
import { endsWithin } from '../support/deadline';
import { channelToPrimary, type WorkerChannel } from '../support/worker-channel';
import type { Lifecycle } from './lifecycle';
import { closeAndExit } from './signals';

/** Nobody is waiting for a worker whose replacement is serving, so its clients get longer to move over. */
const RETIREMENT_IDLE_GRACE_MS = 2000;

let assigned = false;

function ignore(): void {}

/** The application does not count as closing while its clients move over: the server as a whole is healthy. */
async function retire(lifecycle: Lifecycle): Promise<void> {
  const start = clock.monotonic();
  const idleGrace = Math.min(RETIREMENT_IDLE_GRACE_MS, lifecycle.timeout / 5);
  await endsWithin(idleGrace, Promise.all(lifecycle.engines.map((engine) => engine.drain(idleGrace))));
  await lifecycle.close({ idleGrace, within: lifecycle.timeout - (clock.monotonic() - start) });
}

function followPrimary(primary: WorkerChannel, lifecycle: Lifecycle): void {
  const worker = cluster.worker!;
  primary.on('stop', () => closeAndExit('request'));
  primary.on('retire', () => void retire(lifecycle));
  // A terminal sends it to every process, and the primary acts on it.
  process.on('SIGHUP', ignore);
  new Terminal().releaseAtExit();
  // Writing to a primary that has died fails, just before the disconnection shows.
  worker.on('error', ignore).once('disconnect', () => {
    // Without this, node:cluster exits on the spot.
    worker.exitedAfterDisconnect = true;
    closeAndExit('failure');
  });
}

function leave(primary: WorkerChannel, lifecycle: Lifecycle): void {
  // The answer comes after every connection that the primary had sent this way, so each has been handed back.
  const heard = primary.ask('leaving').catch(ignore);
  lifecycle.onClose('The channel to the primary process', () => heard);
  closeAndExit('request');
}

/**
 * Serves for the primary, and ends the process when the application closes. It never settles: what follows
 * `listen` in the script, other calls of `listen` included, is the primary's to run.
 */
export function serveAsWorker(lifecycle: Lifecycle, listen: () => Promise<unknown>): Promise<never> {
  if (!assigned) {
    assigned = true;
    const primary = channelToPrimary()!;
    followPrimary(primary, lifecycle);
    listen().then(
      () => {
        lifecycle.closingListeners.add(() => leave(primary, lifecycle));
        primary.tell('ready');
      },
      async (error) => {
        await primary.ask('failed', describeFailure(error)).catch(ignore);
        process.exit(1);
      },
    );
  }
  return new Promise(ignore);
}
