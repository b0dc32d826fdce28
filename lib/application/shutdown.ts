import type { Logger } from '../observability/logger';
import type { Engine } from '../server/engine';
import { clock } from '../support/clock';
import { endsWithin } from '../support/deadline';
import type { DrainListeners } from './drain-listeners';

export interface ClosingStep {
  readonly name: string;
  readonly run: () => unknown;
}

export interface ShutdownPlan {
  readonly timeout: number;
  readonly idleGrace: number;
  readonly engines: readonly Engine[];
  readonly listeners: DrainListeners;
  /** Resolves once neither a request nor the boot is running. */
  readonly idle: () => Promise<void>;
  /** Asked for once the requests have drained, since those can still build services. */
  readonly steps: () => readonly ClosingStep[];
  readonly logger: Logger;
  readonly report: (error: unknown, step: string) => void;
}

/** The rest of the timeout is kept for closing connections to databases and the like. */
const DRAIN_SHARE = 0.8;
/** For requests and jobs that were cut off to notice, log their line and release their services. */
const ABORT_SHARE = 0.05;
/** A step that hangs leaves the rest of the remaining time to those after it. */
const STEP_SHARE = 0.75;

async function drain(plan: ShutdownPlan): Promise<boolean> {
  const { timeout, idleGrace, engines, listeners, idle, logger } = plan;
  const grace = Math.min(idleGrace, timeout / 4);
  const cutOff = new AbortController();
  const stopped = Promise.all(engines.map((engine) => engine.drain(grace)));
  listeners.begin(cutOff.signal);
  const drained = stopped.then(idle).then(() => listeners.ended());
  if (await endsWithin(timeout * DRAIN_SHARE, drained)) return drained;
  logger.warn('Work was still running as shutdownTimeout ran out, and was cut off');
  cutOff.abort();
  for (const engine of engines) engine.cut();
  await endsWithin(timeout * ABORT_SHARE, drained);
  return false;
}

/** Drains, then takes the steps in order. One that fails or hangs stops no other. Says whether all went well. */
export async function shutDown(plan: ShutdownPlan): Promise<boolean> {
  const deadline = clock.monotonic() + plan.timeout;
  let clean = await drain(plan);
  for (const { name, run } of plan.steps()) {
    try {
      if (await endsWithin((deadline - clock.monotonic()) * STEP_SHARE, run())) continue;
      plan.logger.warn(`${name} did not close within shutdownTimeout`);
    } catch (error) {
      plan.report(error, name);
    }
    clean = false;
  }
  return clean;
}
