import { AsyncLocalStorage } from 'node:async_hooks';
import { once } from 'node:events';
import { connect } from 'node:net';
import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { later, rawConnection, until } from '../../fixtures/apps';
import { stopClock } from '../../fixtures/clock';
import { gate } from '../../middleware/wire';
import { get, watched } from './watched';

const CLOSE = 'Connection: close\r\n';

/** A client that reads only when a spec asks it to. */
function dial(port: number) {
  const socket = connect(port, '127.0.0.1').on('error', () => {});
  later(() => socket.destroy());
  return socket;
}

describe('a response on turbo is, byte for byte, that of the node engine', () => {
  const stream = (...chunks) => Readable.from(chunks, { objectMode: false });
  const withHeaders =
    (headers: object, body: unknown = 'é') =>
    (_request, response) => {
      for (const [name, value] of Object.entries(headers)) response.setHeader(name, value);
      return body;
    };
  const actions = {
    'text past ASCII': () => 'é😀',
    bytes: () => Uint8Array.of(0, 255),
    'an empty text': () => '',
    ...Object.fromEntries(
      [204, 205, 304, 299].map((status) => [`a ${status}`, (_, response) => response.head(status)]),
    ),
    'a Latin-1 header': withHeaders({ 'x-name': 'Zoë' }),
    'several cookies': withHeaders({ 'set-cookie': ['a=1', 'b=2'] }),
    'its own date': withHeaders({ date: 'yesterday' }),
    'its own keep-alive': withHeaders({ 'keep-alive': 'timeout=1' }),
    'its own connection: close': withHeaders({ connection: 'close' }),
    // A turn apart, since Node 24 joins the chunks of one tick.
    async *'a stream'() {
      for (const chunk of ['a', '', 'é'.repeat(20)])
        yield new Promise((resolve) => setImmediate(resolve, chunk));
    },
    'an empty stream': () => stream(),
    'a stream of a known length': (request, response) =>
      withHeaders({ 'content-length': 2 }, stream('a', 'b'))(request, response),
  };

  it.each(Object.entries(actions))('for %s, to GET and HEAD', async (_, action) => {
    const routes = (r) => r.get('/', action);
    const [node, turbo] = await Promise.all(
      (['node', 'turbo'] as const).map(async (engine) => {
        const { port, readByNode } = await watched({ engine, routes });
        const { socket, received } = rawConnection(port);
        await once(socket.setNoDelay(), 'connect');
        socket.write(get('/') + get('/').replace('GET', 'HEAD') + get('/', CLOSE));
        await once(socket, 'close');
        return { readByNode, bytes: received().replace(/Date: \w+, \d\d \w+ \d+ [\d:]+ GMT/g, 'Date') };
      }),
    );
    expect(node.bytes).toMatch(/^HTTP\/1.1 [23]/);
    expect(turbo).toEqual({ readByNode: [], bytes: node.bytes });
  });
});

