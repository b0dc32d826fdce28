import { Rescue } from 'tarsier';
import { BaseJob, Job } from 'tarsier/jobs';
import { defaultBackoff } from '../../lib/jobs/retry-policy';
import { folderWith, until } from '../fixtures/apps';
import { stopClock } from '../fixtures/clock';
import { aborted, failing, gate, holding, jobClass, working } from './job-apps';

class Gone extends Error {}
class LongGone extends Gone {}

describe('a job that fails', () => {
  it('is tried again, and each failure is reported', async () => {
    const attempts: number[] = [];
    const Flaky = jobClass('Flaky', { backoff: '1ms' }, async (_, { attempt }) => {
      if (attempts.push(attempt) < 3) throw new Error(`try ${attempt}`);
    });
    const { emptied, reports } = await working({ classes: [Flaky] });
    const { id } = (await Flaky.enqueue(1))!;
    await emptied();
    expect(attempts).toEqual([1, 2, 3]);
    const context = { source: 'job', job: 'Flaky', jobId: id, queue: 'default', retryAt: expect.any(Date) };
    expect(reports).toEqual(
      [1, 2].map((attempt) => ({ ...context, attempt, error: new Error(`try ${attempt}`) })),
    );
  });

  it('has 20 retries by default, and is then kept with its error and cause', async () => {
    const Broken = jobClass('Broken', {}, failing(new TypeError('outer', { cause: new Gone('inner') })));
    const { first, reports } = await working({ classes: [Broken], backoff: '0s' });
    await Broken.enqueue(1);
    const kept = await first('kept');
    expect(kept.attempts).toBe(21);
    expect(kept.error).toMatch(/^TypeError: outer\n {4}at .*failures\.spec[^]*\nCaused by Gone: inner\n/);
    expect(reports.map(({ kept }) => kept ?? false)).toEqual([...Array(20).fill(false), true]);
  });

  it('waits seconds at first and about a week in all, never for the same time', async () => {
    const totals = Array.from({ length: 50 }, () =>
      Array.from({ length: 20 }, (_, index) => defaultBackoff(index + 1)).reduce((a, b) => a + b),
    );
    expect(Math.min(...totals) / 86_400_000).toBeGreaterThan(5.8);
    expect(Math.max(...totals) / 86_400_000).toBeLessThan(8.4);
    expect(new Set(totals).size).toBeGreaterThan(40);
    expect(defaultBackoff(1_000_000)).toBeLessThan(2 * 86_400_000);

    const Broken = jobClass('Broken', {}, failing(new Error('no')));
    const { first } = await working({ classes: [Broken] });
    await Broken.enqueue(1);
    const { runAt, enqueuedAt } = await first('delayed');
    expect(runAt - enqueuedAt).toBeGreaterThanOrEqual(2100);
    expect(runAt - Date.now()).toBeLessThanOrEqual(3000);
  });

  it("waits as long as its class's function says, which beats the app's", async () => {
    const backoff = (attempt, error) => `${attempt * error.days}d` as const;
    const Broken = jobClass('Broken', { backoff }, failing({ days: 30 }));
    const { first } = await working({ classes: [Broken], backoff: '1ms' });
    await Broken.enqueue(1);
    expect(Math.round(((await first('delayed')).runAt - Date.now()) / 86_400_000)).toBe(30);
  });

  it('is not lost to a backoff function that is itself broken', async () => {
    const Broken = jobClass('Broken', { backoff: () => 5 as never }, failing(new Error('no')));
    const { first, reports } = await working({ classes: [Broken] });
    await Broken.enqueue(1);
    expect((await first('delayed')).error).toMatch(/^Error: no/);
    expect(reports[0].error.message).toMatch('The backoff of Broken must be a duration');
  });

  it.each([
    [undefined, 'undefined'],
    ['text\0\ud800', 'text\ufffd\ufffd'],
    [{ status: 500, password: 'p' }, "{ status: 500, password: '[REDACTED]' }"],
    ['x'.repeat(1e6), 'x'.repeat(8000)],
    [
      new Error('x'.repeat(1e6), { cause: new RangeError('why') }),
      expect.stringMatching(/^Error: x{2000}…\n {4}at [^]*\nCaused by RangeError: why/),
    ],
    [
      new TypeError('fetch failed', { cause: new AggregateError([new Error('ECONNREFUSED ::1'), 'second']) }),
      expect.stringMatching(/\nIncluding Error: ECONNREFUSED ::1\n[^]*\nIncluding second$/),
    ],
  ])('is kept whatever it throws (%#)', async (thrown, text) => {
    const Broken = jobClass('Broken', { retries: 0 }, failing(thrown));
    const { first } = await working({ classes: [Broken] });
    await Broken.enqueue(1);
    expect((await first('kept')).error).toEqual(text);
  });

  it('is dropped, with a warning and no report, for the classes and codes in discardOn', async () => {
    const errors = [new LongGone(), Object.assign(new Error(), { code: 'ENOENT' }), new Error('other')];
    const Picky = jobClass('Picky', { discardOn: [Gone], retries: 0 }, (index) =>
      Promise.reject(errors[index]),
    );
    const { store, logs, reports } = await working({ classes: [Picky], discardOn: ['ENOENT'] });
    await Picky.enqueueAll([0, 1, 2]);
    await until(async () => (await store.list()).every(({ state }) => state === 'kept'));
    expect(await store.list()).toMatchObject([{ payload: '[1,2]' }]);
    expect(logs.filter(({ message }) => message === 'Job discarded')).toHaveLength(2);
    expect(reports).toHaveLength(1);
  });

  it('goes to its most specific @Rescue, which settles it unless it throws', async () => {
    const seen: unknown[] = [];
    const errors = [new LongGone(), new Gone('again'), new Error('unrescued')];
    @Job()
    class Careful extends BaseJob<number> {
      async perform(index: number) {
        throw errors[index];
      }
      @Rescue(LongGone) forget(error, payload) {
        seen.push([error, payload, this.attempt]);
      }
      @Rescue(Gone) insist(error) {
        throw error;
      }
    }
    const { t } = await holding({ classes: [Careful] });
    await Careful.enqueueAll([0, 1, 2]);
    await expect(t.jobs.drain()).rejects.toMatchObject({ errors: errors.slice(1) });
    expect(seen).toEqual([[errors[0], 0, 1]]);
  });
});

