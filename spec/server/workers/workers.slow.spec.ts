import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { Agent } from 'node:http';
import { createServer } from 'node:net';
import { usableCpus } from '../../../lib/server/workers/cpu-count';
import { later, until } from '../../fixtures/apps';
import { call, isAlive, launch, listening, refusesConnections, REGISTER } from './server-process';

const two = { listen: { workers: 2 } };
const REPLACED = 'A worker ended, and is replaced';
const FAILING_BOOT = `exports.boot = () => { throw new Error('The database is away'); };`;

/** Asks until that many different workers have answered, and gives their answers. */
async function fromEach(count: number, url: string, options = {}) {
  const answers = new Map();
  await until(async () => {
    const { json } = await call(url, options);
    return answers.set(json.pid, json).size === count;
  });
  return [...answers.values()];
}

/** Clients that keep their connections and clients that do not, posting and checking health until stopped. */
function load(url: string) {
  const agent = new Agent({ keepAlive: true });
  const failures: unknown[] = [];
  const versions = new Set();
  let running = true;
  const client = async (_, index) => {
    const options = {
      agent: index % 4 === 0 ? false : agent,
      headers: { 'content-type': 'application/json' },
    };
    while (running) {
      try {
        const posted = await call(url, { ...options, method: 'POST', body: '{"n":1}' });
        const health = await call(`${url}/up`, options);
        versions.add(posted.json.version);
        if (posted.status !== 200 || health.status !== 200) failures.push([posted.status, health.status]);
      } catch (error) {
        failures.push(error.code);
      }
    }
  };
  const clients = Array.from({ length: 16 }, client);
  const stop = async () => {
    running = false;
    await Promise.all(clients);
    agent.destroy();
    return failures;
  };
  later(stop);
  return { versions, stop };
}

describe('starting workers', () => {
  it('boots in each of them and not in the primary, where listen() resolves once, after they are up', async () => {
    const server = await listening({ settings: { workers: 3 } });
    expect(server.events()).toEqual([...Array(3).fill('first started'), `listening ${server.url}`]);
    expect(server.pids(`listening ${server.url}`)).toEqual([server.child.pid]);
    const pids = (await fromEach(3, server.url)).map(({ pid }) => pid);
    expect(pids.sort()).toEqual(server.pids('first started').sort());
    expect(pids).not.toContain(server.child.pid);
  });

  it("takes 'auto' from listen() over the setting", async () => {
    const server = await listening({ settings: { workers: 100 }, listen: { workers: 'auto' } });
    expect(server.pids('first started')).toHaveLength(usableCpus());
  });

  it('gives them one secret in development', async () => {
    const server = await listening({ ...two, variables: { TARSIER_ENV: 'development' } });
    const cookie = (await call(`${server.url}/login`)).headers['set-cookie'][0].split(';')[0];
    const answers = await fromEach(2, `${server.url}/me`, { headers: { cookie } });
    expect(answers.map(({ user }) => user)).toEqual(['ada', 'ada']);
  });

  it('stops with one message when the boot fails', async () => {
    const server = launch({ listen: { workers: 3 }, files: { 'release.js': FAILING_BOOT } });
    expect(await server.exited).toBe(1);
    expect(server.output).toEqual({
      stdout: '',
      stderr: 'A worker failed to boot: The database is away [E_WORKER_BOOT]\n',
    });
    expect(server.pids('first stopped')).toEqual(server.pids('first started'));
  });

  it('stops the workers that had booted when a later one fails', async () => {
    const release = `exports.boot = () => require('fs').mkdirSync(__dirname + '/only-once');`;
    const server = launch({ listen: { workers: 3 }, files: { 'release.js': release } });
    expect(await server.exited).toBe(1);
    expect(server.output.stderr).toMatch(/^A worker failed to boot: EEXIST.*\n$/);
    expect(server.pids('first stopped').sort()).toEqual(server.pids('first started').sort());
  });

  it('stops with one message, and boots nothing, when the port is busy', async () => {
    const occupant = createServer().listen(0, '127.0.0.1');
    later(() => occupant.close());
    await once(occupant, 'listening');
    const server = launch({ listen: { workers: 3, port: (occupant.address() as any).port } });
    expect(await server.exited).toBe(1);
    expect(server.output.stderr).toMatch(/^Port \d+ on 127.0.0.1 is in use.*\[E_CANNOT_LISTEN\]\n$/);
    expect(server.events()).toEqual([]);
  });

  it('is refused where there is no script to run again', () => {
    const script = `require('tarsier').createApp().listen({ port: 0, workers: 2 }).catch((error) => console.log(error.code))`;
    const { stdout } = spawnSync(process.execPath, ['-r', REGISTER, '-e', script], { encoding: 'utf8' });
    expect(stdout).toBe('E_CANNOT_START_WORKERS\n');
  });
});