describe('a connection on turbo', () => {
  const routes = (r) => r.get('/:name', (request) => `<${request.params.name}>`);

  it('keeps the Date header current', async () => {
    const time = stopClock('2030-01-01T00:00:00Z');
    const { url } = await watched({ routes });
    for (const date of ['Tue, 01 Jan 2030 00:00:00 GMT', 'Tue, 01 Jan 2030 00:00:01 GMT']) {
      expect((await fetch(`${url}/a`)).headers.get('date')).toBe(date);
      await time.advance('1s');
    }
  });

  it('never writes a header that would split the response', async () => {
    const split = (_request, response) => response.$headers.setChecked('x', 'a\r\nset-cookie: b=c');
    const response = await fetch((await watched({ routes: (r) => r.get('/', split) })).url);
    expect([response.status, response.headers.get('set-cookie')]).toEqual([500, null]);
  });

  it.each([
    ['plain', get('/last')],
    ['for Node', 'GET /last HTTP/1.0\r\n\r\n'],
  ])('answers a client that half-closes, when its last request is %s', async (_, last) => {
    const socket = dial((await watched({ routes })).port).end(get('/first') + last);
    expect((await text(socket)).match(/<\w+>/g)).toEqual(['<first>', '<last>']);
  });

  it('refuses a client that never says anything', async () => {
    const { port } = await watched({ routes, limits: { headersTimeout: '50ms' } });
    expect(await text(dial(port))).toMatch(/^HTTP\/1.1 408 .*limits.headersTimeout/s);
  });

  it('ends once it has been idle for the keep-alive time, but not while a request runs', async () => {
    const { open, opened } = gate();
    const time = stopClock();
    const { port, sockets } = await watched({
      routes: (r) => (r.get('/held', () => opened), routes(r)),
      limits: { headersTimeout: '4s' },
    });
    const [idle, busy] = [rawConnection(port), rawConnection(port)];
    await busy.send(get('/a') + get('/held'), /<a>/);
    await idle.send(get('/a'), /<a>/);
    await time.advance('72s');
    expect(sockets.filter((socket) => !socket.destroyed)).toHaveLength(2);
    await Promise.all([once(idle.socket, 'close'), time.advance('4s')]);
    expect(sockets.filter((socket) => !socket.destroyed)).toHaveLength(1);
    open('<held>');
    await until(() => busy.received().endsWith('<held>'));
  });

  it('stops reading and running requests for a client that does not read, and goes on when it does', async () => {
    const [count, page] = [4000, 'x'.repeat(8000)];
    let runs = 0;
    const { port, sockets, readByNode } = await watched({ routes: (r) => r.get('/', () => (runs++, page)) });
    const socket = dial(port);
    socket.write(get('/', `X: ${'x'.repeat(200)}\r\n`).repeat(count - 1) + get('/', CLOSE));
    await until(
      () => sockets[0]?.isPaused() && sockets[0].writableLength > 0 && sockets[0].readableLength > 0,
    );
    expect(runs).toBeLessThan(count);
    expect(sockets[0].writableLength + sockets[0].readableLength).toBeLessThan(300_000);
    expect(readByNode).toEqual([]);
    expect((await text(socket)).split('200 OK')).toHaveLength(count + 1);
  });

  it('aborts the signal of a response that was written, but that the client left unread', async () => {
    let signal;
    const large = (request) => ((signal = request.signal), Buffer.alloc(32 * 2 ** 20));
    const { port, sockets } = await watched({ routes: (r) => r.get('/', large) });
    const socket = dial(port);
    socket.write(get('/'));
    await until(() => sockets[0]?.writableLength > 0);
    expect(signal.aborted).toBe(false);
    socket.destroy();
    await until(() => signal.aborted);
  });

  it.each([10, 8 * 2 ** 20])('leaves the signal of %i delivered bytes alone as it closes', async (size) => {
    let signal;
    const answer = (request) => ((signal = request.signal), Buffer.alloc(size));
    const { port, sockets } = await watched({ routes: (r) => r.get('/', answer) });
    const socket = dial(port);
    socket.write(get('/', CLOSE));
    expect((await text(socket)).length).toBeGreaterThan(size);
    await until(() => sockets[0].closed);
    expect(signal.aborted).toBe(false);
  });

  it('starts each request in a clean async context', async () => {
    const storage = new AsyncLocalStorage();
    function enter(request) {
      const found = `<${storage.getStore()}>`;
      storage.enterWith(request.path);
      return request.path === '/later' ? Promise.resolve(found) : found;
    }
    const { port } = await watched({ routes: (r) => r.get('/:name', enter) });
    const requests =
      get('/now') +
      get('/later') +
      get('/now') +
      get('/later') +
      get('/node', `TE: x\r\nExpect: 100-continue\r\n${CLOSE}`);
    const sockets = [dial(port), dial(port)];
    for (const socket of sockets) socket.write(requests);
    for (const socket of sockets)
      expect((await text(socket)).match(/<.*?>/g)).toEqual(Array(5).fill('<undefined>'));
  });
});
