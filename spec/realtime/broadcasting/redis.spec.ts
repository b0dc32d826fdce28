import { Redis } from 'ioredis';
import { realtime, redisPubSub } from 'tarsier/realtime';
import { bootError, later, until, withVariables } from '../../fixtures/apps';
import { describeWithRedis, redisServer, runningRedis } from '../../middleware/shared-stores/redis-server';
import { startNode } from './nodes';
import { BACK, DOWN, inThisProcess } from './redis-nodes';

function redisClient(url: string) {
  const client = new Redis(url).on('error', () => {});
  later(() => client.disconnect());
  return client;
}

describeWithRedis('redisPubSub()', () => {
  it('carries the last broadcast of a process that never listens, which then exits by itself', async () => {
    const { url } = await runningRedis();
    const follower = await (await inThisProcess({ url })).follow();
    expect(await startNode({ redis: { url }, farewell: 'done' }).exited).toBe(0);
    expect(await follower.hears('done')).toEqual(['done']);
  });

  it('carries the broadcasts of a primary process', async () => {
    const { url } = await runningRedis();
    const follower = await (await inThisProcess({ url })).follow();
    const server = startNode({ redis: { url }, workers: 2 });
    await server.url();
    server.child.kill('SIGUSR2');
    expect(await follower.hears('from the primary')).toEqual(['from the primary']);
  });

  it('boots while Redis is down, and joins in when it comes', async () => {
    const redis = await redisServer();
    const [a, b] = [await inThisProcess({ url: redis.url }), await inThisProcess({ url: redis.url })];
    expect(a.logs(DOWN)).toMatchObject([{ reason: expect.stringContaining('ECONNREFUSED') }]);
    await redis.start();
    await until(() => a.logs(BACK).length + b.logs(BACK).length === 2);
    const follower = await b.follow();
    a.broadcaster.broadcast('news', 'hello');
    await follower.hears('hello');
  });

  it('keeps apps apart by prefix and by database number, and takes REDIS_URL only if it has no url', async () => {
    const { url } = await runningRedis();
    withVariables({ REDIS_URL: `${url}/1` });
    const apps = await Promise.all([{ url }, { url, prefix: 'other:' }, {}].map(inThisProcess));
    const twins = await Promise.all(
      [{ url: `${url}/0` }, { url, prefix: 'other:' }, { url: `${url}/1` }].map(inThisProcess),
    );
    const followers = await Promise.all(twins.map((twin) => twin.follow()));
    for (const round of ['first', 'second']) {
      apps.forEach(({ broadcaster }, index) => broadcaster.broadcast('news', `${round} ${index}`));
      await Promise.all(followers.map((follower, index) => follower.hears(`${round} ${index}`)));
    }
    expect(followers.map(({ data }) => data())).toEqual(
      [0, 1, 2].map((index) => [`first ${index}`, `second ${index}`]),
    );
  });

  it('reads a batch of version 1, and ignores what it cannot read', async () => {
    const { url } = await runningRedis();
    const node = await inThisProcess({ url });
    const follower = await node.follow();
    const client = redisClient(url);
    for (const batch of [
      'not JSON',
      '{"v":2,"from":"x","items":[["news","text","newer"]]}',
      '{"v":1,"from":"x","items":[["news","text",1]]}',
      '{"v":1,"from":"x","items":[["news","text","a",{"id":"1\\ndata: b"}]]}',
      '{"v":1,"from":"x","items":[["news","json","{\\"a\\":1}"],["news","binary","AP8K"],["news","text","hi",{"event":"e","id":"1","retry":5}],["news"]]}',
    ])
      await client.publish('tarsier:broadcast:v1:0', batch);
    await follower.outcome;
    expect(follower.events()).toEqual([
      { data: '{"a":1}' },
      { data: 'AP8K' },
      { data: 'hi', event: 'e', id: '1', retry: '5' },
    ]);
    expect(node.logs('Broadcasts that cannot be read')).toHaveLength(1);
  });

  it.each([
    ['a wrong password', ':hunter2@', 'WRONGPASS'],
    ['no password', '', 'NOAUTH'],
    ['a user who may not subscribe', 'narrow:hunter2@', 'NOPERM'],
  ])('fails the boot with %s, and leaves no connection', async (_, credentials, reason) => {
    const { port } = await runningRedis('--requirepass', 'right');
    const admin = redisClient(`redis://:right@127.0.0.1:${port}`);
    await admin.acl('SETUSER', 'narrow', 'on', '>hunter2', '+@all', 'resetchannels');
    const pubsub = redisPubSub({ url: `redis://${credentials}127.0.0.1:${port}` });
    const { code, message } = await bootError({ plugins: [realtime({ pubsub })] });
    expect([code, message]).toEqual(['E_REDIS_UNAVAILABLE', expect.stringContaining(reason)]);
    expect(message).not.toContain('hunter2');
    await until(async () => (await admin.info('clients')).includes('connected_clients:1\r'));
  });
});

describe('the pubsub option', () => {
  it.each([
    [redisPubSub(), 'redisPubSub() does not know where Redis is. Set REDIS_URL'],
    [redisPubSub({ url: 'localhost:1' }), 'redisPubSub.url must be a URL'],
    [redisPubSub({ prefx: 'a' } as never), 'prefix'],
    ['redis', 'must be the result of redisPubSub()'],
  ])('fails the boot with a mistake (%#)', async (pubsub: any, message) => {
    withVariables({ REDIS_URL: undefined });
    expect((await bootError({ plugins: [realtime({ pubsub })] })).message).toContain(message);
  });
});
