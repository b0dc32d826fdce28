import { execFileSync } from 'node:child_process';
import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { get } from 'node:https';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { WebSocket } from 'ws';
import { later, rawConnection, until } from '../fixtures/apps';
import { applicationWith, useInstallation } from './installation';

jest.setTimeout(90_000);
const { app } = useInstallation();

const CONFIG = 'config/application.ts';
const WHO =
  "routes: (r) => r.get('/', (request) => ({ ip: request.ip, secure: request.isSecure, pid: process.pid }))";
const portOf = (url: string) => Number(new URL(url).port);
const who = async (url: string, headers = {}): Promise<any> => (await fetch(url, { headers })).json();

/** The living processes of the group that a server leads. */
function family(pid: number) {
  return execFileSync('ps', ['-A', '-o', 'pid=,pgid=,stat='], { encoding: 'utf8' })
    .split('\n')
    .map((line) => line.trim().split(/\s+/))
    .filter(([, group, state]) => Number(group) === pid && !state!.startsWith('Z'))
    .map(([member]) => Number(member));
}

describe('a request through the development server', () => {
  it("has the client's address, which no header changes", async () => {
    const routes = `routes: (r) => r.get('/', (request) => [request.ip, request.$exchange.node().request.socket.remotePort, Object.keys(request.headers)])`;
    const { url } = await app({ [CONFIG]: applicationWith(routes) }).serve();
    // Only Linux has all of 127.0.0.0/8.
    const localAddress = process.platform === 'linux' ? '127.0.0.2' : '127.0.0.1';
    const socket = connect({ port: portOf(url), host: '127.0.0.1', localAddress });
    await once(socket, 'connect');
    const { localPort } = socket;
    socket.write(
      'GET / HTTP/1.0\r\nHost: localhost\r\nX-Forwarded-For: 203.0.113.9\r\nConnection: close\r\n\r\n',
    );
    const answer = Buffer.concat(await socket.toArray()).toString();
    expect(JSON.parse(answer.split('\r\n\r\n')[1]!)).toEqual([
      localAddress,
      localPort,
      ['host', 'x-forwarded-for', 'connection'],
    ]);
  });

  it('keeps its body, its cookies and the limits', async () => {
    const routes = `limits: { body: 3_000_000, headers: 2000 }, routes: (r) => r.post('/', (request, response) => {
      response.setCookie('a', '1');
      response.setCookie('b', '2');
      return request.rawBody;
    })`;
    const { url } = await app({ [CONFIG]: applicationWith(routes) }).serve();
    const digest = (bytes) => createHash('sha1').update(Buffer.from(bytes)).digest('hex');
    const body = randomBytes(2_500_000);
    const echoed = await fetch(url, { method: 'POST', body });
    expect(digest(await echoed.arrayBuffer())).toBe(digest(body));
    expect(echoed.headers.getSetCookie()).toHaveLength(2);
    expect((await fetch(url, { method: 'POST', body: Buffer.alloc(8_000_000) })).status).toBe(413);
    expect((await fetch(url, { headers: { big: 'x'.repeat(3000) } })).status).toBe(431);

    const raw = rawConnection(portOf(url));
    const head = 'POST / HTTP/1.1\r\nHost: localhost\r\n';
    await raw.send(`${head}Expect: 100-continue\r\nTransfer-Encoding: chunked\r\n\r\n`, /100 Continue/);
    await raw.send('5\r\nhello\r\n0\r\n\r\n', /\r\n\r\nhello$/);
    expect(
      await raw.send(`${head}Content-Length: 1\r\n\r\nA${head}Content-Length: 1\r\n\r\nB`, /\r\n\r\nB$/),
    ).toMatch(/hello.*\r\n\r\nA.*\r\n\r\nB$/s);
  });

  it('keeps the bytes of its headers, and may ask for HTTP/2 in vain', async () => {
    const routes = `routes: (r) => r.get('/', (request, response) => {
      response.setHeader('x-name', request.header('x-name'));
      return response.stream((out) => out.write('done'));
    })`;
    const { url } = await app({ [CONFIG]: applicationWith(routes) }).serve();
    const head =
      'GET / HTTP/1.1\r\nHost: localhost\r\nX-Name: Zo\xeb\r\nConnection: Upgrade\r\nUpgrade: h2c\r\n\r\n';
    const answer = await rawConnection(portOf(url)).send(Buffer.from(head, 'latin1'), /\r\n0\r\n\r\n$/);
    expect(answer).toMatch(/^HTTP\/1.1 200 .*x-name: Zo\xeb\r\n.*done/s);
  });

  it('aborts when its client leaves', async () => {
    const routes = `routes: (r) => r.get('/', ({ signal }) => {
      console.log('begun');
      return require('node:events').once(signal, 'abort').then(() => console.log('aborted'));
    })`;
    const { url, output } = await app({ [CONFIG]: applicationWith(routes) }).serve();
    const { socket } = rawConnection(portOf(url));
    socket.write('GET / HTTP/1.1\r\nHost: localhost\r\n\r\n');
    await until(() => output().includes('begun'));
    expect(output()).not.toContain('aborted');
    socket.destroy();
    await until(() => output().includes('aborted'));
  });

  it('goes over TLS if the app says so', async () => {
    const pem = readFileSync(join(__dirname, '../fixtures/localhost.pem'));
    const tls = `tls: { key: require('node:fs').readFileSync('own.pem'), cert: require('node:fs').readFileSync('own.pem') }`;
    const blog = app({ [CONFIG]: applicationWith(`${tls}, ${WHO}`) });
    blog.write({ 'own.pem': pem });
    const { url } = await blog.serve();
    const [response] = await once(get(url, { ca: pem, servername: 'localhost' }), 'response');
    expect(await json(response)).toMatchObject({ ip: '127.0.0.1', secure: true });
  });
});