describe('a timeout', () => {
  it('aborts the signal and fails the attempt, even if the job then returns', async () => {
    const reasons: any[] = [];
    const Slow = jobClass('Slow', { timeout: '20ms', retries: 1, backoff: '0s' }, async (_, { signal }) => {
      await aborted(signal);
      reasons.push(signal.reason.code);
    });
    const { first, logs } = await working({ classes: [Slow] });
    await Slow.enqueue(1);
    expect((await first('kept')).error).toMatch('Slow did not end within its timeout of 20 ms');
    expect(reasons).toEqual(['E_JOB_TIMEOUT', 'E_JOB_TIMEOUT']);
    expect(logs.filter(({ level }) => level !== 'error')).toEqual([]);
  });

  it('frees the slot of a job that ignores it, and outlives its late failure', async () => {
    const { open, opened } = gate();
    const Deaf = jobClass('Deaf', { timeout: '10s', retries: 0 }, () =>
      opened.then(failing(new Error('late'))),
    );
    const Next = jobClass('Next', { timeout: '1h' }, async () => open());
    const { first, logs, reports } = await working({ classes: [Deaf, Next], concurrency: 1 });
    const time = stopClock();
    await Deaf.enqueue(1);
    await Next.enqueue(1);
    await time.waitOut(10_000);
    await time.waitOut(1000);
    time.resume();
    await opened;
    expect(await first('kept')).toMatchObject({ name: 'Deaf' });
    expect(logs).toContainEqual(
      expect.objectContaining({ job: 'Deaf', message: expect.stringMatching('ignored its signal') }),
    );
    expect(reports.map(({ error }) => error.code)).toEqual(['E_JOB_TIMEOUT']);
  });
});

describe('a job whose class this process lacks', () => {
  async function stored(name: string, options = {}) {
    const store = `sqlite:${folderWith()}/jobs.sqlite`;
    const type = jobClass(name, options);
    const { app } = await working({ classes: [type], store, work: false });
    await type.enqueue(7);
    await app.close();
    return store;
  }

  it('is left for a newer process, with all its attempts', async () => {
    const store = await stored('Novel');
    const old = await working({ store });
    expect(await old.first('delayed')).toMatchObject({
      attempts: 0,
      error: expect.stringMatching("named 'Novel'"),
    });
    await old.app.close();
    expect(old.reports).toEqual([]);

    const seen: unknown[] = [];
    const Novel = jobClass('Novel', { retries: 0 }, (payload, { attempt }) => seen.push([payload, attempt]));
    await (await working({ classes: [Novel], store })).emptied();
    expect(seen).toEqual([[7, 1]]);
  });

  it('is kept and reported once it is older than deployGrace', async () => {
    const { first, reports } = await working({ store: await stored('Removed'), deployGrace: '300ms' });
    expect(await first('kept')).toMatchObject({
      payload: '[1,7]',
      error: expect.stringMatching(/aliases.*E_UNKNOWN_JOB/),
    });
    expect(reports).toMatchObject([{ job: 'Removed', kept: true }]);
  });

  it('is performed by the class that has its name as an alias', async () => {
    const seen: unknown[] = [];
    const Renamed = jobClass('Renamed', { aliases: ['Original'] }, (payload) => seen.push(payload));
    await (await working({ classes: [Renamed], store: await stored('Original') })).emptied();
    expect(seen).toEqual([7]);
  });

  it('is kept at once, untouched, if it is damaged', async () => {
    const { store, first } = await working({ classes: [jobClass('Note')] });
    await store.enqueue([{ name: 'Note', queue: 'default', priority: 0, payload: '[1,', context: null }]);
    expect(await first('kept')).toMatchObject({
      payload: '[1,',
      error: expect.stringMatching('E_UNREADABLE_JOB'),
    });
  });
});
