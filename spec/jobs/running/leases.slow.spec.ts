import { setTimeout as sleep } from 'node:timers/promises';
import { until } from '../../fixtures/apps';
import { describeEachStore } from '../stores/each-store';
import { gate, workerApp } from './worker-app';

// Leases run out by the store's own clock, so these wait for them.
describeEachStore('A worker', (place) => {
  it('renews the lease of a job that outlasts it', async () => {
    const attempts = [];
    const work = (_, { attempt, signal }) => sleep(2500).then(() => attempts.push([attempt, signal.aborted]));
    const { enqueue, count } = await workerApp(place, work, { lease: '1s' });
    await workerApp(place, work, { lease: '1s' });
    await enqueue([1]);
    await until(async () => (await count(undefined)) === 0);
    expect(attempts).toEqual([[1, false]]);
  });

  it('records a job that ended while it was held up past the lease, and does not run it again', async () => {
    const { opened, open } = gate();
    let runs = 0;
    const { store, enqueue, count } = await workerApp(place, () => ++runs && opened, { lease: '500ms' });
    await enqueue([1]);
    await until(() => runs === 1);
    const survey = store.survey.bind(store);
    jest.spyOn(store, 'survey').mockImplementationOnce(async () => {
      open();
      await sleep(700);
      return survey();
    });
    await until(async () => (await count(undefined)) === 0);
    expect(runs).toBe(1);
  });

  if (place.kind !== 'sqlite') return;

  it("keeps its jobs through another's transaction that holds the write lock for longer than the lease", async () => {
    const { opened, open } = gate();
    const attempts = [];
    const work = (_, { attempt }) => attempts.push(attempt) && opened;
    const { enqueue, count } = await workerApp(place, work, { lease: '1s' });
    await enqueue([1]);
    await until(() => attempts.length);
    const { db } = await workerApp(place, work, { lease: '1s' });
    await db.transaction(() => sleep(1500));
    await sleep(300).then(open);
    await until(async () => (await count(undefined)) === 0);
    expect(attempts).toEqual([1]);
  });
});
