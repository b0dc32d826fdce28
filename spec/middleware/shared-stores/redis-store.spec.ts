import { rateLimit, redisStore } from 'tarsier/middleware';
import { bootError, until, withVariables } from '../../fixtures/apps';
import { describeWithRedis, runningRedis } from './redis-server';
import { clientOf, limited } from './limited-app';

/** For specs that are not about the timeout, which for a first hit also has to cover connecting. */
const patientStore = (options = {}) => redisStore({ timeout: '10s', ...options });

describe('the options of redisStore()', () => {
  const failure = (options?) => bootError({ middleware: [rateLimit({ store: redisStore(options) })] });

  it('need an address from somewhere', async () => {
    withVariables({ REDIS_URL: undefined });
    expect((await failure()).message).toContain('Set REDIS_URL');
  });

  it.each(['cache:6379', 'http://:hunter2@cache', 'redis://:hunter2@'])(
    'refuse the URL %s without showing it',
    async (url) => {
      const { message } = await failure({ url });
      expect(message).toContain('redisStore.url must be a URL');
      expect(message).not.toContain('hunter2');
    },
  );

  it.each([
    { uri: 'x' },
    { client: {} },
    { timeout: 5 },
    { url: 'redis://x', client: { status: '', eval() {} } },
  ])('refuse %j', (options) =>
    expect(() => redisStore(options as any)).toThrow(/E_(INVALID|UNKNOWN)_SETTING/),
  );
});

describeWithRedis('redisStore()', () => {
  it('takes REDIS_URL only when the code names no URL', async () => {
    const [variable, coded] = [await runningRedis(), await runningRedis()];
    withVariables({ REDIS_URL: variable.url });
    await (await limited(patientStore({ url: coded.url, prefix: 'coded:' }))).hit();
    await (await limited(patientStore())).hit();
    expect(await clientOf(coded.url).keys('*')).toEqual(['coded:rate:v1:api/1000/60000:=ada']);
    expect(await clientOf(variable.url).keys('*')).toEqual(['tarsier:rate:v1:api/1000/60000:=ada']);
  });

  it('goes on from a stored count of format 1, and gives it an expiry if it has none', async () => {
    const { url } = await runningRedis();
    const client = clientOf(url);
    await client.set('tarsier:rate:v1:api/1000/60000:=ada', '41');
    expect(await (await limited(patientStore({ url }))).hit()).toBe(42);
    expect(await client.pttl('tarsier:rate:v1:api/1000/60000:=ada')).toBeGreaterThan(0);
  });

  it('signs in and selects the database of its URL, and logs the reason for a refusal', async () => {
    const { port } = await runningRedis('--requirepass', 'p@ss');
    const url = `redis://:p%40ss@127.0.0.1:${port}/3`;
    expect(await (await limited(patientStore({ url }))).hit()).toBe(1);
    expect(await clientOf(url).dbsize()).toBe(1);
    const wrong = await limited(patientStore({ url: `redis://:wrong@127.0.0.1:${port}` }));
    expect(await wrong.hit()).toBe('uncounted 200');
    expect(wrong.logs[0].reason).toMatch(/WRONGPASS|NOAUTH/);
  });

  it('closes its own connection with the last app that uses it, and never one that it was lent', async () => {
    const { url } = await runningRedis();
    const client = clientOf(url, { lazyConnect: true });
    const store = patientStore({ url });
    const [first, second, lent] = [
      await limited(store),
      await limited(store),
      await limited(patientStore({ client })),
    ];
    expect([await first.hit(), await lent.hit()]).toEqual([1, 2]);
    await Promise.all([first.app.close(), lent.app.close()]);
    expect(await second.hit()).toBe(3);
    await second.app.close();
    await until(async () => (await client.info('clients')).includes('connected_clients:1\r'));
  });
});
