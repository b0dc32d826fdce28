import { Database, database } from 'tarsier/database';
import { BaseJob, Job, jobs } from 'tarsier/jobs';
import { folderWith, makeApp, until } from '../fixtures/apps';
import { stopClock } from '../fixtures/clock';
import { gate, jobClass, working } from './job-apps';

const DAY = 86_400_000;

describe('enqueue', () => {
  it('has the payload, as it was at the call, performed in the same process', async () => {
    const seen: unknown[] = [];
    const Note = jobClass('Note', {}, (payload, job) => seen.push([payload, job.attempt, job.jobId]));
    const { emptied } = await working({ classes: [Note] });
    const payload = { at: new Date(5), big: 2n ** 70n, bytes: Buffer.from([0, 255]) };
    const given = { ...payload };
    const enqueued = Note.enqueue(given);
    given.big = 0n;
    const { id } = (await enqueued)!;
    await emptied();
    expect(seen).toEqual([[payload, 1, id]]);
  });

  it("stores the class's name, queue and priority, which the call can override", async () => {
    const Mail = jobClass('Mail', { name: 'mail.send', queue: 'mail', priority: 5 });
    const { store } = await working({ classes: [Mail], work: false });
    await Mail.enqueue(1);
    await Mail.enqueue(2, { queue: 'urgent', priority: -1 });
    expect(await store.list()).toMatchObject([
      { name: 'mail.send', queue: 'mail', priority: 5, state: 'ready' },
      { name: 'mail.send', queue: 'urgent', priority: -1, state: 'ready' },
    ]);
  });

  it('runs the lowest priority first, and a job for 40 days hence not at all', async () => {
    const seen: unknown[] = [];
    const Note = jobClass('Note', {}, (payload) => seen.push(payload));
    const { app, store } = await working(
      { classes: [Note], concurrency: 1 },
      { plugins: [database({ url: 'sqlite::memory:' })] },
    );
    const at = new Date(Date.now() + 41 * DAY);
    await app.container.resolve(Database).transaction(async () => {
      await Note.enqueue('delay', { delay: '40d' });
      await Note.enqueue('at', { at });
      await Note.enqueue('low', { priority: 1 });
      await Note.enqueue('past', { at: new Date(-5), priority: -1 });
    });
    await Note.enqueue('soon', { delay: '30ms', priority: 2 });
    await until(() => seen.length === 3);
    expect(seen).toEqual(['past', 'low', 'soon']);
    const [delayed, dated] = await store.list({ state: 'delayed' });
    expect(Math.round((delayed!.runAt - Date.now()) / DAY)).toBe(40);
    expect(dated!.runAt).toBe(+at);
  });

  it('resolves inside a transaction, and leaves a job only if that commits', async () => {
    const seen: unknown[] = [];
    const Note = jobClass('Note', {}, (payload) => seen.push(payload));
    const { app, emptied } = await working(
      { classes: [Note] },
      { plugins: [database({ url: 'sqlite::memory:' })] },
    );
    const db = app.container.resolve(Database);
    const undone = db.transaction(async () => {
      await Note.enqueue('undone');
      throw new Error('no');
    });
    await expect(undone).rejects.toThrow('no');
    await db.transaction(async () => {
      await Note.enqueue('kept');
      await db.execute('select 1');
      seen.push('committing');
    });
    await emptied();
    expect(seen).toEqual(['committing', 'kept']);
  });

  it('gives null while a uniqueKey is taken', async () => {
    const { open, opened } = gate();
    const Sync = jobClass('Sync', {}, () => opened);
    const { emptied } = await working({ classes: [Sync] });
    const options = { uniqueKey: 'k'.repeat(1000) };
    expect(await Sync.enqueue(1, options)).toEqual({ id: expect.any(String) });
    expect(await Sync.enqueue(2, options)).toBeNull();
    open();
    await emptied();
    expect(await Sync.enqueue(3, options)).not.toBeNull();
  });

  it.each([
    [{ dela: '1s' }, "There is no setting Note.enqueue.dela. Did you mean 'delay'?"],
    [{ delay: 5000 }, 'Note.enqueue.delay must be a duration'],
    [{ delay: '99999999d' }, "to '36500d'"],
    [{ at: new Date(NaN) }, 'at must be a valid Date'],
    [{ at: '2030-01-01' }, 'at must be a valid Date'],
    [{ at: new Date(), delay: '1s' }, 'both delay and at'],
    [{ priority: 1.5 }, 'priority must be a whole number'],
    [{ queue: 'a b' }, 'queue must be a name'],
    [{ uniqueKey: '' }, 'uniqueKey must be a string'],
    [{ uniqueKey: 7 }, 'uniqueKey must be a string'],
  ])('refuses the options %j', async (options, message) => {
    const Note = jobClass('Note');
    const { store } = await working({ classes: [Note], work: false });
    await expect(Note.enqueue(1, options as never)).rejects.toThrow(message);
    expect(await store.list()).toEqual([]);
  });
});

describe('enqueueAll', () => {
  it('stores every job in order, with a key for each', async () => {
    const Note = jobClass('Note');
    const { store } = await working({ classes: [Note], work: false });
    const receipts = await Note.enqueueAll([1, 2, 1, 3], { uniqueKey: String, queue: 'bulk' });
    const stored = await store.list({ queue: 'bulk' });
    expect(stored.map(({ payload }) => payload)).toEqual(['[1,1]', '[1,2]', '[1,3]']);
    expect(receipts).toEqual([{ id: stored[0]!.id }, { id: stored[1]!.id }, null, { id: stored[2]!.id }]);
    expect(await Note.enqueueAll([])).toEqual([]);
  });

  it('stores none if one is refused, and says which', async () => {
    const Note = jobClass('Note');
    const { store } = await working({ classes: [Note], work: false });
    await expect(Note.enqueueAll([1, { run() {} }])).rejects.toThrow('payloads[1].run is a function');
    await expect(Note.enqueueAll([1, 2], { uniqueKey: 'k' as never })).rejects.toThrow('must be a function');
    await expect(Note.enqueueAll([1, 2], { uniqueKey: (n) => n })).rejects.toThrow('Each uniqueKey of Note');
    await expect(Note.enqueueAll('ab' as never)).rejects.toThrow('an array of payloads');
    expect(await store.list()).toEqual([]);
  });
});

