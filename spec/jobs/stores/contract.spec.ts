import fc from 'fast-check';
import { LATEST_TIME, PRIORITY_LIMIT } from '../../../lib/jobs/stores/job-limits';
import type { JobStore } from '../../../lib/jobs/stores/job-store';
import { later, until } from '../../fixtures/apps';
import { stopClock } from '../../fixtures/clock';
import { claim, describeEachStore, finish, job, NOTHING, payloads, range, storeAt } from './each-store';

const DAY = 86_400_000;
const DEAD = { kind: 'dead', error: 'Boom' } as const;
/** On Redis a recovery holds its jobs for one lease, and fails if it takes longer. */
const RECOVERY_LEASE = 2000;

describeEachStore('A job store', (place) => {
  let store: JobStore;
  beforeEach(async () => ({ store } = await storeAt(place)));

  const recovered = () =>
    until(async () => {
      if ((await store.survey()).lapsed) await store.recover(RECOVERY_LEASE);
      return (await store.list({ state: 'running' })).length === 0;
    });

  describe('enqueuing', () => {
    it('gives back what it was given, whatever the text', async () => {
      const payload = JSON.stringify([
        '\0',
        '\ud800',
        "'; drop table tarsier_jobs; -- ? $1 \\",
        '{"a",NULL}',
        '😀 é',
      ]);
      const given = job(payload, { name: "Ünï 'code' 😀", queue: 'a.b-c_D', priority: -7, context: 'null' });
      const [id] = await store.enqueue([given, given]);
      await store.enqueue([given]);
      const claimed = await claim(store, 5, { queue: 'a.b-c_D' });
      expect(claimed).toEqual(
        range(3).map(() => expect.objectContaining({ ...given, attempt: 1, interrupted: false })),
      );
      expect(claimed[0].id).toBe(id);
      expect(Math.abs(claimed[0].enqueuedAt - Date.now())).toBeLessThan(30_000);
    });

    it('stores many and large jobs in order, each with an id of its own', async () => {
      const jobs = range(2500).map((n) => job(n % 1000 === 7 ? '€'.repeat(900_000) : n));
      const ids = await store.enqueue(jobs);
      const listed = await store.list();
      expect(listed.map(({ id }) => id)).toEqual(ids);
      expect(payloads(listed)).toEqual(payloads(jobs));
      expect(await store.enqueue([])).toEqual([]);
    });

    it('stores none of a batch if one of its jobs fails', async () => {
      const broken = job();
      Object.defineProperty(broken, 'name', { get: () => JSON.parse('not a name') });
      await expect(store.enqueue([...range(1500).map((n) => job(n)), broken])).rejects.toThrow(/JSON/);
      expect(await store.list()).toEqual([]);
    });

    it('tells queues apart by letter case', async () => {
      await store.enqueue([job('a', { queue: 'mail' }), job('b', { queue: 'Mail' })]);
      expect((await store.survey()).queues).toEqual(['Mail', 'mail']);
      expect(payloads(await claim(store, 5, { queue: 'mail' }))).toEqual(['a']);
    });

    it('wakes a watcher of its own process at once', async () => {
      const heard = [];
      await store.open();
      later(store.watch((queue) => heard.push(queue)));
      await store.enqueue([job('a', { queue: 'mail' })]);
      expect(heard).toContain('mail');
    });
  });

  describe('claiming', () => {
    it('goes by priority, lowest first, and then by age', async () => {
      const priorities = fc.constantFrom(-PRIORITY_LIMIT, -1, 0, 1, PRIORITY_LIMIT);
      const property = fc.asyncProperty(
        fc.array(priorities, { maxLength: 30 }),
        fc.integer({ min: 1, max: 12 }),
        async (list, limit) => {
          const jobs = list.map((priority, index) => job(index, { priority }));
          await store.enqueue(jobs);
          const claimed = [];
          while (claimed.length < jobs.length) claimed.push(...(await claim(store, limit)));
          await finish(store, claimed);
          expect(payloads(claimed)).toEqual(payloads(jobs.toSorted((a, b) => a.priority - b.priority)));
        },
      );
      await fc.assert(property, { seed: 7, numRuns: 10 });
    });

    it('gives each job to one of several workers', async () => {
      await store.enqueue(range(300).map((n) => job(n)));
      const taken = await Promise.all(
        range(4).map(async () => {
          const { store: own } = await storeAt(place);
          const mine = [];
          for (let some; (some = await claim(own, 7)).length > 0;) mine.push(...some);
          return mine;
        }),
      );
      expect(payloads(taken.flat()).sort()).toEqual(range(300).map(String).sort());
    });

    it('forgets a job that is done or discarded', async () => {
      await store.enqueue([job(1), job(2)]);
      const [first, second] = await claim(store);
      expect(await finish(store, [first])).toEqual([]);
      expect(await finish(store, [second], { kind: 'discard' })).toEqual([]);
      expect(await store.counts()).toEqual([]);
      expect(await store.survey()).toEqual({ queues: [], nextIn: Infinity, lapsed: false });
    });

    it('puts released jobs back in their places, with the attempt uncounted', async () => {
      await store.enqueue(range(4).map((n) => job(n)));
      await finish(store, await claim(store, 3), { kind: 'release' });
      const again = await claim(store);
      expect(again.map(({ payload, attempt }) => `${payload}:${attempt}`)).toEqual([
        '0:1',
        '1:1',
        '2:1',
        '3:1',
      ]);
    });

    it('changes nothing when results are sent a second time', async () => {
      await store.enqueue([job()]);
      const first = await claim(store);
      await finish(store, first, { kind: 'release' });
      await claim(store);
      expect(await finish(store, first, { kind: 'release' })).toEqual(first);
      expect(await store.list()).toMatchObject([{ state: 'running', attempts: 1 }]);
    });
  });

  describe('delays', () => {
    it('holds a job for 40 days, or until the year 9999', async () => {
      await store.enqueue([job('far', { at: LATEST_TIME }), job('later', { delay: 40 * DAY })]);
      expect(await claim(store)).toEqual([]);
      expect((await store.survey()).nextIn / DAY).toBeCloseTo(40, 2);
      const [far, soon] = await store.list({ state: 'delayed' });
      expect([far.runAt, soon.runAt - soon.enqueuedAt]).toEqual([LATEST_TIME, 40 * DAY]);
    });

    it('hands out a job once it is due, and no sooner', async () => {
      await store.open();
      const at = Date.now() + 150;
      await store.enqueue([job('at', { at }), job('delay', { delay: 150 })]);
      const times = [];
      await until(async () => times.push(...(await claim(store)).map(() => Date.now())) === 2);
      expect(Math.min(...times)).toBeGreaterThanOrEqual(at);
    });

    it('takes a time in the past for now', async () => {
      await store.enqueue([job('first'), job('past', { at: -DAY })]);
      expect(payloads(await claim(store))).toEqual(['first', 'past']);
    });

    it('counts a due job as ready before any worker has noticed it', async () => {
      await store.enqueue([job('soon', { delay: 20 })]);
      await until(async () => (await store.list({ state: 'ready' })).length === 1);
      expect(await store.counts()).toEqual([{ queue: 'default', ready: 1, delayed: 0, running: 0, kept: 0 }]);
      expect(await store.backlog('default', 10)).toBe(1);
    });

    it('delays a retry with its error, and keeps its priority and attempts', async () => {
      await store.enqueue([job('failing', { priority: -1 })]);
      await finish(store, await claim(store), { kind: 'retry', error: 'Nul \0 here', delay: DAY });
      const [stored] = await store.list();
      expect(stored).toMatchObject({ state: 'delayed', attempts: 1, error: 'Nul \uFFFD here', keptAt: null });
      expect((stored.runAt - Date.now()) / DAY).toBeCloseTo(1, 2);
      await store.enqueue([job('other')]);
      expect(await store.hasten({})).toBe(1);
      expect(await claim(store)).toMatchObject([{ payload: 'failing', attempt: 2 }, { payload: 'other' }]);
    });
  });

  describe('leases', () => {
    it('leaves a retry uncounted if its job was not started', async () => {
      await store.enqueue([job()]);
      await finish(store, await claim(store), {
        kind: 'retry',
        error: 'No class',
        delay: DAY,
        started: false,
      });
      expect(await store.list()).toMatchObject([{ attempts: 0, error: 'No class' }]);
    });

    it('takes back a job whose lease has run out, in its place, and counts the attempt', async () => {
      await store.enqueue([job('lost')]);
      await claim(store, 1, { lease: 20 });
      await store.enqueue([job('newer'), job('urgent', { priority: -1 })]);
      await recovered();
      expect(await claim(store)).toMatchObject([
        { payload: 'urgent' },
        { payload: 'lost', attempt: 2, interrupted: true },
        { payload: 'newer', interrupted: false },
      ]);
    });

    it.each([{ kind: 'done' }, { kind: 'release' }, DEAD, { kind: 'retry', error: 'Late' }] as const)(
      'ignores the result $kind of a stale owner',
      async (outcome) => {
        await store.enqueue([job()]);
        const stale = await claim(store, 1, { lease: 20 });
        await recovered();
        expect(await finish(store, stale, outcome)).toEqual(stale);
        const current = await claim(store);
        expect(await finish(store, stale, outcome)).toEqual(stale);
        expect((await store.exchange({ ...NOTHING, started: stale })).lost).toEqual(stale);
        expect(await store.list()).toMatchObject([{ state: 'running', attempts: 2, error: null }]);
        expect(await finish(store, current)).toEqual([]);
      },
    );

    it('lets a late owner renew while nobody has taken the job back', async () => {
      await store.enqueue([job('renewed'), job('abandoned')]);
      const [renewed] = await claim(store, 2, { lease: 1 });
      const lapsesBy = Date.now() + 5;
      await until(() => Date.now() > lapsesBy);
      expect((await store.exchange({ ...NOTHING, started: [renewed] })).lost).toEqual([]);
      await until(() => store.recover(RECOVERY_LEASE).then(() => store.backlog('default', 9)));
      expect(payloads(await store.list({ state: 'running' }))).toEqual(['renewed']);
    });

    if (place.kind === 'sqlite') {
      it('gives owners time to renew after the write lock was held for long', async () => {
        const lease = 20_000;
        const { db } = await storeAt(place);
        await store.enqueue([job()]);
        await claim(store, 1, { lease: 1 });
        await until(async () => (await store.survey()).lapsed);
        const time = stopClock();

        let heldUp: Promise<void>;
        await db.transaction(async () => {
          heldUp = store.recover(lease);
          await time.advance(lease * 0.3);
          time.resume();
        });
        await heldUp;
        await store.recover(lease);
        expect(await store.list()).toMatchObject([{ state: 'running' }]);

        await time.advance(lease * 0.3);
        await store.recover(lease);
        expect(await store.list()).toMatchObject([{ state: 'ready' }]);
      });
    }

    if (place.kind !== 'redis') {
      it('counts no attempt for a job that was claimed ahead and never started', async () => {
        await store.enqueue([job('started'), job('waiting')]);
        const [started] = await claim(store, 2, { ahead: true, lease: 20 });
        await store.exchange({ ...NOTHING, lease: 20, started: [started] });
        await recovered();
        expect(await claim(store)).toMatchObject([{ attempt: 2 }, { attempt: 1, interrupted: true }]);
      });
    }
  });

  describe('unique keys', () => {
    const keyed = (uniqueKey, more = {}) => job('x', { uniqueKey, ...more });
    const accepted = async (...jobs) => (await store.enqueue(jobs)).map((id) => id !== null);

    it('are held while a job waits, runs and awaits a retry', async () => {
      expect(await accepted(keyed('k'))).toEqual([true]);
      expect(await accepted(keyed('k'))).toEqual([false]);
      const claimed = await claim(store);
      expect(await accepted(keyed('k'))).toEqual([false]);
      await finish(store, claimed, { kind: 'retry', error: 'Again', delay: DAY });
      expect(await accepted(keyed('k'))).toEqual([false]);
      expect(await store.list()).toMatchObject([{ uniqueKey: 'k' }]);
    });

    it.each([{ kind: 'done' }, { kind: 'discard' }, DEAD] as const)(
      'are free after $kind',
      async (outcome) => {
        await store.enqueue([keyed('k')]);
        await finish(store, await claim(store), outcome);
        expect(await accepted(keyed('k'))).toEqual([true]);
      },
    );

    it('are free once a waiting job is deleted', async () => {
      await store.enqueue([keyed('k', { delay: DAY })]);
      expect(await store.discard({}, 'delayed')).toBe(1);
      expect(await accepted(keyed('k'))).toEqual([true]);
    });

    it('stay with the newer job when a kept one is retried', async () => {
      await store.enqueue([keyed('k')]);
      await finish(store, await claim(store), DEAD);
      await store.enqueue([keyed('k', { delay: DAY })]);
      expect(await store.retry({})).toBe(1);
      await finish(store, await claim(store));
      expect(await accepted(keyed('k'))).toEqual([false]);
    });

    it('skip only the duplicates of a batch', async () => {
      await store.enqueue([keyed('a')]);
      const batch = [keyed('a'), job('1'), keyed('b'), keyed('b'), job('2'), keyed('c')];
      const ids = await store.enqueue(batch);
      expect(ids.map(Boolean)).toEqual([false, true, true, false, true, true]);
      expect((await store.list()).slice(1).map(({ id }) => id)).toEqual(ids.filter(Boolean));
    });

    it('are compared exactly, and within one name', async () => {
      const long = 'k'.repeat(70_000);
      const keys = ['', 'key', 'Key', 'key ', 'kéy', 'key\0', '\ud800', '\ud801', `${long}1`, `${long}2`];
      const jobs = [...keys.map((key) => keyed(key)), keyed('key', { name: 'Other' })];
      expect(await accepted(...jobs)).toEqual(jobs.map(() => true));
      expect(await accepted(...jobs)).toEqual(jobs.map(() => false));
    });

    it('go to one of several calls at once', async () => {
      for (const key of ['a', 'b', 'c']) {
        const ids = await Promise.all(range(5).map(() => store.enqueue([keyed(key)])));
        expect(ids.flat().filter(Boolean)).toHaveLength(1);
      }
    });

    it('go to one of several processes that race for them', async () => {
      const stores = await Promise.all(range(3).map(() => storeAt(place)));
      const keys = range(20).map((n) => keyed(`k${n}`));
      const ids = await Promise.all(
        stores.map((each, n) => each.store.enqueue(n % 2 ? keys.toReversed() : keys)),
      );
      expect(ids.flat().filter(Boolean)).toHaveLength(20);
      expect(await store.list()).toHaveLength(20);
    });
  });

  describe('schedules', () => {
    it('give each tick to one of several processes, even after its job is done', async () => {
      const stores = await Promise.all(range(3).map(() => storeAt(place)));
      expect(await store.lastTick('Nightly')).toBeNull();
      for (const tick of [Date.now() - DAY, Date.now()]) {
        const won = await Promise.all(
          stores.map((each) => each.store.enqueueTick('Nightly', tick, job(tick))),
        );
        expect(won.filter(Boolean)).toHaveLength(1);
        const claimed = await claim(store);
        expect(payloads(claimed)).toEqual([String(tick)]);
        await finish(store, claimed);
        expect(await store.enqueueTick('Nightly', tick, job())).toBe(false);
        expect(await store.enqueueTick('Nightly', tick - 1, job())).toBe(false);
        expect(await store.lastTick('Nightly')).toBe(tick);
      }
      expect(await store.list()).toEqual([]);
      expect(await store.enqueueTick('nightly', 5, job())).toBe(true);
    });

    it('go on after a process whose clock was far ahead has taken a tick', async () => {
      const now = Date.now();
      const offers = [now + 400 * DAY, now + 400 * DAY, now, now + 60_000, now + 1];
      const taken = [];
      for (const tick of offers) taken.push(await store.enqueueTick('Sweep', tick, job()));
      expect(taken).toEqual([true, false, true, true, false]);
    });

    it('honour the unique key of a run that is not over', async () => {
      expect(await store.enqueueTick('Sweep', 1, job(1, { uniqueKey: 'k' }))).toBe(true);
      expect(await store.enqueueTick('Sweep', 2, job(2, { uniqueKey: 'k' }))).toBe(true);
      expect(payloads(await store.list())).toEqual(['1']);
    });
  });

  describe('kept jobs', () => {
    async function keep(...jobs) {
      const ids = await store.enqueue(jobs);
      for (const queue of new Set<string>(jobs.map(({ queue }) => queue))) {
        await finish(store, await claim(store, jobs.length, { queue }), DEAD);
      }
      return ids;
    }

    it('are listed with their error, and never claimed', async () => {
      await store.enqueue([job()]);
      await finish(store, await claim(store), { kind: 'dead', error: '😀'.repeat(50_000), started: false });
      const [kept] = await store.list({ state: 'kept' });
      expect(kept).toMatchObject({ attempts: 0, error: `${'😀'.repeat(8000)}…` });
      expect(kept.keptAt).toBeGreaterThanOrEqual(kept.enqueuedAt);
      expect(await claim(store)).toEqual([]);
    });

    it('are found by id, name and queue', async () => {
      const ids = await keep(job(0), job(1, { name: 'Other' }), job(2, { queue: 'mail' }));
      const found = async (listing) => payloads(await store.list(listing)).join('');
      expect(await found({ ids: [ids[2], ids[0]] })).toBe('02');
      expect(await found({ name: 'Work' })).toBe('02');
      expect(await found({ name: 'Work', queue: 'mail' })).toBe('2');
      expect(await found({ state: 'kept', limit: 2 })).toBe('01');
      for (const listing of [
        { ids: [] },
        { ids: ['meta', '1 or 1=1', '9'.repeat(30)] },
        { name: 'work' },
        { name: '\0' },
        { queue: 'é' },
      ]) {
        expect([await found(listing), await store.discard(listing), await store.retry(listing)]).toEqual([
          '',
          0,
          0,
        ]);
      }
    });

    it('start afresh when retried, and other jobs are left alone', async () => {
      const [first] = await keep(job(0, { uniqueKey: 'k' }), job(1));
      const [waiting] = await store.enqueue([job(2, { delay: DAY })]);
      expect(await store.retry({ ids: [first, waiting] })).toBe(1);
      expect(await store.list({ ids: [first] })).toMatchObject([
        { state: 'ready', error: null, uniqueKey: null },
      ]);
      expect(await claim(store)).toMatchObject([{ id: first, attempt: 1 }]);
      expect(await store.discard({})).toBe(1);
      expect(payloads(await store.list())).toEqual(['0', '2']);
    });

    it('are changed in any number', async () => {
      await store.enqueue(range(2100).map((n) => job(n, { delay: DAY })));
      expect(await store.hasten({})).toBe(2100);
      expect(await store.discard({}, 'ready')).toBe(2100);
    });

    it('are counted beside the others', async () => {
      await keep(job());
      await store.enqueue([job(), job(), job(), job('x', { delay: DAY }), job('x', { queue: 'bulk' })]);
      await claim(store, 1);
      expect(await store.counts()).toEqual([
        { queue: 'bulk', ready: 1, delayed: 0, running: 0, kept: 0 },
        { queue: 'default', ready: 2, delayed: 1, running: 1, kept: 1 },
      ]);
      expect([await store.backlog('default', 9), await store.backlog('default', 1)]).toEqual([2, 1]);
    });
  });
});
