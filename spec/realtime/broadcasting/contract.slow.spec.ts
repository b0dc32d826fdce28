import { randomUUID } from 'node:crypto';
import { WebSocket } from 'ws';
import { later, until } from '../../fixtures/apps';
import { describeWithRedis, lastingRedis } from '../../middleware/shared-stores/redis-server';
import { peerAt, startNode, workerPeers, type Peer } from './nodes';

/** @param start Gives two processes of one app, which for the in-process back end are the same. */
function contract(start: () => Promise<Peer[]>) {
  let here: Peer, there: Peer;
  beforeAll(async () => void ([here, there] = await start()), 60_000);

  /** What a follower at each end gets of these orders. */
  async function heard(...orders: object[]) {
    const followers = [await here.follow(), await there.follow()];
    for (const order of [...orders, { close: true }]) await here.broadcast(order);
    expect(await Promise.all(followers.map(({ outcome }) => outcome))).toEqual(['ended', 'ended']);
    expect(followers[1].text()).toBe(followers[0].text());
    return followers[1];
  }

  it('delivers once to each follower, in the order sent, and then closes the stream everywhere', async () => {
    const values = [...Array(5000).keys()];
    expect((await heard({ values: values.slice(0, 10) }, { values: values.slice(10) })).data()).toEqual(
      values.map(String),
    );
  });

  it("keeps each sender's order when both send at once", async () => {
    const follower = await there.follow();
    const numbered = (name: string) => Array.from({ length: 30 }, (_, index) => `${name}${index}`);
    const send = async (peer: Peer, name: string) => {
      for (const value of numbered(name)) await peer.broadcast({ values: [value] });
    };
    await Promise.all([send(here, 'a'), send(there, 'b')]);
    await Promise.all([follower.hears('a29'), follower.hears('b29')]);
    for (const name of ['a', 'b'])
      expect(follower.data().filter((data) => data[0] === name)).toEqual(numbered(name));
  });

  it('keeps streams apart, whatever their names hold', async () => {
    const names = ['room:1', 'room:10', 'Room:1', 'room:*', 'a "b"\n]', 'é😀', '__proto__'];
    const followers = await Promise.all(names.map((name) => there.follow(name)));
    for (const [index, stream] of names.entries())
      await here.broadcast({ stream, values: [index], close: true });
    await Promise.all(followers.map(({ outcome }) => outcome));
    expect(followers.map(({ data }) => data())).toEqual(names.map((_, index) => [`${index}`]));
  });

  it('keeps nothing for those who come later, and opens a closed stream to them', async () => {
    const stream = randomUUID();
    const early = await there.follow(stream);
    await here.broadcast({ stream, values: ['early'], close: true });
    await early.outcome;
    const late = await there.follow(stream);
    await here.broadcast({ stream, values: ['late'] });
    expect(await late.hears('late')).toEqual(['late']);
  });

  const SAMPLES = ['json', 'text', 'bytes', 'event', 'nothing'].map((sample) => ({ sample }));
  const ACCOUNT = '{"balance":"18446744073709551616","opened":"1970-01-01T00:00:00.000Z","owner":"Ada"}';

  it('carries JSON as HTTP writes it, text, bytes and the fields of an event', async () => {
    expect((await heard(...SAMPLES)).events()).toEqual([
      { data: ACCOUNT },
      { data: 'two\nlines, "é😀"' },
      { data: 'AP8K' },
      { data: '[1]', event: 'tick', id: '7', retry: '50' },
      { data: 'null' },
    ]);
  });

  it('carries them to a socket, which the closing of the stream leaves subscribed', async () => {
    const socket = new WebSocket(`${there.url}/socket`, { agent: await there.connection() });
    later(() => socket.terminate());
    const messages: unknown[] = [];
    socket.on('message', (data: Buffer, isBinary) => messages.push(isBinary ? [...data] : `${data}`));
    await until(() => messages.length === 1);
    for (const order of [{ close: true }, ...SAMPLES]) await here.broadcast(order);
    await until(() => messages.length === 6);
    expect(messages).toEqual(['joined', ACCOUNT, 'two\nlines, "é😀"', [0, 255, 10], '[1]', 'null']);
  });

  it('carries a large message between small ones', async () => {
    const values = ['before', 'é'.repeat(450_000), 'after'];
    expect((await heard({ values })).data()).toEqual(values);
  });
}

describe('broadcasting within one process', () => {
  contract(async () => Array(2).fill(peerAt(await startNode({}).url())));
});

describe('broadcasting across workers', () => {
  contract(async () => workerPeers(await startNode({ workers: 2 }).url(), 2));
});

describeWithRedis('broadcasting through Redis', () => {
  const redis = lastingRedis();

  describe('between two servers', () => {
    const start = async () => peerAt(await startNode({ redis: { url: redis.url } }).url());
    contract(() => Promise.all([start(), start()]));
  });

  describe('between workers', () => {
    const spec = { workers: 2, redis: { prefix: 'workers:' } };
    contract(async () => workerPeers(await startNode(spec, { REDIS_URL: redis.url }).url(), 2));
  });
});
