import { call, listening } from '../../server/workers/server-process';
import { describeWithRedis, runningRedis } from './redis-server';

async function statuses(urls: string[], each: number) {
  const answers = await Promise.all(urls.flatMap((url) => Array.from({ length: each }, () => call(url))));
  const passed = answers.filter(({ status }) => status === 200);
  return {
    passed: passed.length,
    refused: answers.filter(({ status }) => status === 429).length,
    processes: new Set(passed.map(({ json }) => json.pid)).size,
  };
}

describe('the store of workers', () => {
  it('is the default with workers, where it holds a limit exactly, through a restart too', async () => {
    const server = await listening({ limit: 100, listen: { workers: 3 } });
    // Within the limit, since past it two workers may spend the allowance before the third has had a turn.
    expect(await statuses([server.url], 10)).toEqual({ passed: 10, refused: 0, processes: 3 });
    expect(await statuses([server.url], 240)).toMatchObject({ passed: 90, refused: 150 });
    server.child.kill('SIGHUP');
    await server.logged('Restarted the workers');
    expect(await statuses([server.url], 6)).toMatchObject({ refused: 6 });
  });
});

describeWithRedis('the Redis store', () => {
  it('holds a limit exactly across servers, which then end by themselves', async () => {
    const spec = { limit: 100, redis: (await runningRedis()).url, closesItself: true };
    const servers = await Promise.all([listening(spec), listening(spec)]);
    const urls = servers.map(({ url }) => url);
    expect(await statuses(urls, 10)).toEqual({ passed: 20, refused: 0, processes: 2 });
    expect(await statuses(urls, 100)).toMatchObject({ passed: 80, refused: 120 });
    for (const server of servers) server.write('close');
    expect(await Promise.all(servers.map(({ exited }) => exited))).toEqual([0, 0]);
  });
});
