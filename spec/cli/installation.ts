import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  symlinkSync,
} from 'node:fs';
import { join, relative } from 'node:path';
import { codeFiles } from '../../lib/support/code-files';
import { run, serve, start, succeed, writeFiles } from './processes';

export const CHECKOUT = join(__dirname, '..', '..');
const MODULES = join(process.env.SPEC_FOLDER!, 'node_modules');

/** Lays the sources out as the package is, without the wait for tsc. */
function install(modules: string) {
  const { transformFileSync } = require('@swc/core');
  const copy = join(modules, 'tarsier');
  const jsc = { target: 'es2022', parser: { syntax: 'typescript', decorators: true } } as const;
  const files = ['lib', 'cli', 'schematics'].flatMap((folder) => codeFiles(join(CHECKOUT, folder)));
  for (const file of files.filter((file) => file.endsWith('.ts'))) {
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

/** The first spec file of a run to need it installs for all. If two workers begin at once, the later one's is unused. */
function installOnce() {
  if (existsSync(MODULES)) return;
  const staging = mkdtempSync(`${MODULES}-`);
  install(staging);
  try {
    renameSync(staging, MODULES);
  } catch (error) {
    if (!existsSync(MODULES)) throw error;
  }
}

/** Temporary folders that find Tarsier and every package of the checkout above them. No spec may change those. */
export function useInstallation() {
  const home = mkdtempSync(join(MODULES, '..', 'cli-'));
  const copy = join(MODULES, 'tarsier');
  const command = [process.execPath, join(copy, 'dist', 'cli', 'main.js')];
  const running: { stop(): Promise<unknown> }[] = [];
  let count = 0;

  beforeAll(installOnce, 120_000);
  afterEach(() => Promise.all(running.splice(0).map((each) => each.stop())));
  afterAll(() => rmSync(home, { recursive: true, force: true }));

  const words = (line: string | string[]) => [...command, ...(Array.isArray(line) ? line : line.split(' '))];

  const stoppedLater = <T extends (typeof running)[number]>(started: T) => (running.push(started), started);

  function at(cwd: string) {
    return {
      cwd,
      run: (line: string | string[], env = {}) => run(words(line), { cwd, env }),
      succeed: (line: string | string[], env = {}) => succeed(words(line), { cwd, env }),
      start: (line: string) => stoppedLater(start(words(line), { cwd })),
      serve: (line = 'server', env = {}) => serve(words(line), { cwd, env }).then(stoppedLater),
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
