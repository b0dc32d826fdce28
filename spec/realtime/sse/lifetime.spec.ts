import { once } from 'node:events';
import { setTimeout as delay } from 'node:timers/promises';
import { Controller, Current, Forbidden, Get, requestScoped } from 'tarsier';
import { compression } from 'tarsier/middleware';
import { sse, sseWriter, type SseWriter } from 'tarsier/realtime';
import { makeApp, serve, until } from '../../fixtures/apps';
import { stopClock } from '../../fixtures/clock';
import { listenTo } from './event-client';

async function serving(action: (request, response) => unknown, options = {}) {
  const reports: any[] = [];
  const logs: any[] = [];
  const server = await serve({
    routes(r) {
      r.get('/', action);
      r.get('/up', () => 'up');
    },
    errorReporters: [(error: any, context) => reports.push({ message: error.message, ...context })],
    logLevel: 'warn',
    logSink: (entry) => logs.push(entry),
    ...options,
  });
  return { ...server, reports, logs };
}

/** One event, and then silence until the stream ends. */
const oneThenQuiet = () =>
  sse(async function* (signal) {
    yield 'first';
    await delay(60_000, undefined, { signal });
  });

const BLOCK = 'x'.repeat(32 * 1024);

describe('an event stream', () => {
  it('delivers one small event at once with compression on', async () => {
    const { url } = await serving(oneThenQuiet, { middleware: [compression()] });
    const stream = await listenTo(url, { 'accept-encoding': 'br, gzip' });
    expect(await stream.hears('first')).toEqual(['first']);
    expect(stream.response.headers['content-encoding']).toBeUndefined();
  });

  it('delivers it at once, compressed, if the action allows transformation', async () => {
    const action = (_, response) => {
      response.setHeader('cache-control', 'no-store');
      return oneThenQuiet();
    };
    const { url } = await serving(action, { middleware: [compression()] });
    const response = await fetch(url, { headers: { 'accept-encoding': 'gzip' } });
    const reader = response.body!.getReader();
    expect(response.headers.get('content-encoding')).toBe('gzip');
    expect(Buffer.from((await reader.read()).value).toString()).toBe('data: first\n\n');
    await reader.cancel();
  });

  it('sends its headers though nothing happens, and then comments', async () => {
    const time = stopClock();
    const { url } = await serving(() => sse((signal) => once(signal, 'abort'), { keepAlive: false }));
    const [quiet] = await Promise.all([listenTo(url), time.waitOut(1000)]);
    expect(quiet.response.statusCode).toBe(200);
    time.resume();

    const chatty = await serving(() => sseWriter(() => {}, { keepAlive: '5ms' }));
    const stream = await listenTo(chatty.url);
    await until(() => stream.text().startsWith(':\n\n'.repeat(4)));
    expect(stream.events()).toEqual([]);
  });

  it('reports nothing of a source that gives up with its client', async () => {
    const { url, app, reports } = await serving(() =>
      sse(async (signal) => void (await once(signal, 'abort')), { openAfter: '0ms' }),
    );
    (await listenTo(url)).leave();
    await app.close();
    expect(reports).toEqual([]);
  });

  it('runs its generator in the request, and cleans up before the request-scoped services go', async () => {
    const steps: unknown[] = [];
    @requestScoped()
    class Cursor {
      dispose() {
        steps.push('disposed');
      }
    }
    @Controller()
    class Feed {
      constructor(readonly cursor: Cursor) {}
      @Get('feed') feed() {
        return sse(async function* (signal) {
          try {
            yield Current.request!.path;
            await delay(60_000, undefined, { signal });
          } finally {
            await delay(1);
            steps.push(`cleaned up, aborted: ${signal.aborted}`);
          }
        });
      }
    }
    const { url, reports } = await serving(() => '', { controllers: [Feed] });
    const stream = await listenTo(`${url}/feed`);
    await stream.hears('/feed');
    stream.leave();
    await until(() => steps.length === 2);
    expect([steps, reports]).toEqual([['cleaned up, aborted: true', 'disposed'], []]);
  });

  it('closes a writer whose client leaves before the first event', async () => {
    let writer: SseWriter;
    const { url } = await serving(() =>
      sseWriter((given) => once((writer = given).signal, 'abort'), { openAfter: '1h' }),
    );
    const leaving = new AbortController();
    const request = fetch(url, { signal: leaving.signal }).catch(() => {});
    await until(() => writer);
    leaving.abort();
    await request;
    await until(() => writer.closed);
    await expect(writer!.send('nobody hears')).resolves.toBeUndefined();
  });
});

