// What the npm scripts need of a checkout, from a fresh clone onwards: its packages and its build.
// It is JavaScript because it runs before there is a compiler, and it is no part of the package.
// Usage: node cli/checkout.js install | build
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');

const ROOT = path.join(__dirname, '..');
const TSC = path.join(ROOT, 'node_modules', 'typescript', 'bin', 'tsc');
const BUILT = path.join(ROOT, 'dist', '.built');
const SOURCES = ['lib', 'cli', 'schematics', 'tsconfig.json', 'tsconfig.build.json'];

const at = (...parts) => path.join(ROOT, ...parts);

/** Ends this process too if the command fails. */
function run(command, args, options = {}) {
  // Standard error, because `npm pack` is read for the name that it prints.
  const { status } = spawnSync(command, args, { cwd: ROOT, stdio: ['ignore', 2, 2], ...options });
  if (status !== 0) process.exit(status ?? 1);
}

function npm(folder, ...words) {
  // Under `npm install --global` of a git URL, these would otherwise be inherited.
  const args = [...words, '--global=false', '--location=project', `--prefix=${folder}`];
  const { npm_execpath: script = '' } = process.env;
  if (script.endsWith('npm-cli.js')) run(process.execPath, [script, ...args]);
  else run('npm', args, { shell: process.platform === 'win32' });
}

function npmInstall(folder, ...flags) {
  npm(folder, 'install', '--include=dev', '--no-save', ...flags);
}

/** False after an install without scripts, and after a change of Node's version. */
function sqliteLoads() {
  const probe = "new (require('better-sqlite3'))(':memory:')";
  return spawnSync(process.execPath, ['-e', probe], { cwd: ROOT }).status === 0;
}

function install() {
  const { dependencies, devDependencies } = require('../package.json');
  const names = Object.keys({ ...dependencies, ...devDependencies });
  const hasPackages = names.every((name) => fs.existsSync(at('node_modules', name, 'package.json')));
  if (hasPackages && sqliteLoads()) return;
  console.error('Installing packages. This takes minutes if SQLite has to be compiled.');
  if (!hasPackages) npmInstall(ROOT);
  if (!sqliteLoads()) npm(ROOT, 'rebuild', 'better-sqlite3');
}

function changedSince(file, time) {
  const stats = fs.statSync(file);
  if (stats.mtimeMs > time) return true;
  return (
    stats.isDirectory() && fs.readdirSync(file).some((name) => changedSince(path.join(file, name), time))
  );
}

function build() {
  const start = new Date();
  fs.rmSync(at('dist'), { recursive: true, force: true });
  run(process.execPath, [TSC, '-p', 'tsconfig.build.json']);
  fs.chmodSync(at('dist', 'cli', 'main.js'), 0o755);
  fs.writeFileSync(BUILT, '');
  fs.utimesSync(BUILT, start, start);
}

/**
 * `npm install --global` of a git URL prepares a temporary clone with an install that is itself global. That one
 * replaces the folder being installed to with a link to the clone, and npm then reports success and deletes the
 * clone. So put the folder back, with its dependencies, for npm to unpack the package into.
 */
function mendGlobalGitInstall() {
  const { _PACOTE_NO_PREPARE_: preparing, npm_config_global_prefix: prefix } = process.env;
  if (!preparing || !prefix) return;
  const { name, dependencies, peerDependencies, peerDependenciesMeta } = require('../package.json');
  const folder = path.join(prefix, process.platform === 'win32' ? '' : 'lib', 'node_modules', name);
  const isLink = fs.existsSync(folder) && fs.lstatSync(folder).isSymbolicLink();
  if (!isLink || fs.realpathSync(folder) !== fs.realpathSync(ROOT)) return;

  const peers = Object.entries(peerDependencies).filter(([peer]) => !peerDependenciesMeta[peer]?.optional);
  const manifest = { dependencies: { ...dependencies, ...Object.fromEntries(peers) } };
  fs.unlinkSync(folder);
  fs.mkdirSync(folder);
  fs.writeFileSync(path.join(folder, 'package.json'), JSON.stringify(manifest));
  npmInstall(folder, '--ignore-scripts');
}

/** Builds if the sources have changed. */
function prepare() {
  const builtAt = fs.statSync(BUILT, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  if (!SOURCES.some((source) => changedSince(at(source), builtAt))) return;
  // Without scripts, or this one would run again. Compiling needs no native module.
  if (!fs.existsSync(TSC)) npmInstall(ROOT, '--ignore-scripts');
  build();
  mendGlobalGitInstall();
}

module.exports = { install, prepare, ROOT };

if (require.main === module) ({ install, build })[process.argv[2]]();
