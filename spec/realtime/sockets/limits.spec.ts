import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { Body } from 'tarsier';
import { BaseSocket, Broadcaster, OnClose, OnConnect, OnMessage, Socket } from 'tarsier/realtime';
import { rawConnection, until } from '../../fixtures/apps';
import { stopClock } from '../../fixtures/clock';
import { dial, gate, HANDSHAKE, inMemory, live } from './clients';

let closes: any[];
beforeEach(() => (closes = []));

@Socket('/feed')
class Feed extends BaseSocket {
  @OnConnect() joined() {
    this.subscribe('feed');
  }
  @OnMessage() size(@Body() bytes: Buffer) {
    return bytes.length;
  }
  @OnClose() left(close: object) {
    closes.push({ name: this.params.name, ...close });
  }
}

const warnings = (logs) => logs.filter(({ level }) => level === 'warn').map(({ message }) => message);

async function expectAlive({ ws, json }) {
  ws.send('abc');
  expect(await json()).toBe(3);
}

describe('a message over limits.message', () => {
  it.each([1, 4])('closes its socket alone with 1009, when sent in %d frames', async (frames) => {
    const { url, logs } = await live({ sockets: [Feed] }, { limits: { message: 1000 } });
    const [greedy, other] = [await dial(`${url}/feed`), await dial(`${url}/feed`)];
    greedy.ws.send('x'.repeat(1000));
    expect(await greedy.json()).toBe(1000);
    for (let n = 1; n <= frames; n++) greedy.ws.send('x'.repeat(1004 / frames), { fin: n === frames });
    const close = { code: 1009, reason: 'A message is larger than 1000 bytes (limits.message)' };
    expect(await greedy.closed).toEqual(close);
    await expectAlive(other);
    await until(() => closes.length > 0);
    expect([closes, warnings(logs)]).toEqual([[close], [expect.stringContaining('limits.message')]]);
  });
});

describe('a malformed frame', () => {
  it.each([
    ['has no mask', [0x81, 0x01, 0x61], 1002],
    ['has an unknown opcode', [0x83, 0x80, 0, 0, 0, 0], 1002],
    ['is not UTF-8', [0x81, 0x81, 0, 0, 0, 0, 0xff], 1007],
    ['announces a terabyte', [0x82, 0xff, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0], 1009],
  ])('that %s affects only its sender', async (_name, frame, code) => {
    const { url, port, errors } = await live({ sockets: [Feed] });
    const other = await dial(`${url}/feed`);
    const { send, socket } = rawConnection(port);
    await send(`GET /feed HTTP/1.1\r\n${HANDSHAKE}\r\n`, /101/);
    socket.write(Buffer.from(frame));
    await until(() => closes.length > 0);
    expect([closes[0].code, errors]).toEqual([code, []]);
    await expectAlive(other);
  });
});

describe('a subscriber that never reads', () => {
  it('is dropped at limits.unread, and the others miss nothing', async () => {
    const { url, app, logs } = await live({ sockets: [Feed] }, { limits: { unread: 256 * 1024 } });
    const [stuck, reader] = [await dial(`${url}/feed?name=stuck`), await dial(`${url}/feed`)];
    stuck.ws.pause();
    const broadcaster = app.container.resolve(Broadcaster);
    const padding = 'x'.repeat(200_000);
    for (let n = 0; closes.length === 0; n++) {
      expect(n).toBeLessThan(500);
      broadcaster.broadcast('feed', { n, padding });
      expect((await reader.json()).n).toBe(n);
    }
    expect([closes, warnings(logs)]).toMatchObject([
      [{ name: 'stuck', code: 1006 }],
      [expect.stringContaining('limits.unread')],
    ]);
    expect(broadcaster.$parts.subscriptions.count('feed')).toBe(1);
  });

  it('is not mistaken for one that gets a burst, or one large message', async () => {
    const { url, app } = await live({ sockets: [Feed] }, { limits: { unread: 100 } });
    const { messages } = await dial(`${url}/feed`);
    const broadcaster = app.container.resolve(Broadcaster);
    for (let n = 0; n < 100; n++) broadcaster.broadcast('feed', 'x'.repeat(50));
    broadcaster.broadcast('feed', 'x'.repeat(10_000));
    await until(() => messages.length === 101);
    expect(closes).toEqual([]);
  });
});

