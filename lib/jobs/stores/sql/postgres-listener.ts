import type { Database } from '../../../database/database';
import type { Connection } from '../../../database/drivers/driver';
import { clock } from '../../../support/clock';
import type { WakeListener } from '../job-store';

const CHANNEL = 'tarsier_jobs';
const RECONNECT_MS = 1000;

/**
 * Sent after the commit, on a connection of its own. A transaction that notifies holds a server-wide lock
 * through its commit, which would make users' commits queue for each other.
 */
export function notify(db: Database, queues: readonly string[]): Promise<unknown> {
  const sql = `select pg_notify('${CHANNEL}', queue) from unnest($1::text[]) as queue`;
  return db.$background.session(async (runner) => runner.execute(sql, [queues], 'arrays'));
}

/** Listens, and does so again whenever the connection is lost, until the function that it gives is called. */
export function listen(db: Database, heard: WakeListener): () => Promise<void> {
  let connection: Connection | undefined;
  let timer: NodeJS.Timeout | undefined;
  let ended = false;

  const again = (): void => {
    if (!ended) timer = clock.setTimeout(() => void (connecting = connect()), RECONNECT_MS);
  };
  const connect = async (): Promise<void> => {
    try {
      connection = await db.$background.listen(CHANNEL, heard, again);
      // Jobs may have come while nobody listened.
      heard();
    } catch {
      // The worker's own statements report an outage, and it polls meanwhile.
      again();
    }
  };
  let connecting = connect();

  return async () => {
    ended = true;
    clock.clearTimeout(timer);
    await connecting;
    await connection?.close();
  };
}
