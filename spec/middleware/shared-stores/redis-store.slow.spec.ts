import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';
import { redisStore } from 'tarsier/middleware';
import { later } from '../../fixtures/apps';
import { describeWithRedis, redisServer, runningRedis } from './redis-server';
import { clientOf, limited } from './limited-app';

describeWithRedis('redisStore()', () => {
  describe.each([
    ['a URL', (url, timeout) => redisStore({ url, timeout })],
    [
      'a client with the defaults of ioredis',
      (url, timeout) => redisStore({ client: clientOf(url), timeout }),
    ],
  ])('given %s', (_name, storeFor) => {
    it('boots while Redis is down, lets requests pass without waiting, and counts once it is up', async () => {
      const redis = await redisServer();
      const { hit, firstCount, logs } = await limited(storeFor(redis.url, '1h'));
      for (let sent = 0; sent < 5; sent++) expect(await hit()).toBe('uncounted 200');
      expect(logs).toMatchObject([{ message: 'The rate limit store failed' }]);
      await redis.start();
      expect(await firstCount()).toBe(1);
    });

    it("answers 503 through an outage with onStoreError: 'refuse', and recovers", async () => {
      const redis = await runningRedis();
      const { hit, firstCount } = await limited(storeFor(redis.url, '1s'), { onStoreError: 'refuse' });
      expect(await firstCount()).toBe(1);
      await redis.stop();
      for (let sent = 0; sent < 5; sent++) expect(await hit()).toBe('uncounted 503');
      await redis.start();
      expect(await firstCount()).toBeLessThanOrEqual(2);
    });

    it('stops asking a Redis that has frozen, and goes on counting when it thaws', async () => {
      const redis = await runningRedis();
      const { hit, firstCount } = await limited(storeFor(redis.url, '300ms'));
      const before = await firstCount();
      redis.signal('SIGSTOP');
      for (let sent = 0; sent < 20; sent++) expect(await hit()).toBe('uncounted 200');
      redis.signal('SIGCONT');
      const after = await firstCount();
      expect(after).toBeGreaterThan(before);
      expect(after).toBeLessThan(before + 10);
    });
  });

  it('replaces a connection that has gone silent without closing', async () => {
    const redis = await runningRedis();
    const sockets: Socket[] = [];
    const proxy = createServer((socket) => {
      const onward = connect(redis.port, '127.0.0.1');
      sockets.push(socket, onward);
      socket
        .on('error', () => {})
        .pipe(onward.on('error', () => {}))
        .pipe(socket);
    });
    later(() => (proxy.close(), sockets.forEach((socket) => socket.destroy())));
    await once(proxy.listen(0, '127.0.0.1'), 'listening');
    const url = `redis://127.0.0.1:${(proxy.address() as AddressInfo).port}`;
    const { hit, firstCount } = await limited(redisStore({ url, timeout: '300ms' }));
    const before = await firstCount();
    for (const socket of sockets) socket.unpipe();
    expect(await hit()).toBe('uncounted 200');
    expect(await firstCount()).toBe(before + 1);
  });
});
