import type { ChainableCommander } from 'ioredis';
import { clock } from '../../../support/clock';
import type { NewJob } from '../job-store';
import { toRecord } from './job-records';
import { answersOf, FORMAT, type RedisQueues } from './redis-queues';
import { BEGIN_TICK, END_TICK } from './scripts';

/**
 * Adds the jobs in one Redis transaction, and gives their ids. With a tick there is one job, and the answer is
 * undefined if the tick was taken.
 */
async function add(
  queues: RedisQueues,
  jobs: readonly NewJob[],
  tick?: readonly [schedule: string, time: number],
): Promise<(string | null)[] | undefined> {
  const names = [...new Set(jobs.map(({ queue }) => queue))];
  const backends = await Promise.all(names.map((name) => queues.backend(name)));
  const now = clock.now();
  const entries = jobs.map((job) => ({
    record: toRecord(job, now),
    backend: backends[names.indexOf(job.queue)]!,
  }));
  const firstKey = queues.key(names[0]!, entries[0]!.record.id);

  // BullMQ's own bulk add is a pipeline, of which a part may arrive.
  const multi = (await backends[0]!.client).multi();
  const commands = multi as unknown as ChainableCommander;
  commands.set(queues.keys.format, FORMAT, 'NX').sadd(queues.keys.queues, names);
  if (tick) commands.eval(BEGIN_TICK, 2, queues.keys.schedules, firstKey, ...tick);
  await Promise.all(
    entries.map(({ record, backend }) => backend.addJobToTransaction(multi, record, record.id)),
  );
  if (tick) commands.eval(END_TICK, 1, firstKey);

  const replies = (await commands.exec())!;
  const added = replies.splice(tick ? 3 : 2, entries.length);
  const others = answersOf(replies);
  if (tick && others.at(-1) === 0) return undefined;
  return Promise.all(
    entries.map(async ({ record, backend }, index) => {
      const [error, answer] = added[index]!;
      // Only outside a transaction does the client notice that the server has forgotten a script, and send it again.
      if (error && !error.message.startsWith('NOSCRIPT')) throw error;
      const id = error ? await backend.addJob(record, record.id) : answer;
      // For a duplicate, BullMQ answers with the id of the job that holds the key.
      return id === record.id ? record.id : null;
    }),
  );
}

export async function insertJobs(queues: RedisQueues, jobs: readonly NewJob[]): Promise<(string | null)[]> {
  return (await add(queues, jobs))!;
}

export async function insertTick(
  queues: RedisQueues,
  schedule: string,
  tick: number,
  job: NewJob,
): Promise<boolean> {
  return (await add(queues, [job], [schedule, tick])) !== undefined;
}