describe('a reload', () => {
  it('closes WebSockets and event streams, whose clients then find the new code', async () => {
    const source = (word: string) => `
      import { BaseSocket, OnConnect, realtime, Socket, sse } from 'tarsier/realtime';
      @Socket('/socket') class Greeter extends BaseSocket {
        @OnConnect() greet() { this.send({ word: '${word}', ip: this.request.ip }); }
      }
      ${applicationWith(`plugins: [realtime({ sockets: [Greeter] })], routes: (r) => r.get('/events', () =>
        sse(async function* (signal) { yield '${word}'; await require('node:events').once(signal, 'abort'); }))`)}`;
    const blog = app({ [CONFIG]: source('old') });
    const { url } = await blog.serve();
    const open = async () => {
      const socket = new WebSocket(`${url.replace('http', 'ws')}/socket`);
      later(() => socket.terminate());
      const closed = once(socket, 'close');
      const greeting = JSON.parse((await once(socket, 'message'))[0]);
      const events = (await fetch(`${url}/events`)).body!.pipeThrough(new TextDecoderStream()).getReader();
      let received = '';
      while (!received.includes('data:')) received += (await events.read()).value;
      return { closed, greeting, events, received };
    };

    const before = await open();
    expect(before).toMatchObject({
      greeting: { word: 'old', ip: '127.0.0.1' },
      received: expect.stringContaining('old'),
    });
    blog.write({ [CONFIG]: source('new') });
    expect((await before.closed)[0]).toBe(1001);
    while (!(await before.events.read()).done);
    const after = await open();
    expect(after).toMatchObject({ greeting: { word: 'new' }, received: expect.stringContaining('new') });
    await after.events.cancel();
  });

  it('moves to a new port, and stays if that is busy', async () => {
    const taken = createServer().listen(0, '127.0.0.1');
    await once(taken, 'listening');
    later(() => taken.close());
    const { port } = taken.address() as any;
    const blog = app({ [CONFIG]: applicationWith(WHO), '.env': 'PORT=0' });
    const { url, output } = await blog.serve('server', { PORT: undefined });
    blog.write({ '.env': `PORT=${port}` });
    await until(() => output().includes(`Port ${port} on 127.0.0.1 is in use`));
    expect((await fetch(url)).status).toBe(200);

    await new Promise((resolve) => taken.close(resolve));
    blog.write({ '.env': `PORT=${port} # free now` });
    await until(() => output().includes(`Listening on http://127.0.0.1:${port}`));
    expect((await fetch(`http://127.0.0.1:${port}`)).status).toBe(200);
  });

  it('closes the old app, and leaves only the server, the app and one spare', async () => {
    const source = (n: number) =>
      applicationWith(`${WHO}, plugins: [{ name: 'p', setup() {}, stop() { console.log('closed ${n}'); } }]`);
    const blog = app({ [CONFIG]: source(0) });
    const { url, pid, output } = await blog.serve();
    const pids = new Set([(await who(url)).pid]);
    for (const n of [1, 2, 3]) {
      blog.write({ [CONFIG]: source(n) });
      pids.add((await who(url)).pid);
    }
    // An app says that it has closed before it exits, and until then could be counted as the spare.
    const old = [...pids].slice(0, 3);
    await until(() => !family(pid).some((member) => old.includes(member)));
    await until(() => family(pid).length === 3 && output().match(/closed \d/g)?.length === 3);
    expect(family(pid).filter((member) => pids.has(member))).toEqual([[...pids][3]]);
  });
});

describe('the end of the development server', () => {
  it.each([
    ['Ctrl-C', (pid) => process.kill(-pid, 'SIGINT'), 0],
    ['SIGTERM to it alone', (pid) => process.kill(pid, 'SIGTERM'), 0],
    ['SIGKILL', (pid) => process.kill(pid, 'SIGKILL'), null],
  ])('by %s closes the app and leaves no process', async (_, end, code) => {
    const plugin = "plugins: [{ name: 'p', setup() {}, stop() { console.log('closed'); } }]";
    const server = await app({ [CONFIG]: applicationWith(plugin) }).serve();
    await until(() => family(server.pid).length === 3);
    end(server.pid);
    await until(() => family(server.pid).length === 0);
    expect(await server.stop()).toBe(code);
    expect(server.output()).toMatch(/^Listening.*\nclosed\n$/);
  });

  it('by SIGKILL also ends an app that is stuck', async () => {
    const stuck =
      "routes: (r) => r.root(() => { console.log('stuck'); Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 80_000); })";
    const { url, pid, output } = await app({ [CONFIG]: applicationWith(stuck) }).serve();
    const answered = fetch(url).then(
      () => true,
      () => false,
    );
    await until(() => output().includes('stuck'));
    process.kill(pid, 'SIGKILL');
    await until(() => family(pid).length === 0);
    expect(await answered).toBe(false);
  });
});