describe('a client that sends faster than its handler works', () => {
  it('is not read meanwhile, outlives the heartbeat, and loses nothing', async () => {
    const [seen, slow] = [[] as number[], gate()];
    let isHandling = false;
    @Socket('/slow')
    class Slow extends BaseSocket {
      @OnMessage() async on(@Body() bytes: Buffer) {
        isHandling = true;
        await slow;
        seen.push(bytes[0]);
      }
    }
    const time = stopClock();
    const { url } = await live({ sockets: [Slow], heartbeat: '10s' });
    const { ws } = await dial(`${url}/slow`);
    let pings = 0;
    ws.on('ping', () => pings++);
    const numbers = [...Array(128).keys()];
    for (const n of numbers) ws.send(Buffer.alloc(256 * 1024, n));
    await until(() => isHandling);
    for (const count of [1, 2, 3]) {
      await time.advance('10s');
      await until(() => pings === count);
    }
    expect(ws.bufferedAmount).toBeGreaterThan(8 * 1024 * 1024);
    slow.open();
    await until(() => seen.length === numbers.length);
    expect(seen).toEqual(numbers);
  });
});

describe('the heartbeat', () => {
  const pem = readFileSync(`${__dirname}/../../fixtures/localhost.pem`);

  it.each([
    ['TCP', undefined],
    ['TLS', { key: pem, cert: pem }],
  ])('drops a peer that does not answer, and keeps one that does, over %s', async (_name, tls) => {
    const time = stopClock();
    const { url } = await live({ sockets: [Feed], heartbeat: '10s' }, { tls });
    const alive = await dial(`${url}/feed?name=alive`, { ca: pem });
    const dead = await dial(`${url}/feed?name=dead`, { ca: pem, autoPong: false });
    for (let beat = 0; beat < 3; beat++) {
      await Promise.all([once(alive.ws, 'ping'), time.advance('10s')]);
      // Its answer comes after the server has read the pong.
      await expectAlive(alive);
    }
    await dead.closed;
    await until(() => closes.length > 0);
    expect(closes).toEqual([{ name: 'dead', code: 1006, reason: '' }]);
  });
});

describe('limits.subscriptions', () => {
  it('bounds the streams of a socket, counting each once', async () => {
    @Socket('/many')
    class Many extends BaseSocket {
      @OnMessage() follow(@Body() stream: string) {
        this.subscribe(stream);
        this.broadcast(stream, stream);
      }
    }
    const socket = await (
      await inMemory({ sockets: [Many] }, { limits: { subscriptions: 2 } })
    ).t.socket('/many');
    for (const stream of ['a', 'b', 'a', 'c']) await socket.send(stream);
    expect(socket.messages).toMatchObject(['a', 'b', 'a', { error: { code: 'E_TOO_MANY_SUBSCRIPTIONS' } }]);
  });
});

describe('a client that ends its side and reads nothing more', () => {
  it('is let go, though output is waiting for it', async () => {
    const time = stopClock();
    const settings = { limits: { unread: 64 * 1024 * 1024 }, shutdownTimeout: '2s' };
    const { app, port } = await live({ sockets: [Feed] }, settings);
    const { send, socket } = rawConnection(port);
    await send(`GET /feed HTTP/1.1\r\n${HANDSHAKE}\r\n`, /101/);
    socket.pause();
    for (let n = 0; n < 8; n++) app.container.resolve(Broadcaster).broadcast('feed', Buffer.alloc(4_000_000));
    socket.end();
    await time.waitOut(500);
    await until(() => closes.length > 0);
    expect(closes).toEqual([{ code: 1006, reason: '' }]);
  });
});
