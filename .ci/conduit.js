// Checks docs/examples/conduit: lint and types, then on each database its specs, and RealWorld's Hurl suite on each
// engine. It makes throwaway databases on the servers at TEST_POSTGRES_URL and TEST_MYSQL_URL.
// Usage: node .ci/conduit.js [lint] [sqlite] [postgres] [mysql]
//
// The suite is no part of this repository. REALWORLD_DIR names the folder that holds its hurl/, and HURL_RUNNER a
// script that takes a server's URL and those files, and fails if a request does.
const { spawn } = require('node:child_process');
const { randomBytes } = require('node:crypto');
const { once } = require('node:events');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { ROOT } = require('../cli/checkout');
const { COMMAND, prepareExample } = require('../docs/examples/prepare');

const SHARED = path.join(ROOT, '..', 'shared');
const CONTRACT = path.resolve(process.env.REALWORLD_DIR || path.join(SHARED, 'data', 'realworld'));
const RUNNER = path.resolve(process.env.HURL_RUNNER || path.join(SHARED, 'tools', 'run-hurl.mjs'));
const SERVERS = { postgres: 'TEST_POSTGRES_URL', mysql: 'TEST_MYSQL_URL' };
const PARTS = ['lint', 'sqlite', ...Object.keys(SERVERS)];
const ENGINES = ['node', 'turbo'];
const TIME_LIMIT = 5 * 60_000;

const example = prepareExample('conduit');
const tool = (name) => path.join(ROOT, 'node_modules', '.bin', name);

function start(args, variables, stdio) {
  const env = { ...process.env, ...variables };
  return spawn(process.execPath, args, { cwd: example, env, stdio, timeout: TIME_LIMIT });
}

async function run(args, variables) {
  const [status, signal] = await once(start(args, variables, 'inherit'), 'exit');
  if (status !== 0) throw new Error(`${path.basename(args[0])} ended with ${signal ?? `status ${status}`}.`);
}

function throwawayUrl(dialect) {
  const name = `conduit_${randomBytes(6).toString('hex')}`;
  if (dialect === 'sqlite') return `sqlite:${path.join(os.tmpdir(), `${name}.sqlite`)}`;
  const server = process.env[SERVERS[dialect]];
  if (!server) throw new Error(`Set ${SERVERS[dialect]} to a server that may get throwaway databases.`);
  return Object.assign(new URL(server), { pathname: name }).href;
}

async function withDatabase(dialect, work) {
  const url = throwawayUrl(dialect);
  const variables = { DATABASE_URL: url, TARSIER_ENV: 'development' };
  await run([COMMAND, 'db:create'], variables);
  try {
    await work(url);
  } finally {
    await run([COMMAND, 'db:drop', '--force'], variables);
  }
}

/** Serves the example as `npm run conduit` does, on a free port. */
async function withServer(variables, work) {
  const args = [path.join(example, '..', 'serve.js'), 'conduit'];
  const server = start(args, { ...variables, HOST: '127.0.0.1', PORT: '0' }, ['ignore', 'pipe', 'inherit']);
  const closed = once(server, 'close');
  let log = '';
  try {
    const port = await new Promise((resolve, reject) => {
      closed.then(() => reject(new Error('The server ended before it listened.')), reject);
      server.stdout.on('data', (chunk) => {
        log += chunk;
        const announced = /http:\/\/[\w.]+:(\d+)\D/.exec(log);
        if (announced) resolve(announced[1]);
      });
    });
    await work(`http://127.0.0.1:${port}`);
  } catch (error) {
    console.error(log.replace(/^.*\b(?:DEBUG|INFO)\b.*\n/gm, ''));
    throw error;
  } finally {
    server.kill();
    await closed;
  }
}

/** Empty if the contract is absent, unless it was asked for by name. */
function contractFiles() {
  if (!process.env.REALWORLD_DIR && !fs.existsSync(CONTRACT)) return [];
  const folder = path.join(CONTRACT, 'hurl');
  const names = fs.readdirSync(folder).filter((name) => name.endsWith('.hurl'));
  if (names.length === 0) throw new Error(`${folder} has no .hurl files.`);
  return names.map((name) => path.join(folder, name));
}

async function lint() {
  await run([tool('eslint'), '.']);
  await run([tool('tsc'), '--noUnusedLocals']);
}

async function testOn(dialect) {
  const files = contractFiles();
  console.log(`\nConduit's specs on ${dialect}`);
  await withDatabase(dialect, (url) =>
    run([tool('jest'), '--ci', '--runInBand'], { TEST_DATABASE_URL: url }),
  );
  if (files.length === 0) {
    console.log(
      `\nThe RealWorld suite was NOT run on ${dialect}: there is no ${CONTRACT}. See REALWORLD_DIR.`,
    );
    return;
  }
  for (const engine of ENGINES) {
    console.log(`\nThe RealWorld suite on ${dialect}, with the ${engine} engine`);
    await withDatabase(dialect, (url) =>
      withServer({ DATABASE_URL: url, ENGINE: engine }, (origin) => run([RUNNER, origin, ...files])),
    );
  }
}

async function main(parts) {
  for (const part of parts.length > 0 ? parts : PARTS) {
    if (!PARTS.includes(part)) throw new Error(`There is no part '${part}'. There are: ${PARTS.join(', ')}.`);
    await (part === 'lint' ? lint() : testOn(part));
  }
}

main(process.argv.slice(2)).catch((error) => {
  console.error(error.message);
  process.exitCode = 1;
});