describe('an error', () => {
  const refuse = async () => {
    await delay(5);
    throw new Forbidden('Not yours');
  };

  it.each([
    [
      'a generator',
      () =>
        sse(
          async function* () {
            yield await refuse();
          },
          { openAfter: '1h' },
        ),
    ],
    ['a writer', () => sseWriter(refuse, { openAfter: '1h' })],
  ])('before the first event of %s has its own status', async (_, action) => {
    const { url, reports } = await serving(action, { middleware: [compression()] });
    const response = await fetch(url);
    expect([response.status, response.headers.get('content-type')]).toEqual([
      403,
      expect.stringContaining('problem+json'),
    ]);
    expect([(await response.json()).detail, reports]).toEqual(['Not yours', []]);
  });

  const boom = () => {
    throw new Error('boom');
  };

  it.each([
    [
      'a generator',
      () =>
        sse(function* () {
          yield 'first';
          boom();
        }),
    ],
    ['a writer', () => sseWriter(({ send }) => send('first').then(boom))],
    [
      'the data that a timer sends',
      () => sseWriter(({ send }) => send('first').then(() => setImmediate(send, { toJSON: boom }))),
    ],
    [
      'an onClose listener',
      () => sseWriter(({ send, onClose, close }) => [onClose(boom), send('first'), close()]),
    ],
  ])('after it, in %s, ends the stream and is reported once', async (_, action) => {
    const { url, reports } = await serving(action);
    const stream = await listenTo(url);
    expect([stream.response.statusCode, await stream.outcome, stream.data()]).toEqual([
      200,
      'ended',
      ['first'],
    ]);
    expect(reports).toMatchObject([
      { message: 'boom', source: 'request', path: '/', requestId: expect.any(String) },
    ]);
    expect(await (await fetch(`${url}/up`)).text()).toBe('up');
  });
});

describe('a client that does not read', () => {
  it('pauses a generator, which goes on without loss when it reads again', async () => {
    const TOTAL = 1500;
    let made = 0;
    const { url } = await serving(() =>
      sse(function* () {
        while (made < TOTAL) yield `${made++} ${BLOCK}`;
      }),
    );
    const stream = await listenTo(url);
    stream.response.pause();
    for (let before = -1; before !== made; await fetch(`${url}/up`)) before = made;
    expect(made).toBeLessThan(TOTAL / 2);
    stream.response.resume();
    expect(await stream.outcome).toBe('ended');
    expect(stream.data().map((data) => parseInt(data))).toEqual([...Array(TOTAL).keys()]);
  });

  it('is disconnected when it has taken nothing for stallTimeout', async () => {
    let released = false;
    function* endless() {
      try {
        for (;;) yield BLOCK;
      } finally {
        released = true;
      }
    }
    const { url, logs, reports } = await serving(() => sse(endless, { stallTimeout: '200ms' }));
    const stream = await listenTo(url);
    stream.response.pause();
    await until(() => released);
    stream.response.resume();
    expect([await stream.outcome, logs, reports]).toMatchObject(['cut', [{ limit: 'stallTimeout' }], []]);
  });

  it('is disconnected at limits.unread by a writer that does not wait, also in its first burst', async () => {
    let sent = 0;
    const flood = (writer: SseWriter) => {
      for (; !writer.closed; sent++) writer.send(BLOCK);
    };
    const { url, logs, reports } = await serving(() => sseWriter(flood), {
      limits: { unread: 10 * BLOCK.length },
    });
    await expect(fetch(url).then((response) => response.text())).rejects.toThrow();
    expect(sent).toBeLessThan(13);
    expect([logs, reports]).toMatchObject([[{ limit: 'limits.unread' }], []]);
  });

  it('does not starve other requests when a generator never waits', async () => {
    const { url } = await serving(() =>
      sse(
        function* () {
          for (;;) yield undefined;
        },
        { openAfter: '0ms' },
      ),
    );
    await listenTo(url);
    expect(await (await fetch(`${url}/up`)).text()).toBe('up');
  });
});

describe('a shutdown', () => {
  it('ends the streams, also one that ignores its signal and one whose client never reads', async () => {
    const sources = {
      quiet: oneThenQuiet,
      deaf: () =>
        sse(async function* () {
          yield 'first';
          await new Promise(() => {});
        }),
      flood: () => sseWriter(({ send }) => Array.from({ length: 1500 }, () => send(BLOCK))),
    };
    const { url, app, logs } = await serving((request) => sources[request.params.kind](), {
      shutdownTimeout: '25s',
      limits: { unread: 2 ** 26 },
    });
    const open = (kind: string) => listenTo(`${url}/?kind=${kind}`);
    const [quiet, deaf, flood] = [await open('quiet'), await open('deaf'), await open('flood')];
    flood.response.pause();
    const time = stopClock();
    const closing = app.close();
    await Promise.all([quiet.outcome, deaf.outcome]);
    await time.waitOut(1000);
    time.resume();
    await closing;
    flood.response.resume();
    expect(await Promise.all([quiet.outcome, deaf.outcome, flood.outcome])).toEqual([
      'ended',
      'ended',
      'cut',
    ]);
    expect(logs).toEqual([]);
  });

  it('ends a stream whose action was still running, with a status that lets the browser come back', async () => {
    let isRunning = false;
    const { url, app, logs } = await serving(async () => {
      isRunning = true;
      await until(() => app.closing);
      return sseWriter(() => {});
    });
    const opening = listenTo(url);
    await until(() => isRunning);
    await app.close();
    const stream = await opening;
    expect([stream.response.statusCode, await stream.outcome, logs]).toEqual([200, 'ended', []]);
  });

  it('ends the streams of a mounted app, and not those of another app', async () => {
    const mounted = makeApp({ routes: (r) => r.get('/', oneThenQuiet) });
    const host = await serving(() => '', { routes: (r) => r.mount(mounted, { at: '/inner' }) });
    let writer: SseWriter;
    const other = await serving(() => sseWriter((given) => (writer = given)));
    const [inner, apart] = [await listenTo(`${host.url}/inner`), await listenTo(other.url)];
    await host.app.close();
    expect([await inner.outcome, host.logs]).toEqual(['ended', []]);
    await writer!.send('still here');
    await apart.hears('still here');
  });
});
