import fc from 'fast-check';
import { folderWith } from '../../fixtures/apps';
import { describeEachStore, range, type Place } from '../stores/each-store';
import { eventually, fleetAt } from './fleet';

jest.setTimeout(180_000);

const JOBS = 5000;
const byValue = (a: number, b: number) => a - b;

function workerProcesses(place: Place) {
  let fleet: Awaited<ReturnType<typeof fleetAt>>;
  beforeEach(async () => void (fleet = await fleetAt(place)));

  const drained = () =>
    eventually(async () => (await fleet.store.counts()).every((c) => c.ready + c.delayed + c.running === 0));
  const ended = () => fleet.noted('end').map(({ value }) => value);
  const attemptsAt = (event: string) => fleet.noted(event).map(({ attempt }) => attempt);

  it('run each of 5,000 jobs exactly once when none is killed', async () => {
    await Promise.all(range(4).map(() => fleet.start({ lease: '2m' }).ready()));
    await fleet.enqueue(range(JOBS));
    await drained();
    expect(ended().sort(byValue)).toEqual(range(JOBS));
    expect(new Set(attemptsAt('end'))).toEqual(new Set([1]));
    expect(new Set(fleet.noted('end').map(({ pid }) => pid)).size).toBeGreaterThan(1);
  });

  it('lose none of 5,000 jobs when they are killed at random', async () => {
    const start = () => fleet.start({ lease: '1s', concurrency: 5 });
    const workers = range(4).map(start);
    await Promise.all(workers.map((worker) => worker.ready()));
    await fleet.enqueue(range(JOBS));
    // A kill falls at a point of the work and not of the clock, so a slow machine has as many.
    const kills = fc.sample(fc.tuple(fc.nat(JOBS * 0.8), fc.nat(1000)), {
      seed: 2026,
      numRuns: 6,
      unbiased: true,
    });
    for (const [progress, choice] of kills.sort(([a], [b]) => a - b)) {
      await eventually(() => ended().length > progress);
      const { pid } = fleet.noted('end').at(-1 - (choice % Math.min(10, progress + 1)));
      const victim = workers.findIndex((worker) => worker.pid === pid);
      await workers.at(victim).kill();
      workers.splice(victim, 1, start());
    }
    await drained();
    expect([...new Set(ended())].sort(byValue)).toEqual(range(JOBS));
    expect(await fleet.store.list()).toEqual([]);
    expect(Math.max(...attemptsAt('end'))).toBeGreaterThan(1);
  });

  if (place.kind === 'file') return;

  it('take over the job of one that is killed, and count the attempt', async () => {
    const first = fleet.start({ lease: '1s' });
    await fleet.enqueue(['stuck at first']);
    await eventually(async () => fleet.noted('start').length);
    await first.kill();
    fleet.start({ lease: '1s' });
    await drained();
    expect([attemptsAt('start'), attemptsAt('end')]).toEqual([[1, 2], [2]]);
  });

  it('keep a job that always kills its worker, and finish the jobs around it', async () => {
    await fleet.enqueue([...range(300).map((n) => n * 5 + 1), 'poison', ...range(300).map((n) => n * 5 + 2)]);
    let isOver = false;
    const over = drained().then(() => (isOver = true));
    while (!isOver)
      await Promise.race([fleet.start({ lease: '300ms', concurrency: 1, retries: 2 }).exited, over]);
    expect(await fleet.store.list()).toMatchObject([
      { state: 'kept', attempts: 3, payload: expect.stringContaining('poison') },
    ]);
    // Its first start goes uncounted if it was claimed ahead.
    expect([
      [1, 2, 3],
      [1, 1, 2, 3],
    ]).toContainEqual(attemptsAt('start'));
    expect(new Set(ended()).size).toBe(600);
  });

  it('ignore the result of one that was paused past its lease, and abort its signal', async () => {
    const paused = fleet.start({ lease: '2s', concurrency: 1 });
    await fleet.enqueue(['stuck at first']);
    await eventually(() => fleet.noted('start').length);
    // Paused in the middle of a renewal, it would hold a lock that keeps the others waiting for it.
    await fleet.db.transaction(async () => {
      if (place.kind === 'postgres' || place.kind === 'mysql')
        await fleet.db.execute('select id from tarsier_jobs for update');
      paused.signal('SIGSTOP');
      await fleet.start({ lease: '1m' }, { holdSecond: true }).ready();
    });
    await eventually(() => fleet.noted('start').length === 2);
    paused.signal('SIGCONT');
    await eventually(() => ended().length);
    await paused.close();
    expect(fleet.noted('abort')).toMatchObject([{ pid: paused.pid, value: 'E_JOB_LEASE_LOST' }]);
    expect(await fleet.store.list()).toMatchObject([{ state: 'running', attempts: 2, error: null }]);
  });

  it('leave behind what they had enqueued when they are killed', async () => {
    const [, signal] = await fleet.start({ work: false }, { enqueueAndDie: true }).exited;
    expect(signal).toBe('SIGKILL');
    const stored = (await fleet.store.list()).map(({ payload }) => payload);
    expect(stored).toEqual([expect.stringContaining('"alone"'), expect.stringContaining('"committed"')]);
  });

  it('run a schedule once per tick', async () => {
    const workers = range(2).map(() => fleet.start({}, { ticks: true }));
    await eventually(() => fleet.noted('refused').length >= 4 && fleet.noted('tick').length >= 4);
    await Promise.all(workers.map((worker) => worker.close()));
    const ticks = fleet.noted('claimed').map(({ value }) => value);
    expect(new Set(ticks).size).toBe(ticks.length);
    expect(fleet.noted('tick').length + (await fleet.count(undefined))).toBe(ticks.length);
  });
}

describeEachStore('Worker processes', workerProcesses);

describe('Worker processes of an app without a database', () => {
  const place = { kind: 'file' } as Place;
  beforeEach(() => void (place.root = folderWith()));
  workerProcesses(place);
});
