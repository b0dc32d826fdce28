import { singleton } from 'tarsier';
import { Database, database } from 'tarsier/database';
import { BaseJob, Job, jobs } from 'tarsier/jobs';
import { bootError, folderWith, until } from '../fixtures/apps';
import { stopClock } from '../fixtures/clock';
import { aborted, gate, jobClass, working } from './job-apps';

describe('closing an app', () => {
  it('lets running jobs finish with their services and database, and starts no more', async () => {
    const events: unknown[] = [];
    const { open, opened } = gate();
    @singleton()
    class Service {
      dispose() {
        events.push('disposed');
      }
    }
    @Job()
    class Slow extends BaseJob<string> {
      constructor(
        readonly service: Service,
        readonly db: Database,
      ) {
        super();
      }
      async perform(name: string) {
        events.push(name);
        await opened;
        await Slow.enqueue('follow-up');
        events.push(await this.db.get('select 1 as one'));
      }
    }
    const settings = { plugins: [database({ url: `sqlite:${folderWith()}/app.sqlite` })] };
    const { app, reports } = await working({ classes: [Slow], concurrency: 1 }, settings);
    await Slow.enqueueAll(['first', 'second']);
    await until(() => events.length > 0);
    const closing = app.close();
    setImmediate(open);
    await closing;
    expect([events, reports]).toEqual([['first', { one: 1 }, 'disposed'], []]);
    const { store } = await working({ work: false }, settings);
    expect(await store.list()).toMatchObject([
      { payload: '[1,"second"]', state: 'ready', attempts: 0 },
      { payload: '[1,"follow-up"]', state: 'ready' },
    ]);
  });

  it.each([
    ['returns', (signal) => aborted(signal)],
    ['throws', (signal) => aborted(signal).then(() => signal.throwIfAborted())],
    ['goes on', () => new Promise(() => {})],
  ])('at the deadline hands back, uncounted, a job that then %s', async (_, wait) => {
    let signal: AbortSignal | undefined;
    const Endless = jobClass('Endless', { retries: 0 }, (_payload, job) => wait((signal = job.signal)));
    const store = `sqlite:${folderWith()}/jobs.sqlite`;
    const { app, reports, logs } = await working(
      { classes: [Endless], store, lease: '1h' },
      { shutdownTimeout: '25s' },
    );
    await Endless.enqueue(1);
    await until(() => signal);
    const time = stopClock();
    const closing = app.close();
    await time.waitOut(20_000);
    time.resume();
    await closing;
    expect(signal!.reason.code).toBe('E_JOB_INTERRUPTED');
    expect([reports, logs.filter(({ message }) => message === 'Job completed')]).toEqual([[], []]);
    const next = await working({ store, work: false });
    await until(async () => (await next.store.list({ state: 'ready' })).length > 0);
    expect(await next.store.list()).toMatchObject([{ attempts: 0, error: null }]);
  });

  it('from inside a job does not wait for that job', async () => {
    const Last = jobClass('Last', {}, () => app.close());
    const { app, logs } = await working({ classes: [Last] });
    await Last.enqueue(1);
    await until(() => app.closing);
    await app.close();
    expect(logs.map(({ message }) => message)).toEqual(['Job completed']);
  });
});

it('starts no job in an app whose boot fails later on', async () => {
  const perform = jest.fn();
  const Note = jobClass('Note', {}, perform);
  const broken = {
    name: 'broken',
    needs: ['jobs'],
    setup() {},
    async start() {
      await Note.enqueue(1);
      for (let turn = 0; turn < 20; turn++) await new Promise(setImmediate);
      throw new Error('no');
    },
  };
  expect((await bootError({ plugins: [broken, jobs({ classes: [Note] })] })).message).toBe('no');
  expect(perform).not.toHaveBeenCalled();
});
