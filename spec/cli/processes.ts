import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

export interface Place {
  cwd: string;
  env?: Record<string, string | undefined>;
  /** For standard input. */
  input?: string;
}

export interface RunningServer {
  url: string;
  pid: number;
  output(): string;
  /** Sends SIGTERM, and gives the exit code. */
  stop(): Promise<number | null>;
}

const LEAKS =
  /^(?:NODE_ENV|TARSIER_.*|JEST_.*|PORT|HOST|SECRET_KEY|(?:TEST_)?DATABASE_URL|FORCE_COLOR|NO_COLOR)$/;
const FROM_NPM_RUN = /^npm_(?:package_|lifecycle_|command|config_(?:local_|global_)?prefix)/;

/** As a user's shell would be: without what Jest and `npm run` have set. */
export function variables(more: Place['env']) {
  const kept = Object.entries(process.env).filter(([name]) => !LEAKS.test(name) && !FROM_NPM_RUN.test(name));
  return { ...Object.fromEntries(kept), ...more };
}

export function run([command, ...args]: string[], { cwd, env, input }: Place) {
  const options = { cwd, input, env: variables(env), encoding: 'utf8', timeout: 900_000 } as const;
  const { status, stdout, stderr, error } = spawnSync(command!, args, options);
  if (error) throw error;
  return { status, stdout, stderr };
}

/** Gives all that it printed, and throws that if it fails. */
export function succeed(words: string[], place: Place) {
  const { status, stdout, stderr } = run(words, place);
  if (status !== 0) throw new Error(`${words.join(' ')} exited with ${status}:\n${stdout}${stderr}`);
  return stdout + stderr;
}

/** Starts a command in a process group of its own. */
export function start([command, ...args]: string[], { cwd, env }: Place) {
  const child = spawn(command!, args, { cwd, env: variables(env), detached: true });
  const closed = once(child, 'close');
  let output = '';
  for (const stream of [child.stdout, child.stderr])
    stream.setEncoding('utf8').on('data', (text) => (output += text));
  let stopped = false;
  /** Signals the whole group, as a terminal does, since npm starts its scripts through a shell. Gives the exit code. */
  async function stop(signal: NodeJS.Signals = 'SIGTERM'): Promise<number | null> {
    if (!stopped && child.exitCode === null && child.signalCode === null) process.kill(-child.pid!, signal);
    stopped = true;
    return (await closed)[0];
  }
  return { child, closed, output: () => output, stop };
}

/** Starts a command, and waits until it says where it listens. */
export async function serve(words: string[], { cwd, env }: Place): Promise<RunningServer> {
  const { child, closed, output, stop } = start(words, {
    cwd,
    env: { PORT: '0', HOST: '127.0.0.1', ...env },
  });
  const url = await new Promise<string>((resolve, reject) => {
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('data', () => {
        const found = /Listening on (https?:\/\/[\w.]+:\d+)\D/.exec(output());
        if (found) resolve(found[1]!);
      });
    }
    closed.then(() => reject(new Error(`The server ended:\n${output()}`)), reject);
  });
  return { url, pid: child.pid!, output, stop: () => stop() };
}

export function writeFiles(root: string, files: Record<string, string | Buffer>) {
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), content);
  }
}

export function sendJson(method: string, url: string, body: object) {
  return fetch(url, { method, headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) });
}
