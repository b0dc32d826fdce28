import { latestTick, recurrenceOf } from '../../lib/jobs/recurrence';
import { folderWith, later, until } from '../fixtures/apps';
import { stopClock } from '../fixtures/clock';
import { holding, jobClass, working } from './job-apps';

const DAY = 86_400_000;

describe('a schedule', () => {
  it.each([{ every: '20ms' as const }, { cron: '* * * * * *' }])('%j makes a job recur', async (options) => {
    const perform = jest.fn();
    const enqueueMiddleware = [(job, next) => ((job.payload = 'through'), next())];
    const time = stopClock();
    await working({ classes: [jobClass('Tick', options, perform)], enqueueMiddleware });
    await until(async () => (await time.advance('100ms'), perform.mock.calls.length >= 2));
    expect(perform.mock.calls[0][0]).toBe('through');
  });

  it('waits for a tick that is further off than a timer can reach, and lets the app close', async () => {
    const classes = [
      jobClass('Rare', { every: '3650d', queue: 'idle' }),
      jobClass('Tick', { every: '10ms' }),
    ];
    const { store, logs } = await working({ classes, queues: ['default'] });
    await until(() => logs.length >= 3);
    expect(await store.lastTick('Rare')).toBeNull();
  });

  it('goes on once a clock that was far ahead has been put right', async () => {
    const trueNow = Date.now;
    const clock = jest.spyOn(Date, 'now').mockImplementation(() => trueNow() + 400 * 86_400_000);
    later(() => clock.mockRestore());
    const { store } = await working({ classes: [jobClass('Tick', { every: '20ms' })] });
    await until(() => store.lastTick('Tick'));
    clock.mockRestore();
    await until(async () => (await store.lastTick('Tick')) <= Date.now());
    expect(await store.lastTick('Tick')).toBeGreaterThan(Date.now() - 60_000);
  });

  it('is followed neither with work: false nor in tests', async () => {
    const classes = [jobClass('Tick', { every: '1ms' })];
    const { store } = await working({ classes, work: false });
    const { t } = await holding({ classes });
    const { logs } = await working({ classes });
    await until(() => logs.length >= 3);
    expect([await store.lastTick('Tick'), t.jobs.enqueued]).toEqual([null, []]);
  });

  it.each([
    [undefined, 1],
    [false, 0],
  ])('with catchUp %s runs %d times for the ticks that were missed', async (catchUp, runs) => {
    const store = `sqlite:${folderWith()}/jobs.sqlite`;
    const earlier = await working({ store, work: false });
    const job = { name: 'Rare', queue: 'idle', priority: 0, payload: '[1,0]', context: null };
    await earlier.store.enqueueTick('Rare', 0, job);
    const classes = [
      jobClass('Rare', { every: '3650d', catchUp, queue: 'late' }),
      jobClass('Tick', { every: '20ms' }),
    ];
    const [one, two] = await Promise.all([1, 2].map(() => working({ classes, store, queues: ['default'] })));
    await until(() => one!.logs.length + two!.logs.length >= 4);
    expect(await earlier.store.list({ queue: 'late' })).toHaveLength(runs);
    expect(await earlier.store.lastTick('Rare')).toBe(runs * (Date.now() - (Date.now() % (3650 * DAY))));
  });

  it('reports a tick that could not be enqueued', async () => {
    const enqueueMiddleware = [() => Promise.reject(new Error('down'))];
    const { reports } = await working({ classes: [jobClass('Tick', { every: '5ms' })], enqueueMiddleware });
    await until(() => reports.length > 0);
    expect(reports[0]).toEqual({ source: 'schedule', job: 'Tick', error: new Error('down') });
  });
});

describe('the ticks of a cron', () => {
  function ticks(cron: string, timeZone: string | undefined, from: string, count: number) {
    const next = recurrenceOf('Tick', { cron, timeZone })!;
    let at = Date.parse(`${from}Z`);
    return Array.from({ length: count }, () => new Date((at = next(at))).toISOString().slice(5, 16));
  }

  it('are in UTC, unless a zone is given', () => {
    expect(ticks('0 3 * * *', undefined, '2031-01-01T00:00', 1)).toEqual(['01-01T03:00']);
    expect(ticks('0 3 * * *', 'Asia/Tokyo', '2031-01-01T00:00', 1)).toEqual(['01-01T18:00']);
  });

  it('come once on the days when the clocks change', () => {
    const paris = (from: string, count: number) => ticks('30 2 * * *', 'Europe/Paris', from, count);
    expect(paris('2031-03-29T12:00', 2)).toEqual(['03-30T01:00', '03-31T00:30']);
    expect(paris('2031-10-25T12:00', 2)).toEqual(['10-26T00:30', '10-27T01:30']);
    expect(paris('2031-10-26T01:10', 1)).toEqual(['10-27T01:30']);
    expect(ticks('30 2 30 3 *', 'Europe/Paris', '2030-07-01T00:00', 2)).toEqual([
      '03-30T01:00',
      '03-30T00:30',
    ]);
  });

  it('keep their pace through a change, if they are for every hour', () => {
    const hourly = (from: string) => ticks('0 * * * *', 'Europe/Paris', from, 3).map((tick) => tick.slice(6));
    for (const day of ['03-30', '10-26'])
      expect(hourly(`2031-${day}T00:00`)).toEqual(['01:00', '02:00', '03:00']);
  });

  it.each(['Europe/Paris', 'America/New_York', 'Australia/Lord_Howe'])(
    'in %s are the same for every process, whenever it starts',
    (timeZone) => {
      const changes = {
        'Europe/Paris': ['2031-03-30T01:00Z', '2031-10-26T01:00Z'],
        'America/New_York': ['2031-03-09T07:00Z', '2031-11-02T06:00Z'],
        'Australia/Lord_Howe': ['2031-04-05T15:00Z', '2031-10-04T15:30Z'],
      }[timeZone]!;
      for (const cron of ['*/20 * * * *', '30 1,2 * * *', '10,40 0-3 * * *']) {
        const next = recurrenceOf('Tick', { cron, timeZone })!;
        for (const start of changes.map((change) => Date.parse(change) - 7_200_000)) {
          const all = [next(start - DAY)];
          while (all.at(-1)! < start + DAY / 4 && all.length < 200) all.push(next(all.at(-1)!));
          for (let now = start; now < start + 14_400_000; now += 600_000) {
            expect([now, next(now)]).toEqual([now, all.find((tick) => tick > now)]);
            expect(latestTick(next, all[0]!, now)).toBe(all.findLast((tick) => tick <= now));
          }
        }
      }
    },
  );

  it('are not walked one by one after a long pause', () => {
    const next = jest.fn(recurrenceOf('Tick', { cron: '* * * * * *' })!);
    expect(latestTick(next, 1000, 400 * DAY + 500)).toBe(400 * DAY);
    expect(next.mock.calls.length).toBeLessThan(100);
  });
});
