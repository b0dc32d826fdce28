import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { Agent } from 'node:https';
import { connect, createServer } from 'node:net';
import { connect as connectSecurely } from 'node:tls';
import { later, rawConnection, until } from '../fixtures/apps';
import {
  call,
  launch,
  listening,
  refusesConnections,
  selfSignedCertificate,
} from '../server/workers/server-process';

const CLOSING_ORDER = ['mailer disposed', 'last stopped', 'first stopped'];
const closings = (server) => server.events().filter((event) => CLOSING_ORDER.includes(event));
const requestsLogged = (server) =>
  server.logs().flatMap(({ path, status }) => (path ? [`${path} ${status}`] : []));

describe('a process that is asked to stop', () => {
  it.each(['SIGTERM', 'SIGINT'] as const)(
    'on %s closes an idle connection, finishes a query and a stream, and closes the database last',
    async (signal) => {
      const server = await listening({ database: true });
      const idle = rawConnection(server.port);
      await idle.send('GET / HTTP/1.1\r\nhost: localhost\r\n\r\n', /"pid"/);
      const slow = call(`${server.url}/slow`, { headers: { connection: 'keep-alive' } });
      const stream = call(`${server.url}/stream`, { headers: { connection: 'keep-alive' } });
      await Promise.all([server.noted('waits at slow'), server.noted('waits at stream')]);

      server.child.kill(signal);
      await until(() => idle.socket.closed);
      await refusesConnections(`${server.url}/up`);
      expect(closings(server)).toEqual([]);

      server.write('slow');
      expect(await slow).toMatchObject({ json: { answer: 42 }, headers: { connection: 'close' } });
      server.write('stream');
      expect((await stream).text).toBe('first,last');
      expect(await server.exited).toBe(0);
      expect(closings(server)).toEqual(CLOSING_ORDER);
      expect(requestsLogged(server)).toEqual(['/ 200', '/slow 200', '/stream 200']);
    },
  );

  it('drains over TLS, and closes connections that never sent a request', async () => {
    const tls = selfSignedCertificate();
    const ca = readFileSync(tls.cert);
    const server = await listening({ tls });
    const agent = new Agent({ keepAlive: true, ca });
    const plain = connect(server.port, '127.0.0.1').resume();
    const secured = connectSecurely({ port: server.port, host: '127.0.0.1', ca }).resume();
    later(() => [agent, plain, secured].forEach((each) => each.destroy()));
    await once(secured, 'secureConnect');
    const slow = call(`${server.url}/slow`, { agent });
    await call(server.url, { agent });
    await server.noted('waits at slow');

    server.child.kill('SIGTERM');
    await until(() => plain.closed && secured.closed && Object.keys(agent.freeSockets).length === 0);
    server.write('slow');
    expect((await slow).status).toBe(200);
    expect(await server.exited).toBe(0);
  });

  it('cuts off an endless stream and gives up on a plugin that hangs, closes the rest, and exits with 1', async () => {
    const server = await listening({ stopHangs: true, settings: { shutdownTimeout: '1s' } });
    const stream = call(`${server.url}/stream`).catch(({ code }) => code);
    await server.noted('waits at stream');
    server.child.kill('SIGTERM');
    expect(await server.exited).toBe(1);
    expect(await stream).toBe('ECONNRESET');
    expect(closings(server)).toEqual(['mailer disposed', 'first stopped']);
    expect(server.logs().map(({ message }) => message)).toEqual([
      'Work was still running as shutdownTimeout ran out, and was cut off',
      'Request aborted',
      "The plugin 'last' did not close within shutdownTimeout",
    ]);
  });

  it('exits at once when it is asked again', async () => {
    const server = await listening({ settings: { shutdownTimeout: '1h' } });
    void call(`${server.url}/slow`).catch(() => {});
    await server.noted('waits at slow');
    await until(() => !server.child.kill('SIGINT'));
    expect(await server.exited).toBe(1);
    expect(closings(server)).toEqual([]);
  });

  it('gives up a boot that hangs, and releases what it had opened', async () => {
    const server = launch({ slowBoot: true, settings: { shutdownTimeout: '500ms' } });
    await server.noted('waits at boot');
    server.child.kill('SIGTERM');
    expect(await server.exited).toBe(1);
    expect(closings(server).at(-1)).toBe('first stopped');
    expect(server.output.stderr).toBe('');
  });

  it('has logged every request that it answered', async () => {
    const server = await listening();
    let answered = 0;
    const client = async () => {
      while (await call(server.url).catch(() => false)) if (++answered === 200) server.child.kill('SIGTERM');
    };
    await Promise.all(Array.from({ length: 8 }, client));
    expect(await server.exited).toBe(0);
    expect(requestsLogged(server)).toHaveLength(answered);
  });
});

describe('a script', () => {
  it.each([1, 2])('ends by itself after close(), with no listener left (workers: %d)', async (workers) => {
    const server = await listening({ closesItself: true, database: true, listen: { workers } });
    await rawConnection(server.port).send('GET / HTTP/1.1\r\nhost: localhost\r\n\r\n', /"pid"/);
    server.write('close');
    expect(await server.exited).toBe(0);
    expect(server.events().at(-1)).toBe('closed with 0 listeners');
  });

  it('ends by itself after a request has closed the app', async () => {
    const server = await listening({ settings: { shutdownTimeout: '1h' } });
    expect((await call(`${server.url}/close`)).text).toBe('closing');
    expect(await server.exited).toBe(0);
    expect(closings(server)).toEqual(CLOSING_ORDER);
  });

  it('ends by itself after finding its port busy', async () => {
    const occupant = createServer().listen(0, '127.0.0.1');
    later(() => occupant.close());
    await once(occupant, 'listening');
    const server = launch({ listen: { port: (occupant.address() as any).port } });
    expect(await server.exited).toBe(1);
    expect(server.output.stderr).toMatch(/^Port \d+ on 127.0.0.1 is in use.*\n$/);
    expect(closings(server)).toEqual(CLOSING_ORDER);
  });
});

describe('an error that nothing catches', () => {
  it.each([
    ['/throw', 'uncaughtException'],
    ['/reject', 'unhandledRejection'],
  ])('from %s is reported once as %s; other requests finish; the exit code is 1', async (path, source) => {
    const server = await listening();
    const slow = call(`${server.url}/slow`);
    await server.noted('waits at slow');
    await call(server.url + path);
    await refusesConnections(`${server.url}/up`);
    server.write('slow');
    expect((await slow).status).toBe(200);
    expect(await server.exited).toBe(1);
    expect(server.events().filter((event) => event.startsWith('reported'))).toEqual([
      expect.stringContaining(source),
    ]);
    expect(server.logs().filter(({ level }) => level === 'error')).toMatchObject([{ source }]);
    expect(closings(server)).toEqual(CLOSING_ORDER);
  });

  it('goes to standard error when the log is silent', async () => {
    const server = await listening({ settings: { logLevel: 'silent' } });
    await call(`${server.url}/reject`);
    expect(await server.exited).toBe(1);
    expect(server.output.stderr).toContain('Error: forgotten');
  });

  it("is reported, and leaves the process running, if there is a listener of the application's own", async () => {
    const server = await listening({ ownHandler: true });
    await call(`${server.url}/reject`);
    await server.noted('reported unhandledRejection: forgotten');
    expect((await call(`${server.url}/up`)).status).toBe(200);
  });
});
