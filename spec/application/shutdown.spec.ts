import { once } from 'node:events';
import { get } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { singleton } from 'tarsier';
import { healthCheck } from 'tarsier/middleware';
import { makeApp, rawConnection, serve, until } from '../fixtures/apps';
import { stopClock } from '../fixtures/clock';

let events: string[];
beforeEach(() => (events = []));

function plugin(name: string, hooks = {}) {
  return {
    name,
    setup() {},
    start: () => events.push(`start ${name}`),
    stop: () => events.push(`stop ${name}`),
    ...hooks,
  };
}

function gate() {
  let open;
  const opened = new Promise<void>((resolve) => (open = resolve));
  return {
    open,
    pass: () => (events.push('waiting'), opened),
    reached: () => until(() => events.includes('waiting')),
  };
}

const never = () => new Promise(() => {});
const listenerCounts = () =>
  ['SIGTERM', 'SIGINT', 'uncaughtException'].map((name) => process.listenerCount(name));

describe('closing', () => {
  it('lets a report that is under way finish before the plugins stop', async () => {
    const { app, url } = await serve({
      plugins: [plugin('database')],
      routes: (r) => r.get('/', () => Promise.reject(new Error('failed'))),
      errorReporters: [() => new Promise((done) => setTimeout(() => done(events.push('reported')), 200))],
    });
    await (await fetch(url)).text();
    await app.close();
    expect(events).toEqual(['start database', 'reported', 'stop database']);
  });

  it('goes from listeners to singletons, dependants first, to plugins in reverse, once however often it is asked', async () => {
    @singleton()
    class Pool {
      dispose = () => events.push('dispose pool');
    }
    @singleton()
    class Repository {
      constructor(readonly pool: Pool) {}
      dispose = () => events.push('dispose repository');
    }
    const { app } = await serve({ plugins: [plugin('a'), plugin('b')] });
    app.container.resolve(Repository);
    app.onClose(() => events.push('listener'));
    await Promise.all([app.close(), app.close()]);
    await app.close();
    expect(events.slice(2)).toEqual(['listener', 'dispose repository', 'dispose pool', 'stop b', 'stop a']);
    await expect(app.listen({ port: 0 })).rejects.toMatchObject({ code: 'E_APP_CLOSED' });
    await expect(app.fetch(new Request('http://localhost/'))).rejects.toMatchObject({ code: 'E_APP_CLOSED' });
  });

  it('goes on past steps that throw or hang, and reports the errors', async () => {
    const errors = [];
    const time = stopClock();
    const { app } = await serve({
      shutdownTimeout: '20s',
      errorReporters: [(error: any, { source, step }) => errors.push([error.message, source, step])],
      plugins: [
        plugin('a'),
        plugin('hangs', { stop: never }),
        plugin('rejects', { stop: () => Promise.reject(new Error('later')) }),
        plugin('throws', { stop: () => JSON.parse('{') }),
      ],
    });
    await Promise.all([app.close(), time.waitOut(15_000)]);
    expect(events.at(-1)).toBe('stop a');
    expect(errors).toEqual([
      [expect.stringContaining('JSON'), 'shutdown', "The plugin 'throws'"],
      ['later', 'shutdown', "The plugin 'rejects'"],
    ]);
  });

  it('answers a request that had begun to arrive, and fails the health check', async () => {
    const { app, port } = await serve({ middleware: [healthCheck()] });
    const [halfway, idle] = [rawConnection(port), rawConnection(port)];
    await halfway.send('GET /up HTTP/1.1\r\nhost: localhost\r\n\r\nGET /up HTTP/1.1\r\n', /"ok"/);
    await idle.send('GET /up HTTP/1.1\r\nhost: localhost\r\n\r\n', /"ok"/);
    const closed = app.close();
    await until(() => idle.socket.closed);
    expect((await app.fetch(new Request('http://localhost/up'))).status).toBe(503);
    expect(await halfway.send('host: localhost\r\n\r\n', /"closing"/)).toMatch(/ 503 .*connection: close/is);
    await closed;
  });

  it('sends the whole of a large response to a slow reader', async () => {
    const size = 32 * 1024 * 1024;
    const { app, url, port } = await serve({ routes: (r) => r.get('/', () => Buffer.alloc(size)) });
    const idle = rawConnection(port);
    const [response] = await once(
      get(url, { agent: false, headers: { connection: 'keep-alive' } }),
      'response',
    );
    const closed = app.close();
    await until(() => idle.socket.closed);
    expect((await buffer(response)).length).toBe(size);
    await closed;
  });

  it('waits for a request whose client has left', async () => {
    const work = gate();
    const { app, port } = await serve({
      plugins: [plugin('database')],
      routes: (r) =>
        r.get('/', async (request) => {
          request.signal.addEventListener('abort', () => events.push('left'));
          await work.pass();
          events.push('finished');
        }),
    });
    const [client, idle] = [rawConnection(port), rawConnection(port)];
    client.socket.write('GET / HTTP/1.1\r\nhost: localhost\r\n\r\n');
    await work.reached();
    client.socket.destroy();
    const closed = app.close();
    await until(() => events.includes('left') && idle.socket.closed);
    work.open();
    await closed;
    expect(events.slice(-2)).toEqual(['finished', 'stop database']);
  });

  it('gives up on a request that never ends', async () => {
    const work = gate();
    const routes = (r) => r.get('/', work.pass);
    const { app, url } = await serve({ shutdownTimeout: '100ms', plugins: [plugin('a')], routes });
    const outcome = fetch(url).catch(() => 'cut off');
    await work.reached();
    await app.close();
    expect(await outcome).toBe('cut off');
    expect(events.at(-1)).toBe('stop a');
  });

  it('keeps the process listeners until the last app has closed', async () => {
    const before = listenerCounts();
    const [first, second] = [await serve(), await serve()];
    await first.app.close();
    expect(listenerCounts()).toEqual(before.map((count) => count + 1));
    await second.app.close();
    expect(listenerCounts()).toEqual(before);
  });
});

