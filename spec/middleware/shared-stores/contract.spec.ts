import { EventEmitter } from 'node:events';
import { Redis } from 'ioredis';
import { memoryStore, redisStore, type RateLimitStore } from 'tarsier/middleware';
import { countForWorkers, workerStore } from '../../../lib/middleware/shared-stores/worker-store';
import { WorkerChannel } from '../../../lib/support/worker-channel';
import { later, makeApp, until } from '../../fixtures/apps';
import { describeWithRedis, runningRedis } from './redis-server';

const minute = { name: 'a', limit: 5, window: 60_000 };

function contract(create: () => RateLimitStore | Promise<RateLimitStore>) {
  let store: RateLimitStore;
  const count = async (key: string, limiter = minute) => (await store.hit(key, limiter)).count;

  beforeEach(async () => {
    store = await create();
    store.open?.(makeApp());
    later(() => store.close?.());
  });

  it('counts from one, and on past the limit', async () => {
    for (let expected = 1; expected <= 7; expected++) expect(await count('ada')).toBe(expected);
  });

  it('gives each of many simultaneous hits its own count', async () => {
    const counts = await Promise.all(Array.from({ length: 500 }, () => count('ada')));
    expect(counts.sort((a, b) => a - b)).toEqual(Array.from({ length: 500 }, (_, index) => index + 1));
  });

  it('keeps keys apart, whatever is in them', async () => {
    const keys = [
      'ada',
      'Ada',
      '',
      '__proto__',
      'a:b',
      'a b\r\n',
      "'); return 1 --",
      '{x}*',
      'é',
      '🐒',
      '::1',
    ];
    for (const expected of [1, 2]) for (const key of keys) expect(await count(key)).toBe(expected);
  });

  it('keeps limiters apart', async () => {
    await count('ada');
    expect(await count('ada', { ...minute, name: 'b' })).toBe(1);
  });

  it('ends the window a window after the first hit, even one of forty days', async () => {
    const limiter = { ...minute, window: 40 * 86_400_000 };
    const before = Date.now();
    const { resetAt } = await store.hit('ada', limiter);
    expect(resetAt).toBeGreaterThanOrEqual(before + limiter.window - 2);
    expect(resetAt).toBeLessThanOrEqual(Date.now() + limiter.window + 2);
  });

  it('starts again when the window ends, though the hits never stop', async () => {
    const brief = { ...minute, window: 200 };
    const began = Date.now();
    expect(await Promise.all([count('ada', brief), count('ada', brief)])).toEqual([1, 2]);
    await until(async () => (await count('ada', brief)) === 1);
    expect(Date.now() - began).toBeGreaterThanOrEqual(brief.window - 2);
  });
}

/** The two ends of an IPC channel, in one process. */
function connectedEnds() {
  const ends = [0, 1].map((side) =>
    Object.assign(new EventEmitter(), {
      connected: true,
      send: jest.fn((message) =>
        setImmediate(() => ends[1 - side].emit('message', JSON.parse(JSON.stringify(message)))),
      ),
    }),
  );
  countForWorkers()(new WorkerChannel(ends[1]));
  return { end: ends[0], channel: new WorkerChannel(ends[0]) };
}

describe('the memory store', () => contract(() => memoryStore()));

describe('the store of workers', () => {
  contract(() => workerStore(connectedEnds().channel));

  it('sends the hits of one turn as one message', async () => {
    const { end, channel } = connectedEnds();
    const store = workerStore(channel);
    await Promise.all(Array.from({ length: 100 }, () => store.hit('ada', minute)));
    expect(end.send).toHaveBeenCalledTimes(1);
  });

  it('keeps apart the limiters of two apps in a worker', async () => {
    const { channel } = connectedEnds();
    await workerStore(channel).hit('ada', minute);
    expect(await workerStore(channel).hit('ada', minute)).toMatchObject({ count: 1 });
  });

  it('fails rather than waits once the primary has gone', async () => {
    const { end, channel } = connectedEnds();
    const store = workerStore(channel);
    const underWay = store.hit('ada', minute);
    end.connected = false;
    end.emit('disconnect');
    await expect(underWay).rejects.toMatchObject({ code: 'E_WORKER_DISCONNECTED' });
    await expect(store.hit('ada', minute)).rejects.toMatchObject({ code: 'E_WORKER_DISCONNECTED' });
  });
});

describeWithRedis('the Redis store', () => {
  describe('given a URL', () =>
    contract(async () => redisStore({ url: (await runningRedis()).url, timeout: '10s' })));

  describe('given a client', () =>
    contract(async () => {
      const client = new Redis((await runningRedis()).url, { stringNumbers: true });
      later(() => client.disconnect());
      return redisStore({ client, timeout: '10s' });
    }));
});