describe('a worker that ends', () => {
  it('is replaced on the same port, even when all of them die at once', async () => {
    const server = await listening(two);
    const old = server.pids('first started');
    for (const pid of old) process.kill(pid, 'SIGKILL');
    expect(await server.logged(REPLACED, 2)).toMatchObject([{ reason: 'SIGKILL' }, { reason: 'SIGKILL' }]);
    await until(() => call(server.url).catch(() => false));
    for (const { pid } of await fromEach(2, server.url)) expect(old).not.toContain(pid);
  });

  it('leaves no client hanging that it was about to be given, and no port open afterwards', async () => {
    const server = await listening({ ...two, closesItself: true });
    const blocked = call(`${server.url}/block`).catch(({ code }) => code);
    await server.noted('blocked');
    // The blocked worker is offered one of these, and cannot reply.
    const outcomes = [];
    for (let sent = 0; sent < 4; sent++)
      void call(server.url).then(
        ({ status }) => outcomes.push(status),
        ({ code }) => outcomes.push(code),
      );
    await until(() => outcomes.length >= 3);
    process.kill(server.pids('blocked')[0], 'SIGKILL');
    expect(await blocked).toBe('ECONNRESET');
    await until(() => outcomes.length === 4);
    server.write('close');
    expect(await server.exited).toBe(0);
  });

  it('of an uncaught error reports it and closes first', async () => {
    const server = await listening(two);
    await call(`${server.url}/reject`);
    const [{ worker, reason }] = await server.logged(REPLACED);
    expect(reason).toBe('code 1');
    expect(server.pids('reported unhandledRejection: forgotten')).toEqual([worker]);
    expect(server.pids('first stopped')).toEqual([worker]);
    await fromEach(2, server.url);
  });

  it('is tried again after longer and longer delays, while the other serves', async () => {
    const server = await listening(two);
    const [victim, survivor] = server.pids('first started');
    server.write('release.js', FAILING_BOOT);
    process.kill(victim, 'SIGKILL');
    const [first, second] = await server.logged('A replacement worker failed to boot, and is tried again', 2);
    expect([...(await server.logged(REPLACED)), first, second].map(({ delay }) => delay)).toEqual([
      100, 200, 400,
    ]);
    expect((await call(server.url)).json.pid).toBe(survivor);
    server.write('release.js', 'exports.version = 2;');
    await until(async () => (await call(server.url)).json.version === 2);
  });
});

describe('stopping the primary', () => {
  it.each([
    ['SIGTERM', (server) => server.child.kill('SIGTERM')],
    ['Ctrl-C', (server) => server.signalGroup('SIGINT')],
  ])('with %s drains every worker', async (_name, stop) => {
    const server = await listening(two);
    const slow = [];
    await until(async () => {
      slow.push(call(`${server.url}/slow`));
      await until(() => server.pids('waits at slow').length === slow.length);
      return new Set(server.pids('waits at slow')).size === 2;
    });
    stop(server);
    await refusesConnections(`${server.url}/up`);
    server.write('slow');
    for (const { status } of await Promise.all(slow)) expect(status).toBe(200);
    expect(await server.exited).toBe(0);
    expect(server.pids('first stopped').sort()).toEqual(server.pids('first started').sort());
    expect(server.logs().map(({ path }) => path)).toEqual(slow.map(() => '/slow'));
  });

  it('turns away every client that arrives meanwhile, without waiting for the drain', async () => {
    const server = await listening(two);
    const slow = call(`${server.url}/slow`);
    await server.noted('waits at slow');
    let answered = 0;
    const client = async () => {
      while (await call(server.url).catch(() => false)) if (++answered === 100) server.child.kill('SIGTERM');
    };
    await Promise.all(Array.from({ length: 16 }, client));
    server.write('slow');
    expect((await slow).status).toBe(200);
  });

  it('during the boot stops the worker that is booting', async () => {
    const server = launch({ ...two, slowBoot: true, settings: { shutdownTimeout: '6s' } });
    await server.noted('waits at boot');
    server.child.kill('SIGTERM');
    expect(await server.exited).toBe(0);
    expect(server.pids('first stopped')).toEqual(server.pids('first started'));
    expect(server.output.stderr).toBe('');
  });

  it('kills a worker whose event loop is blocked', async () => {
    const server = await listening({ ...two, settings: { shutdownTimeout: '1s' } });
    void call(`${server.url}/block`).catch(() => {});
    await server.noted('blocked');
    server.child.kill('SIGTERM');
    expect(await server.exited).toBe(1);
    expect(server.logs()).toContainEqual(
      expect.objectContaining({ worker: server.pids('blocked')[0], reason: 'SIGKILL' }),
    );
  });

  it('with kill -9 makes the workers finish their requests, close and exit', async () => {
    const server = await listening(two);
    const slow = call(`${server.url}/slow`);
    await server.noted('waits at slow');
    server.child.kill('SIGKILL');
    await server.noted('first stopped');
    server.write('slow');
    expect((await slow).status).toBe(200);
    await until(() => !server.pids('first started').some(isAlive));
    expect(server.pids('first stopped')).toHaveLength(2);
    expect(server.output.stderr).toBe('');
  });
});

