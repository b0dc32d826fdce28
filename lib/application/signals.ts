import { currentScope } from '../observability/scope';
import { clock } from '../support/clock';
import { workerAssignment } from '../support/worker-channel';

/** Why the process ends: it was asked to, or it can no longer be trusted. */
export type ExitCause = 'request' | 'failure';

/** A listening application, as the process sees it. */
export interface Resident {
  readonly app: object;
  /** Says whether all went well. */
  close(cause: ExitCause): Promise<boolean>;
  report(error: unknown, source: string): void;
}

const SIGNALS = ['SIGTERM', 'SIGINT'] as const;
/** A terminal and a parent process can both pass on one Ctrl-C. */
export const ECHO_MS = 500;
/** An error that recurs without end would starve the shutdown of its timers. */
const MOST_UNCAUGHT_ERRORS = 1000;

const residents = new Set<Resident>();
let signalledAt: number | undefined;
let exiting = false;
let failures = 0;

export function isExiting(): boolean {
  return exiting;
}

export function hasResidents(): boolean {
  return residents.size > 0;
}

/** Closes every listening application, and ends the process. */
export function closeAndExit(cause: ExitCause): void {
  if (cause === 'failure' && ++failures > MOST_UNCAUGHT_ERRORS) process.exit(1);
  if (exiting) return;
  exiting = true;
  void Promise.all([...residents].map((resident) => resident.close(cause))).then((clean) =>
    process.exit(failures > 0 || clean.includes(false) ? 1 : undefined),
  );
}

function onSignal(): void {
  signalledAt ??= clock.monotonic();
  // Whether a worker is cut short is for its primary to decide.
  if (clock.monotonic() - signalledAt > ECHO_MS && !workerAssignment()) process.exit(1);
  closeAndExit('request');
}

/** Node also raises a rejection here, unless a listener or `--unhandled-rejections` has dealt with it. */
function onUncaught(error: unknown, origin: string): void {
  const all = [...residents];
  (all.find(({ app }) => app === currentScope()?.app) ?? all[0])?.report(error, origin);
  // As in Node, a listener of the application's own takes over the decision to exit.
  if (process.listenerCount('uncaughtException') === 1) closeAndExit('failure');
}

function setListeners(method: 'on' | 'off'): void {
  for (const signal of SIGNALS) process[method](signal, onSignal);
  process[method]('uncaughtException', onUncaught);
}

/**
 * Closes and exits on SIGTERM, SIGINT or an uncaught error; a second signal exits at once. The result withdraws
 * the request.
 */
export function watchProcess(resident: Resident): () => void {
  if (residents.size === 0) setListeners('on');
  residents.add(resident);
  return () => {
    if (residents.delete(resident) && residents.size === 0) setListeners('off');
  };
}
