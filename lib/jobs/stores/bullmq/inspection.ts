import { clock } from '../../../support/clock';
import type { JobListing, JobState, QueueCounts, StoredJob } from '../job-store';
import { handleOf } from './exchange';
import { isJobId, toStored } from './job-records';
import { answersOf, type RedisQueues } from './redis-queues';
import { FORGET_PAST, SET_RUN_AT } from './scripts';

const IDS_PER_CALL = 10_000;
const JOBS_PER_CALL = 500;

/** Where BullMQ keeps the ids of the jobs in each state. Its tools put jobs in `wait`. */
const PLACES: [name: string, state: JobState, isList: boolean][] = [
  ['prioritized', 'ready', false],
  ['wait', 'ready', true],
  ['delayed', 'delayed', false],
  ['active', 'running', true],
  ['failed', 'kept', false],
];

type Found = [queue: string, state: JobState];

/** The highest score of a delayed job that is due. */
function dueScore(): number {
  return (clock.now() + 1) * 4096 - 1;
}

async function findAll(
  queues: RedisQueues,
  queue: string,
  wanted: JobState | undefined,
  found: Map<string, Found>,
): Promise<void> {
  const places = PLACES.filter(
    ([, state]) => !wanted || wanted === state || (wanted === 'ready' && state === 'delayed'),
  );
  for (let from = 0, isFull = true; isFull; from += IDS_PER_CALL) {
    // As one transaction, or a job that moved between two reads would be missed.
    const multi = queues.client.multi();
    for (const [place, , isList] of places) {
      multi[isList ? 'lrange' : 'zrange'](queues.key(queue, place), from, from + IDS_PER_CALL - 1);
    }
    const pages = answersOf(await multi.exec()) as string[][];
    pages.forEach((ids, index) => ids.forEach((id) => found.set(id, [queue, places[index]![1]])));
    isFull = pages.some((ids) => ids.length === IDS_PER_CALL);
  }
}

async function findOne(
  queues: RedisQueues,
  queue: string,
  id: string,
  found: Map<string, Found>,
): Promise<void> {
  if (!isJobId(id) || !(await queues.client.exists(queues.key(queue, id)))) return;
  const place = await (await queues.backend(queue)).getState(id);
  found.set(id, [queue, PLACES.find(([name]) => name === place)?.[1] ?? 'ready']);
}

/** The matching jobs, a batch at a time. Only their ids are all in memory at once. */
async function* matching(queues: RedisQueues, listing: JobListing): AsyncGenerator<StoredJob[]> {
  const { ids, name, state } = listing;
  const found = new Map<string, Found>();
  for (const queue of await queues.names()) {
    if (queue !== (listing.queue ?? queue)) continue;
    if (ids) await Promise.all(ids.map((id) => findOne(queues, queue, id, found)));
    else await findAll(queues, queue, state, found);
  }
  const sorted = [...found.keys()].sort();
  for (let from = 0; from < sorted.length; from += JOBS_PER_CALL) {
    const batch = sorted.slice(from, from + JOBS_PER_CALL);
    const reads = batch.map((id) => ['hgetall', queues.key(found.get(id)![0], id)]);
    const hashes = answersOf(await queues.client.pipeline(reads).exec()) as Record<string, string>[];
    const now = clock.now();
    yield batch
      .flatMap((id, index) => (hashes[index]!.data ? toStored(hashes[index]!, id, ...found.get(id)!) : []))
      .map((job): StoredJob =>
        job.state === 'delayed' && job.runAt <= now ? { ...job, state: 'ready' } : job,
      )
      .filter((job) => job.name === (name ?? job.name) && job.state === (state ?? job.state));
  }
}

export async function listJobs(queues: RedisQueues, listing: JobListing): Promise<StoredJob[]> {
  const { limit = Infinity } = listing;
  const jobs: StoredJob[] = [];
  for await (const batch of matching(queues, listing)) if (jobs.push(...batch) >= limit) break;
  return jobs.slice(0, limit);
}

export async function countQueue(queues: RedisQueues, queue: string): Promise<QueueCounts> {
  const multi = queues.client.multi().zcount(queues.key(queue, 'delayed'), '-inf', dueScore());
  for (const [place, , isList] of PLACES) multi[isList ? 'llen' : 'zcard'](queues.key(queue, place));
  const [due = 0, ...sizes] = answersOf(await multi.exec()) as number[];
  const counts = { queue, ready: due, delayed: 0 - due, running: 0, kept: 0 };
  PLACES.forEach(([, state], index) => (counts[state] += sizes[index]!));
  return counts;
}

/** Says whether it changed the job. */
type Change = (queues: RedisQueues, job: StoredJob) => Promise<boolean>;

/** BullMQ refuses with a negative code when someone else has moved the job meanwhile. */
function unlessMoved(error: unknown): false {
  if (typeof (error as { code?: unknown }).code === 'number') return false;
  throw error;
}

export const CHANGES = {
  retry: async (queues, { queue, id }) => {
    const keys = [queues.key(queue, id), queues.key(queue, 'failed')];
    if (!(await queues.client.eval(FORGET_PAST, 2, ...keys, id, clock.now()))) return false;
    const afresh = { resetAttemptsMade: true, resetAttemptsStarted: true };
    await (await queues.backend(queue)).retryFinishedJob(handleOf(id), 'failed', afresh);
    return true;
  },
  hasten: async (queues, { queue, id }) => {
    await (await queues.backend(queue)).promote(id);
    await queues.client.eval(SET_RUN_AT, 1, queues.key(queue, id), clock.now());
    return true;
  },
  discard: async (queues, { queue, id }) => {
    return (await (await queues.backend(queue)).remove(id, false)) === 1;
  },
} satisfies Record<string, Change>;

export async function changeJobs(queues: RedisQueues, change: Change, listing: JobListing): Promise<number> {
  let count = 0;
  for await (const batch of matching(queues, listing)) {
    const changed = await Promise.all(batch.map((job) => change(queues, job).catch(unlessMoved)));
    count += changed.filter(Boolean).length;
  }
  return count;
}
