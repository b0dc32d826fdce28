const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { BENCH, DIST } = require('./locations');

function requireBuild() {
  if (fs.existsSync(path.join(DIST, 'lib'))) return;
  throw new Error(`There is no build of Tarsier in ${DIST}. Run "npm run build", or set TARSIER_DIST.`);
}

/** The version of the package that is installed under `folder`, if it is. */
function installedVersion(folder, name) {
  const manifest = path.join(folder, 'node_modules', name, 'package.json');
  return fs.existsSync(manifest) ? JSON.parse(fs.readFileSync(manifest, 'utf8')).version : undefined;
}

/** Installs from the lock file, unless every rival is there in its locked version. */
function installRivals() {
  const { packages } = require('../package-lock.json');
  const isCurrent = (name) => installedVersion(BENCH, name) === packages[`node_modules/${name}`].version;
  if (Object.keys({ ...packages[''].dependencies, ...packages[''].devDependencies }).every(isCurrent)) return;
  console.log('Installing the rivals into bench/node_modules');
  const { status } = spawnSync('npm ci --no-audit --no-fund', { cwd: BENCH, stdio: 'inherit', shell: true });
  if (status !== 0) throw new Error('"npm ci" failed in bench/; its output is above.');
}

function requireProgram(name) {
  if (!spawnSync(name, ['--version']).error) return;
  throw new Error(
    `This case needs ${name} on the PATH. Install it with "apt install ${name}" or "brew install ${name}".`,
  );
}

/** `data` selects parts/data.js and every parts/data-*.js. No names select all. */
function loadParts(wanted, caseText = '') {
  const folder = path.join(BENCH, 'parts');
  const names = fs
    .readdirSync(folder)
    .filter((file) => file.endsWith('.js'))
    .map((file) => path.basename(file, '.js'))
    .sort();
  const selected = wanted.flatMap((word) => {
    const found = names.filter((name) => name === word || name.startsWith(`${word}-`));
    if (found.length === 0)
      throw new Error(`There is no part "${word}". The parts are: ${names.join(', ')}.`);
    return found;
  });

  const parts = [...new Set(wanted.length > 0 ? selected : names)]
    .map((name) => {
      const file = path.join(folder, `${name}.js`);
      const part = require(file);
      if (!Array.isArray(part.cases)) throw new Error(`parts/${name}.js must export { title, cases }.`);
      const cases = part.cases.filter((each) => each.name.toLowerCase().includes(caseText.toLowerCase()));
      return { ...part, name, file, cases };
    })
    .filter((part) => part.cases.length > 0);
  if (parts.length === 0) throw new Error(`No case has "${caseText}" in its name.`);
  return parts;
}

module.exports = { installedVersion, installRivals, loadParts, requireBuild, requireProgram };
