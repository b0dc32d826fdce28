import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { Observe } from 'tarsier';
import { until } from '../../fixtures/apps';
import { stopClock } from '../../fixtures/clock';
import { describeEachStore, range } from '../stores/each-store';
import { gate, workerApp } from './worker-app';

describeEachStore('A worker', (place) => {
  it('starts a job after the commit of its transaction, and never after a rollback', async () => {
    const events = [];
    const { db, enqueue, count } = await workerApp(place, (text) => events.push(text));
    await db.transaction(() => enqueue(['undone']).then(() => Promise.reject(new Error()))).catch(() => {});
    await db.transaction(async () => {
      await enqueue(['performed']);
      await sleep(100);
      events.push('committing');
    });
    await until(async () => events.length > 1 && (await count(undefined)) === 0);
    expect(events).toEqual(['committing', 'performed']);
  });

  it('runs a delayed job when it is due, and one of 40 days not at all', async () => {
    const started = [];
    const { enqueue, count } = await workerApp(place, (text) => started.push([text, Date.now()]));
    const at = new Date(Date.now() + 200);
    await enqueue(['distant'], { delay: '40d' });
    await enqueue(['soon'], { at });
    await until(async () => (await count(undefined)) === 1);
    expect(started).toEqual([['soon', expect.any(Number)]]);
    expect(started[0][1]).toBeGreaterThanOrEqual(at.getTime());
  });

  it('retries a failure, and accepts its unique key again once it is done', async () => {
    const attempts = [];
    const { enqueue, count } = await workerApp(place, (_, { attempt }) => {
      if (attempts.push(attempt) < 3) throw new Error('Not yet');
    });
    for (const expected of [
      [1, 2, 3],
      [1, 2, 3, 1],
    ]) {
      expect(await enqueue([1], { uniqueKey: () => 'k' })).toEqual([{ id: expect.any(String) }]);
      await until(async () => (await count(undefined)) === 0);
      expect(attempts).toEqual(expected);
    }
  });

  it('keeps to its concurrency and to that of a queue, and leaves the rest to others', async () => {
    const { opened, open, openLater } = gate();
    const started = [];
    const options = { concurrency: 5, queueConcurrency: { mail: 2 } };
    const { enqueue, count } = await workerApp(place, (text) => started.push(text) && opened, options);
    openLater();
    await enqueue(
      range(6).map(() => 'mail'),
      { queue: 'mail' },
    );
    await until(() => started.length === 2);
    await enqueue(range(6).map(() => 'other'));
    await until(() => started.length === 5);
    expect([await count('running'), await count('ready')]).toEqual([5, 7]);
    expect(started).toEqual(['mail', 'mail', 'other', 'other', 'other']);
    open();
    await until(() => started.length === 12);
  });

  it('works only the queues that it is given, and hears of jobs from other processes', async () => {
    const started = [];
    await workerApp(place, (text) => started.push(text), { queues: ['mail'] });
    const { enqueue, count } = await workerApp(place, () => {}, { work: false });
    await enqueue(['other']);
    await enqueue(['mail'], { queue: 'mail' });
    await until(async () => (await count(undefined)) === 1);
    expect(started).toEqual(['mail']);
  });

  it('gives each queue its turn, however long another is', async () => {
    const started = [];
    const { enqueue } = await workerApp(
      place,
      (n) => started.push(n) === 50 && void enqueue(['late'], { queue: 'z' }),
      { concurrency: 1 },
      { logLevel: 'silent' },
    );
    await enqueue(range(place.kind === 'redis' ? 1000 : 10_000));
    await until(() => started.includes('late'));
    expect(started.length).toBeGreaterThan(50);
    expect(started.slice(0, started.indexOf('late'))).not.toContain(place.kind === 'redis' ? 999 : 9999);
  });

  it('gives back what it claimed ahead when its jobs turn slow', async () => {
    const { opened, openLater } = gate();
    // By count and not by payload, since jobs that a pause has sent back can be overtaken by later ones.
    let begun = 0;
    const first = await workerApp(place, () => begun++ === 200 && opened, { concurrency: 1 });
    openLater();
    await first.enqueue(range(400));
    await until(async () => (await first.count(undefined)) === 200);
    const attempts = new Set();
    await workerApp(place, (_, { attempt }) => attempts.add(attempt));
    await until(async () => (await first.count(undefined)) === 1);
    expect([...attempts]).toEqual([1]);
  });

  it('finishes its running jobs at shutdown, and claims no more', async () => {
    const { opened, open } = gate();
    const started = [];
    const { app, enqueue } = await workerApp(place, (n) => started.push(n) && opened, { concurrency: 2 });
    await enqueue(range(5));
    await until(() => started.length === 2);
    const closing = app.close();
    await sleep(50).then(open);
    await closing;
    const { store } = await workerApp(place, () => {}, { work: false });
    expect(started).toEqual([0, 1]);
    expect(await store.list()).toMatchObject(range(3).map(() => ({ state: 'ready', attempts: 0 })));
  });

  it('aborts and hands back a job that the shutdown cannot wait for', async () => {
    let signal: AbortSignal;
    const work = (_, job) => once((signal = job.signal), 'abort');
    const { app, enqueue } = await workerApp(place, work, {}, { shutdownTimeout: '25s' });
    await enqueue([1]);
    await until(() => signal);
    const time = stopClock();
    const closing = app.close();
    await time.waitOut(20_000);
    time.resume();
    await closing;
    expect(signal.reason.code).toBe('E_JOB_INTERRUPTED');
    const { store, count } = await workerApp(place, () => {}, { work: false });
    await until(() => count('ready'));
    expect(await store.list()).toMatchObject([{ attempts: 0, error: null }]);
  });

  if (place.kind === 'redis') return;

  it('shows only the enqueue in the query log and the spans', async () => {
    const spans = [];
    class Spy {
      @Observe('database.query')
      record(span, next) {
        spans.push(span.attributes.sql);
        return next();
      }
    }
    const { enqueue, count, logs } = await workerApp(
      place,
      () => {},
      {},
      { logLevel: 'debug', telemetry: [Spy] },
    );
    await enqueue([1]);
    await until(async () => (await count(undefined)) === 0);
    const statements = logs.filter(({ level }) => level === 'debug').map(({ message }) => message);
    const insert = expect.stringMatching(/^insert into tarsier_jobs/);
    expect([statements, spans]).toEqual([[insert], [insert]]);
  });
});

describeEachStore(
  'A worker',
  (place) => {
    it('lets the rest of the process run while it works off a backlog', async () => {
      let done = 0;
      const { enqueue } = await workerApp(place, () => done++, {}, { logLevel: 'silent' });
      await enqueue(range(10_000));
      let most = 0;
      while (done < 10_000) {
        const before = done;
        await new Promise(setImmediate);
        most = Math.max(most, done - before);
      }
      expect(most).toBeLessThan(1000);
    });
  },
  ['sqlite'],
);
