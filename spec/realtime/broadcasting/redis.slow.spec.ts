import { until } from '../../fixtures/apps';
import { describeWithRedis, runningRedis } from '../../middleware/shared-stores/redis-server';
import { peerAt, startNode } from './nodes';
import { BACK, DOWN, inThisProcess } from './redis-nodes';

describeWithRedis('redisPubSub()', () => {
  it('goes on locally while Redis restarts under two servers, and then resumes', async () => {
    const redis = await runningRedis();
    const servers = [1, 2].map(() => startNode({ redis: { url: redis.url } }));
    const [a, b] = await Promise.all(servers.map(async (server) => peerAt(await server.url())));
    const [atA, atB] = [await a.follow(), await b.follow()];
    await a.broadcast({ values: ['before'] });
    await atB.hears('before');

    await redis.stop();
    await Promise.all(servers.map((server) => server.logged(DOWN)));
    await a.broadcast({ values: ['only a'] });
    await b.broadcast({ values: ['only b'] });
    await Promise.all(servers.map((server) => server.logged('Broadcasts are not reaching')));

    await redis.start();
    await Promise.all(servers.map((server) => server.logged(BACK)));
    await a.broadcast({ values: ['from a'] });
    await atB.hears('from a');
    await b.broadcast({ values: ['from b'], close: true });
    await Promise.all([atA.outcome, atB.outcome]);
    expect(atA.data()).toEqual(['before', 'only a', 'from a', 'from b']);
    expect(atB.data()).toEqual(['before', 'only b', 'from a', 'from b']);
    expect(await servers[0].logged('Broadcasts reach')).toMatchObject([{ dropped: 1 }]);
    expect(servers[0].logs(DOWN)).toHaveLength(1);

    for (const { child } of servers) child.kill('SIGTERM');
    expect(await Promise.all(servers.map(({ exited }) => exited))).toEqual([0, 0]);
  });

  it('holds only so much for a Redis that has gone silent, notices the silence, and recovers', async () => {
    const redis = await runningRedis();
    const [a, b] = [await inThisProcess({ url: redis.url }), await inThisProcess({ url: redis.url })];
    const [atA, atB] = [await a.follow(), await b.follow()];
    redis.signal('SIGSTOP');
    for (let i = 0; i < 20; i++) await a.broadcast({ flood: 1 });
    await a.broadcast({ values: ['local'] });
    await atA.hears('local');
    expect(a.logs('Broadcasts are not reaching')).toMatchObject([
      { reason: expect.stringContaining('Too many') },
    ]);
    await until(() => a.logs(DOWN).length > 0);
    expect(a.logs(DOWN)).toMatchObject([{ reason: 'it has stopped answering' }]);
    redis.signal('SIGCONT');
    await until(async () => {
      await a.broadcast({ values: ['again'] });
      return atB.data().includes('again');
    });
    expect(atB.data()).not.toContain('local');
  }, 60_000);
});
