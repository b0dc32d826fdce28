import { randomUUID } from 'node:crypto';
import type { JobJson, MinimalJob } from 'bullmq';
import { clock } from '../../../support/clock';
import type { Claim, ClaimedJob, Exchange, Exchanged, Outcome, Survey } from '../job-store';
import { note } from '../stored-values';
import { delayOf, toClaimed } from './job-records';
import type { RedisQueues } from './redis-queues';
import { HOLD, SURVEY, TAKE_LAPSED } from './scripts';

const LONGEST_PAUSE_MS = 1000;

/** As much of a job as BullMQ needs to move it. */
export function handleOf(id: string): MinimalJob {
  return { id, opts: { attempts: 0 } } as MinimalJob;
}

/** What an outcome changes in the job's hash. Set, not added to, so that it is safe to repeat. */
function fieldsFor(job: ClaimedJob, outcome: Outcome, now: number): string[] {
  const uncounted = outcome.kind === 'release' || ('error' in outcome && outcome.started === false);
  const fields = uncounted ? ['ats', String(job.attempt - 1)] : [];
  if (outcome.kind !== 'retry') return fields;
  return [
    ...fields,
    'stc',
    '0',
    'failedReason',
    note(outcome.error),
    'runAt',
    String(now + delayOf(outcome, now)),
  ];
}

async function record(queues: RedisQueues, job: ClaimedJob, outcome: Outcome, now: number): Promise<unknown> {
  const { id, token } = job;
  const backend = await queues.backend(job.queue);
  switch (outcome.kind) {
    case 'retry':
      return backend.moveToDelayed(id, now, delayOf(outcome, now), token);
    case 'dead':
      return backend.moveToFailed(handleOf(id), note(outcome.error), false, token, false);
    case 'release':
      return backend.moveJobFromActiveToWait(id, token);
    default:
      return backend.moveToCompleted(handleOf(id), null, true, token, false);
  }
}

/** BullMQ hands out one job per call. The calls go in growing bursts, since the queue may be nearly empty. */
async function claim(queues: RedisQueues, { queue, limit }: Claim): Promise<ClaimedJob[]> {
  const backend = await queues.backend(queue);
  const token = randomUUID();
  const jobs: ClaimedJob[] = [];
  for (let asked = 0; jobs.length === asked && asked < limit;) {
    const length = Math.min(limit - asked, 10 + asked * 4);
    asked += length;
    const answers = await Promise.all(Array.from({ length }, () => backend.moveToActive(token, token)));
    for (const [found, id] of answers as [JobJson | null, string][]) {
      if (found) jobs.push(toClaimed(found, id, queue, token));
    }
  }
  return jobs;
}

export async function runExchange(queues: RedisQueues, exchange: Exchange): Promise<Exchanged> {
  const { results, started, claims, lease } = exchange;
  const now = clock.now();
  const jobs = [...results.map(({ job }) => job), ...started];
  const entries = jobs.map((job, index) => {
    const outcome = results[index]?.outcome;
    return [job.queue, job.id, job.token, outcome ? fieldsFor(job, outcome, now) : []];
  });
  const held = (
    jobs.length > 0 ? await queues.client.eval(HOLD, 0, queues.base, lease, JSON.stringify(entries)) : []
  ) as number[];
  queues.lease = lease;
  const [, claimed] = await Promise.all([
    Promise.all(
      results.flatMap(({ job, outcome }, index) => (held[index] ? record(queues, job, outcome, now) : [])),
    ),
    Promise.all(claims.map((each) => claim(queues, each))),
  ]);
  return { claimed, lost: jobs.filter((_, index) => !held[index]) };
}

/** BullMQ makes due jobs ready as it claims, so a queue that has one counts as having work. */
export async function surveyQueues({ client, keys, base }: RedisQueues): Promise<Survey> {
  const answer = await client.eval(SURVEY, 2, keys.queues, keys.recovery, base, clock.now());
  const [queues, soonest, lapsed] = answer as [string[], number, number];
  const nextIn = soonest < 0 ? Infinity : Math.max(0, soonest - clock.now());
  return { queues: queues.sort(), nextIn, lapsed: lapsed === 1 };
}

/** Gives the queues of the jobs that it made ready. It reads every active job, so the fleet takes turns at it. */
export async function recoverLapsed(queues: RedisQueues, lease: number): Promise<string[]> {
  const { client, keys, base } = queues;
  const token = randomUUID();
  const pause = Math.min(Math.ceil(lease / 4), LONGEST_PAUSE_MS);
  const taken = await client.eval(TAKE_LAPSED, 2, keys.queues, keys.recovery, base, token, lease, pause);
  return Promise.all(
    (taken as [string, string][]).map(async ([queue, id]) => {
      await (await queues.backend(queue)).moveJobFromActiveToWait(id, token);
      return queue;
    }),
  );
}
