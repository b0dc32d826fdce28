import { mkdtempSync, symlinkSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { run, serve, start, succeed } from '../cli/processes';

const { version } = require('../../package.json');

export const CHECKOUT = join(__dirname, '..', '..');
export const HOME_VARIABLE = 'E2E_WORKSPACE';
export const POST = 'tarsier g resource post title:string body:text published:boolean';
export const CHECKS = 'npx prettier --check . && npm run typecheck -- --noUnusedLocals && npm run lint';

/** What the global set-up has made, all outside the checkout. */
export function paths() {
  const home = process.env[HOME_VARIABLE]!;
  return {
    home,
    drivers: join(home, 'drivers'),
    repository: join(home, 'repository'),
    tarball: join(home, `tarsier-${version}.tgz`),
    /** An npm prefix with the packed package in it. */
    packed: join(home, 'packed'),
    /** A new app, whose packages others may borrow. */
    installed: join(home, 'installed'),
  };
}

export type Shell = ReturnType<typeof shell>;

/** Runs lines as a user would type them, with the `tarsier` of an npm prefix and none of the checkout's tools. */
export function shell(cwd: string, prefix = paths().packed, variables = {}) {
  const outside = process.env.PATH!.split(delimiter).filter((folder) => !folder.includes('node_modules'));
  const env = {
    PATH: [join(prefix, 'bin'), ...outside].join(delimiter),
    npm_config_better_sqlite3_local_prebuilds: paths().drivers,
    npm_config_prefer_offline: 'true',
    ...variables,
  };
  return {
    cwd,
    cd: (folder: string) => shell(join(cwd, folder), prefix, variables),
    run: (line: string, more = {}) => succeed(['sh', '-c', line], { cwd, env: { ...env, ...more } }),
    attempt: (line: string) => run(['sh', '-c', line], { cwd, env }),
    start: (line: string, more = {}) =>
      start(['sh', '-c', `exec ${line}`], { cwd, env: { ...env, ...more } }),
    serve: (line: string, more = {}) =>
      serve(['sh', '-c', `exec ${line}`], { cwd, env: { ...env, ...more } }),
  };
}

/** The same folder, for commands that need no registry. Node 20 starts faster without certificates to parse. */
export function offline({ cwd }: Shell) {
  return shell(cwd, undefined, { NODE_EXTRA_CA_CERTS: undefined });
}

export function emptyFolder(prefix?: string) {
  return shell(mkdtempSync(join(paths().home, 'folder-')), prefix);
}

export function installGlobally(specifier: string, prefix: string) {
  shell(paths().home).run(`npm install --global --prefix "${prefix}" "${specifier}"`);
}

/** A new SQLite app that borrows its packages, for specs that are not about installing. */
export function quickApp(flags = '') {
  const parent = emptyFolder();
  parent.run(`tarsier new blog --skip-install --tarsier "${paths().tarball}" ${flags}`);
  symlinkSync(join(paths().installed, 'node_modules'), join(parent.cwd, 'blog', 'node_modules'));
  return offline(parent.cd('blog'));
}