describe('closing from inside a request', () => {
  const serveAction = async (action) => {
    const served = await serve({
      shutdownTimeout: '1h',
      plugins: [plugin('a')],
      routes: (r) => r.get('/', (_request, response) => action(served.app, response)),
    });
    expect(await (await fetch(served.url)).text()).toBe('bye');
    await served.app.close();
  };

  it('does not wait for that request, which still has its services', async () => {
    await serveAction(async (app) => {
      await app.close();
      events.push('resumed');
      return 'bye';
    });
    expect(events).toEqual(['start a', 'resumed', 'stop a']);
  });

  it('does not wait for its onFinish listener', async () => {
    await serveAction((app, response) => (response.onFinish(() => app.close()), 'bye'));
    expect(events).toEqual(['start a', 'stop a']);
  });

  it('waits as usual once the request is over', async () => {
    await serveAction((app) => (void app.close().then(() => events.push('closed')), 'bye'));
    await until(() => events.includes('closed'));
    expect(events).toEqual(['start a', 'stop a', 'closed']);
  });
});

describe('closing during boot', () => {
  it('starts no further plugin, and stops those that started', async () => {
    const slow = gate();
    const app = makeApp({ plugins: [plugin('a'), plugin('b', { start: slow.pass }), plugin('c')] });
    const outcome = app.listen({ port: 0 }).catch(({ code }) => code);
    await slow.reached();
    const closed = app.close();
    slow.open();
    await closed;
    expect(events).toEqual(['start a', 'waiting', 'stop b', 'stop a']);
    expect(await outcome).toBe('E_APP_CLOSED');
  });

  it('does not wait past the timeout, and stops the late plugin once it has started', async () => {
    const slow = gate();
    const app = makeApp({
      shutdownTimeout: '50ms',
      plugins: [plugin('a'), plugin('b', { start: slow.pass })],
    });
    const outcome = app.boot().catch(({ code }) => code);
    await slow.reached();
    await app.close();
    expect(events.slice(2)).toEqual(['stop a']);
    slow.open();
    expect(await outcome).toBe('E_APP_CLOSED');
    expect(events.slice(2)).toEqual(['stop a', 'stop b']);
  });

  it('leaves nothing open when it follows listen() in the same turn', async () => {
    const before = listenerCounts();
    const app = makeApp();
    const outcome = app.listen({ port: 0 }).catch(({ code }) => code);
    await app.close();
    expect(await outcome).toBe('E_APP_CLOSED');
    expect(listenerCounts()).toEqual(before);
  });
});

describe('a failure to start', () => {
  it('stops the plugins that had started, and leaves no listener', async () => {
    const before = listenerCounts();
    const broken = plugin('b', { start: () => Promise.reject(new Error('No connection')) });
    const app = makeApp({ plugins: [plugin('a'), broken, plugin('c')] });
    await expect(app.listen({ port: 0 })).rejects.toThrow('No connection');
    expect(listenerCounts()).toEqual(before);
    await app.close();
    expect(events).toEqual(['start a', 'stop a']);
  });

  it('on a busy port closes the app, if listen() booted it', async () => {
    const { port } = await serve();
    const app = makeApp({ plugins: [plugin('a')] });
    await expect(app.listen({ port })).rejects.toMatchObject({ code: 'E_CANNOT_LISTEN' });
    expect(events).toEqual(['start a', 'stop a']);
  });

  it('on a busy port leaves an app that was already booted free to try another', async () => {
    const { port } = await serve();
    const app = makeApp({ routes: (r) => r.get('/', () => 'here') });
    await app.boot();
    await expect(app.listen({ port })).rejects.toMatchObject({ code: 'E_CANNOT_LISTEN' });
    expect(await (await fetch((await app.listen({ port: 0 })).url)).text()).toBe('here');
  });

  it.each([{ port: -1 }, { workers: 0 }, { workers: '2' }, { worker: 2 }])(
    'for the options %j boots nothing',
    async (options) => {
      await expect(makeApp({ plugins: [plugin('a')] }).listen(options as any)).rejects.toThrow(
        /E_(INVALID|UNKNOWN)_SETTING/,
      );
      expect(events).toEqual([]);
    },
  );
});
