import { randomBytes } from 'node:crypto';
import { createApp, type ApplicationOptions } from 'tarsier';
import { connect, database, Database } from 'tarsier/database';
import type { ClaimedJob, JobStore, NewJob, Outcome } from '../../../lib/jobs/stores/job-store';
import { createStore } from '../../../lib/jobs/stores/store-option';
import { describeEachDialect, isInThisRun } from '../../database/dialects';
import { later } from '../../fixtures/apps';
import { describeWithRedis, lastingRedis } from '../../middleware/shared-stores/redis-server';

export type StoreKind = 'sqlite' | 'postgres' | 'mysql' | 'redis';

/** An empty store for the running test. Plain data, so that another process can be given it. */
export interface Place {
  readonly kind: StoreKind | 'file';
  /** That of an app without a database, whose jobs are in a file of their own. */
  root?: string;
  /** That of the app's database, which on Redis holds no jobs. */
  url: string;
  store: { url: string; prefix: string } | undefined;
}

export const JOB_TABLES = ['tarsier_job_format', 'tarsier_jobs', 'tarsier_job_schedules'];

/** Declares the same specs for every store, on real servers. */
export function describeEachStore(
  title: string,
  specs: (place: Place) => void,
  only: StoreKind[] = ['sqlite', 'postgres', 'mysql', 'redis'],
) {
  describeEachDialect(
    title,
    (on) => {
      const place = { kind: on.dialect } as Place;
      beforeEach(async () => {
        place.url = on.url;
        await onDatabase(on.url, ...JOB_TABLES.map((table) => `drop table if exists ${table}`));
      });
      specs(place);
    },
    { only: only.filter((kind) => kind !== 'redis') },
  );
  if (!only.includes('redis') || !isInThisRun('redis')) return;
  describeWithRedis(`${title} on redis`, () => {
    const redis = lastingRedis();
    const place: Place = { kind: 'redis', url: 'sqlite::memory:', store: undefined };
    beforeEach(() => void (place.store = { url: redis.url, prefix: randomBytes(4).toString('hex') }));
    specs(place);
  });
}

/** The store of a new app, not yet opened, with connections of its own as another process would have. */
export async function storeAt(place: Omit<Place, 'kind'>, options: ApplicationOptions = {}, pool = {}) {
  const plugins = [database({ url: place.url, autoMigrate: false, pool })];
  const app = createApp({ logLevel: 'silent', plugins, ...options });
  later(() => app.close());
  await app.boot();
  const store = createStore(place.store, app);
  later(() => store.close());
  return { app, store, db: app.container.resolve(Database) };
}

/** Runs statements on a connection of their own. */
export async function onDatabase(url: string, ...statements: string[]) {
  const db = connect({ url });
  try {
    let rows: any[] = [];
    for (const sql of statements) rows = await db.execute(sql);
    return rows;
  } finally {
    await db.close();
  }
}

export function job(payload: string | number = 'x', more: Partial<NewJob> = {}): NewJob {
  return { name: 'Work', queue: 'default', priority: 0, payload: String(payload), context: null, ...more };
}

export const NOTHING = { lease: 60_000, results: [], started: [], claims: [] };

export async function claim(
  store: JobStore,
  limit = 100,
  { queue = 'default', ahead = false, lease = 60_000 } = {},
) {
  await store.survey();
  return (await store.exchange({ ...NOTHING, lease, claims: [{ queue, limit, ahead }] })).claimed[0];
}

/** Records one outcome for the jobs, and gives those that were no longer the caller's. */
export async function finish(store: JobStore, jobs: ClaimedJob[], outcome: Outcome = { kind: 'done' }) {
  return (await store.exchange({ ...NOTHING, results: jobs.map((job) => ({ job, outcome })) })).lost;
}

export const payloads = (jobs: { payload: string }[]) => jobs.map(({ payload }) => payload);

export const range = (length: number) => Array.from({ length }, (_, index) => index);