describe('SIGHUP', () => {
  it('replaces the workers one by one with the new code and .env, and fails no request', async () => {
    const server = await listening({ ...two, files: { '.env': 'GREETING=hello' } });
    const old = server.pids('first started');
    const clients = load(server.url);
    await until(() => clients.versions.has(1));
    server.write('release.js', 'exports.version = 2;');
    server.write('.env', 'GREETING=bonjour');
    server.signalGroup('SIGHUP');
    await server.logged('Restarted the workers');

    expect(await clients.stop()).toEqual([]);
    expect(old.filter(isAlive)).toEqual([]);
    const fresh = { version: 2, greeting: 'bonjour' };
    expect(await fromEach(2, server.url)).toMatchObject([fresh, fresh]);
    const turns = server.events().filter((event) => event.startsWith('first'));
    expect(turns.slice(2)).toEqual(['first started', 'first stopped', 'first started', 'first stopped']);
  });

  it('lets an idle connection to a retiring worker bring one more request, and stays healthy', async () => {
    const server = await listening(two);
    const [retiring] = server.pids('first started');
    const agents = [];
    await until(async () => {
      const agent = new Agent({ keepAlive: true });
      later(() => agent.destroy());
      if ((await call(server.url, { agent })).json.pid === retiring) agents.push(agent);
      return agents.length === 2;
    });
    const [busy, idle] = agents;
    server.child.kill('SIGHUP');
    await until(async () => (await call(server.url, { agent: busy })).headers.connection === 'close');
    expect(await call(`${server.url}/up`, { agent: idle })).toMatchObject({
      status: 200,
      headers: { connection: 'close' },
    });
  });

  it.each([
    ['fails to boot', FAILING_BOOT],
    ['does not parse', 'exports.version = ;'],
  ])('keeps the old workers when the new code %s, and works the next time', async (_name, code) => {
    const server = await listening(two);
    const old = server.pids('first started');
    server.write('release.js', code);
    server.child.kill('SIGHUP');
    await server.logged('A new worker failed to boot, so the old ones are kept');
    expect((await fromEach(2, server.url)).map(({ pid }) => pid).sort()).toEqual(old.sort());

    server.write('release.js', 'exports.version = 3;');
    server.child.kill('SIGHUP');
    await server.logged('Restarted the workers');
    expect(await fromEach(2, server.url)).toMatchObject([{ version: 3 }, { version: 3 }]);
  });

  it('during a restart makes another follow, and SIGTERM ends that one', async () => {
    const server = await listening(two);
    server.child.kill('SIGHUP');
    await server.logged('Restarting the workers');
    server.child.kill('SIGHUP');
    await server.logged('Restarting the workers', 2);
    server.child.kill('SIGTERM');
    expect(await server.exited).toBe(0);
    expect(server.pids('first started').filter(isAlive)).toEqual([]);
    expect(server.logs().filter(({ level }) => level !== 'info')).toEqual([]);
  });
});

it('keeps the long log lines of several workers whole', async () => {
  const server = await listening({ listen: { workers: 3 } });
  await Promise.all(Array.from({ length: 12 }, () => call(`${server.url}/log`)));
  server.child.kill('SIGTERM');
  expect(await server.exited).toBe(0);
  const long = server.logs().filter(({ message }) => message === 'Long');
  expect(long.map(({ parts }) => parts.join('') === 'é'.repeat(50_000))).toEqual(Array(240).fill(true));
  expect(new Set(long.map(({ pid }) => pid)).size).toBeGreaterThan(1);
});
