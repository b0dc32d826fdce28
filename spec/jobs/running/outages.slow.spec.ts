import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { later, until } from '../../fixtures/apps';
import { describeEachStore, job, storeAt, type Place } from '../stores/each-store';
import { gate, workerApp } from './worker-app';

/** The same store, through a cable that can be pulled. */
async function behindCable(place: Place) {
  const url = new URL(place.store?.url ?? place.url);
  const target = { host: url.hostname, port: Number(url.port) || (place.kind === 'postgres' ? 5432 : 3306) };
  const sockets = new Set<Socket>();
  let plugged = true;
  const server = createServer((client) => {
    if (!plugged) return void client.destroy();
    const upstream = connect(target);
    for (const socket of [client, upstream]) sockets.add(socket.setNoDelay().on('error', () => {}));
    client.pipe(upstream).pipe(client);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  url.host = `127.0.0.1:${(server.address() as AddressInfo).port}`;
  const pull = () => {
    plugged = false;
    for (const socket of sockets) socket.destroy();
  };
  later(() => server.close() && pull());
  const through = place.store ? { store: { ...place.store, url: url.href } } : { url: url.href };
  return { place: { ...place, ...through }, pull, plug: () => void (plugged = true) };
}

describeEachStore(
  'A worker whose store goes away',
  (place) => {
    it('reports it once, keeps its results and leases, and goes on when it is back', async () => {
      const cable = await behindCable(place);
      const [during, after] = [gate(), gate()];
      const started = [];
      const work = (text) => started.push(text) && { during: during.opened, after: after.opened }[text];
      const { enqueue, logs } = await workerApp(cable.place, work, { lease: '500ms' });
      const { store } = await storeAt(place);
      await enqueue(['during', 'after']);
      await until(() => started.length === 2);

      cable.pull();
      during.open();
      await expect(enqueue(['refused'])).rejects.toThrow(/E_DATABASE_CONNECTION|E_REDIS_UNAVAILABLE/);
      await store.enqueue([{ ...(await store.list())[1], uniqueKey: undefined }]);
      await sleep(800);
      cable.plug();

      await until(() => started.length === 3);
      after.open();
      await until(async () => (await store.list()).length === 0);
      expect(started).toEqual(['during', 'after', 'after']);
      expect(logs.filter(({ level }) => level === 'error' || level === 'warn')).toHaveLength(1);
      expect(logs.map(({ message }) => message)).toContainEqual(
        expect.stringMatching(/^Jobs are running again/),
      );
    });

    it('still shuts down', async () => {
      const cable = await behindCable(place);
      const { opened, open } = gate();
      const { app, enqueue, count } = await workerApp(
        cable.place,
        () => opened,
        {},
        { shutdownTimeout: '500ms' },
      );
      await enqueue([1]);
      await until(() => count('running'));
      cable.pull();
      open();
      await app.close();
      expect(await (await storeAt(place)).store.list()).toMatchObject([{ state: 'running' }]);
    });

    if (place.kind === 'mysql') return;

    it('hears of new jobs from other processes without polling, also after it has reconnected', async () => {
      const cable = await behindCable(place);
      const heard = [];
      later((await storeAt(cable.place)).store.watch((queue) => heard.push(queue)));
      const { store } = await storeAt(place);
      for (const queue of ['first', 'second']) {
        await until(() => heard.splice(0).includes(undefined));
        await store.enqueue([job('x', { queue })]);
        await until(() => heard.includes(queue));
        cable.pull();
        cable.plug();
      }
      expect(heard).toContain('second');
    });
  },
  ['postgres', 'mysql', 'redis'],
);
