import {
  cpSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join, relative } from 'node:path';
import { transformFileSync } from '@swc/core';
import { codeFiles } from '../../lib/support/code-files';
import { run, type RunningServer, serve, succeed, writeFiles } from './processes';

export const CHECKOUT = join(__dirname, '..', '..');

/** Lays the sources out as the package is, without the wait for tsc. */
function install(modules: string) {
  const copy = join(modules, 'tarsier');
  const jsc = { target: 'es2022', parser: { syntax: 'typescript', decorators: true } } as const;
  for (const file of ['lib', 'cli', 'schematics'].flatMap((folder) => codeFiles(join(CHECKOUT, folder)))) {
    const { code } = transformFileSync(file, { swcrc: false, module: { type: 'commonjs' }, jsc });
    writeFiles(join(copy, 'dist'), { [relative(CHECKOUT, file).replace(/ts$/, 'js')]: code });
  }
  for (const path of [
    'package.json',
    'LICENSE',
    'schematics/templates',
    ...readdirSync(join(CHECKOUT, 'docs')).flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : [])),
  ])
    cpSync(join(CHECKOUT, path), join(copy, path), { recursive: true });
  for (const name of readdirSync(join(CHECKOUT, 'node_modules')).filter((name) => !name.startsWith('.')))
    symlinkSync(join(CHECKOUT, 'node_modules', name), join(modules, name), 'junction');
}

/** Tarsier and every package of the checkout in a temporary folder, where the folders below it find them. */
export function useInstallation() {
  const home = realpathSync(mkdtempSync(join(tmpdir(), 'tarsier-cli-')));
  const copy = join(home, 'node_modules', 'tarsier');
  const command = [process.execPath, join(copy, 'dist', 'cli', 'main.js')];
  const servers: RunningServer[] = [];
  let count = 0;

  beforeAll(() => install(join(home, 'node_modules')), 120_000);
  afterEach(() => Promise.all(servers.splice(0).map((server) => server.stop())));
  afterAll(() => rmSync(home, { recursive: true, force: true }));

  const words = (line: string | string[]) => [...command, ...(Array.isArray(line) ? line : line.split(' '))];

  function at(cwd: string) {
    return {
      cwd,
      run: (line: string | string[], env = {}) => run(words(line), { cwd, env }),
      succeed: (line: string | string[], env = {}) => succeed(words(line), { cwd, env }),
      async serve(line = 'server', env = {}) {
        servers.push(await serve(words(line), { cwd, env }));
        return servers.at(-1)!;
      },
      write: (files: Record<string, string | Buffer>) => writeFiles(cwd, files),
      read: (path: string) => readFileSync(join(cwd, path), 'utf8'),
      list: (path = '.') => readdirSync(join(cwd, path), { recursive: true, encoding: 'utf8' }).sort(),
    };
  }

  function folder(files: Record<string, string> = {}) {
    const place = at(join(home, `folder-${++count}`));
    mkdirSync(place.cwd);
    place.write(files);
    return place;
  }

  /** The least that counts as an app, and these files. */
  function app(files: Record<string, string> = {}) {
    return folder({ 'package.json': '{}', 'config/application.ts': applicationWith(''), ...files });
  }

  return { copy, command, at, folder, app };
}

/** The source of a config/application.ts. */
export function applicationWith(options: string) {
  return `import { createApp } from 'tarsier';
    import { database } from 'tarsier/database';
    export default createApp({ root: __dirname, ${options} });`;
}

/** The JavaScript that a build would make of it. */
export function builtApplicationWith(options: string) {
  return `const { createApp } = require('tarsier');
    const { database } = require('tarsier/database');
    exports.default = createApp({ root: __dirname, ${options} });`;
}