describe('the app that takes a job', () => {
  const Note = jobClass('Note');

  it('is that of the running work, when two are open', async () => {
    const one = await working({ classes: [Note], work: false });
    const other = await working({ classes: [Note], work: false });
    await expect(Note.enqueue(1)).rejects.toThrow('2 are open: say which with app.run');
    await other.app.run(() => Note.enqueue(1));
    expect([(await one.store.list()).length, (await other.store.list()).length]).toEqual([0, 1]);
  });

  it('must be open, have the plugin, and know the class', async () => {
    await expect(Note.enqueue(1)).rejects.toThrow('Note.enqueue needs an app');
    await expect(makeApp().run(() => Note.enqueue(1))).rejects.toThrow("needs jobs() from 'tarsier/jobs'");
    const app = makeApp({ plugins: [jobs({ classes: [Note] })] });
    await expect(app.run(() => Note.enqueue(1))).rejects.toThrow('came before jobs() had started');
    await app.boot();
    @Job()
    class Stranger extends BaseJob {
      perform() {}
    }
    await expect(Stranger.enqueue()).rejects.toThrow(/Stranger is not one of this app's jobs.*classes/);
    await app.close();
    await expect(app.run(() => Note.enqueue(1))).rejects.toThrow('E_APP_CLOSED');
  });

  it('leaves the work to another process with work: false, which takes only its queues', async () => {
    const seen: unknown[] = [];
    const Mail = jobClass('Mail', {}, (payload) => seen.push(payload));
    const store = `sqlite:${folderWith()}/jobs.sqlite`;
    const web = await working({ classes: [Mail], store, work: false });
    await Mail.enqueue('default');
    await Mail.enqueue('mail', { queue: 'mail' });
    await working({ classes: [Mail], store, queues: ['mail'] });
    await until(async () => (await web.store.list()).length === 1);
    expect(seen).toEqual(['mail']);
  });

  it('runs no more at once than concurrency and queueConcurrency allow', async () => {
    const { open, opened } = gate();
    const started: string[] = [];
    const Wait = jobClass('Wait', {}, (queue) => (started.push(queue), opened));
    const { emptied } = await working({ classes: [Wait], concurrency: 3, queueConcurrency: { slow: 1 } });
    await Wait.enqueueAll(['slow', 'slow', 'slow'], { queue: 'slow' });
    await until(() => started.length > 0);
    await Wait.enqueueAll(['fast', 'fast', 'fast']);
    await until(() => started.length >= 3);
    expect(started).toEqual(['slow', 'fast', 'fast']);
    open();
    await emptied();
  });
});

describe('back-pressure', () => {
  it('refuses what would pass the limit, also among calls at once, and only in that queue', async () => {
    const Note = jobClass('Note');
    const { store } = await working({ classes: [Note], work: false, backPressure: { limit: 3 } });
    const outcomes = await Promise.allSettled([1, 2, 3, 4, 5].map((n) => Note.enqueue(n)));
    expect(outcomes.map(({ status }) => status[0]).join('')).toBe('fffrr');
    expect(outcomes[4]).toMatchObject({ reason: { code: 'E_JOB_QUEUE_FULL', status: 503 } });
    await Note.enqueue(6, { queue: 'other' });
    await Note.enqueue(7, { delay: '1h' });
    await store.discard({ queue: 'default' }, 'ready');
    await expect(Note.enqueueAll([1, 2, 3, 4])).rejects.toThrow(
      '4 jobs at once are more than the limit of 3',
    );
    expect(await Note.enqueueAll([1, 2, 3])).toHaveLength(3);
  });

  it('waits for room, except in a transaction', async () => {
    const Note = jobClass('Note');
    const { app, store } = await working(
      { classes: [Note], work: false, backPressure: { limit: 1, wait: '1h' } },
      { plugins: [database({ url: 'sqlite::memory:' })] },
    );
    await Note.enqueue(1);
    const waiting = Note.enqueue(2);
    const db = app.container.resolve(Database);
    await expect(db.transaction(() => Note.enqueue(3))).rejects.toThrow('E_JOB_QUEUE_FULL');
    expect(await store.discard({}, 'ready')).toBe(1);
    await waiting;
    expect(await store.list()).toMatchObject([{ payload: '[1,2]' }]);
  });

  it('gives up after the wait, and never holds back a job', async () => {
    const Note = jobClass('Note', { queue: 'idle' });
    const FanOut = jobClass('FanOut', {}, () => Note.enqueueAll([1, 2, 3]));
    const backPressure = { limit: 1, wait: '2s' } as const;
    const { store } = await working({ classes: [Note, FanOut], queues: ['default'], backPressure });
    await FanOut.enqueue(0);
    await until(async () => (await store.list({ queue: 'idle' })).length === 3);
    const time = stopClock();
    const settled = jest.fn();
    const waiting = Note.enqueue(4).finally(settled);
    const refused = expect(waiting).rejects.toThrow('E_JOB_QUEUE_FULL');
    await time.advance('1900ms');
    expect(settled).not.toHaveBeenCalled();
    time.resume();
    await refused;
  });
});
