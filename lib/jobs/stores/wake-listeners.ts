import { clock } from '../../support/clock';
import type { Exchange, NewJob, WakeListener } from './job-store';

/** The queues to wake for these jobs, with `undefined` for those that are not due yet. */
export function wakingsFor(jobs: readonly NewJob[]): Set<string | undefined> {
  const queues = new Set<string | undefined>();
  for (const { queue, at, delay } of jobs) queues.add(at !== undefined || delay ? undefined : queue);
  return queues;
}

/** The same for the jobs that an exchange put back. */
export function wakingsAfter({ results }: Exchange): Set<string | undefined> {
  const queues = new Set<string | undefined>();
  for (const { job, outcome } of results) {
    if (outcome.kind === 'release') queues.add(job.queue);
    else if (outcome.kind === 'retry') queues.add(undefined);
  }
  return queues;
}

/** How long after telling other processes of new jobs a process waits before it does so again. */
const QUIET_MS = 5;

/** Tells this process's workers of new jobs at once, and other processes' as often as is of use to them. */
export class WakeListeners {
  readonly local = new Set<WakeListener>();
  private readonly unsent = new Set<string>();
  private sending: Promise<void> | undefined;

  /** @param send Takes the names of queues, and '' for news that takes a survey. */
  constructor(private readonly send?: (queues: string[]) => Promise<unknown>) {}

  announce(queues: Iterable<string | undefined>): void {
    for (const queue of queues) {
      for (const listener of this.local) listener(queue || undefined);
      if (this.send) this.unsent.add(queue ?? '');
    }
    if (this.unsent.size > 0) this.sending ??= this.sendAll();
  }

  async flush(): Promise<void> {
    await this.sending;
  }

  private async sendAll(): Promise<void> {
    while (this.unsent.size > 0) {
      const queues = [...this.unsent];
      this.unsent.clear();
      // Workers also poll, so a message that is lost only costs time.
      await this.send!(queues).catch(() => {});
      await clock.sleep(QUIET_MS);
    }
    this.sending = undefined;
  }
}
