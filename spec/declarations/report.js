// Compares the public declarations of the build with the committed report, or with --update rewrites the report.
// Usage: node spec/declarations/report.js [--update]
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { parseArgs } = require('node:util');
const { Extractor, ExtractorConfig } = require('@microsoft/api-extractor');
const { prepare, ROOT } = require('../../cli/checkout');
const manifest = require('../../package.json');

const REPORT = 'tarsier.api.md';
const SCRATCH = path.join(ROOT, 'tmp', 'declarations');

/** One module with a namespace for each entry point, so that a type which several of them reach is listed once. */
function writeEntry() {
  const lines = Object.entries(manifest.exports)
    .filter(([, file]) => file.endsWith('.js'))
    .map(([subpath, file]) => {
      const name = path.posix.join(manifest.name, subpath).replace(/\W/g, '_');
      return `import * as ${name} from '../.${file}';\nexport { ${name} };\n`;
    });
  const entry = path.join(SCRATCH, 'index.d.ts');
  fs.mkdirSync(SCRATCH, { recursive: true });
  fs.writeFileSync(entry, lines.join(''));
  return entry;
}

/** Gives the path of a fresh report. */
function extract(entry) {
  const silent = { default: { logLevel: 'none' } };
  const compilerOptions = { module: 'node20', strict: true, skipLibCheck: true, types: ['node'] };
  const config = ExtractorConfig.prepare({
    packageJsonFullPath: path.join(ROOT, 'package.json'),
    configObject: {
      projectFolder: ROOT,
      mainEntryPointFilePath: entry,
      newlineKind: 'lf',
      compiler: { overrideTsconfig: { compilerOptions, files: [entry] } },
      apiReport: {
        enabled: true,
        reportFileName: REPORT,
        reportFolder: SCRATCH,
        reportTempFolder: path.join(SCRATCH, 'draft'),
        // A type that is not exported is still part of every signature that names it.
        includeForgottenExports: true,
      },
      messages: {
        compilerMessageReporting: { default: { logLevel: 'error' } },
        extractorMessageReporting: silent,
        tsdocMessageReporting: silent,
      },
    },
  });
  const messageCallback = (message) => (message.handled = message.logLevel !== 'error');
  if (!Extractor.invoke(config, { localBuild: true, messageCallback }).succeeded) process.exit(1);

  // Without the notes on doc comments and release tags, so that only a changed declaration shows.
  const fresh = path.join(SCRATCH, REPORT);
  const notes = /^ *\/\/(?: (?:@public|\(undocumented\)|\(No @packageDocumentation).*)?\n/gm;
  fs.writeFileSync(fresh, fs.readFileSync(fresh, 'utf8').replace(notes, ''));
  return fresh;
}

const { update } = parseArgs({ options: { update: { type: 'boolean' } } }).values;
prepare();
const fresh = extract(writeEntry());
const committed = path.join(__dirname, REPORT);

if (update) fs.copyFileSync(fresh, committed);
else if (!fs.readFileSync(fresh).equals(fs.readFileSync(committed))) {
  spawnSync('git', ['--no-pager', 'diff', '--no-index', committed, fresh], { stdio: 'inherit' });
  console.error(
    '\nThe public declarations have changed. If every program written against a release still compiles, run:\n' +
      '  npm run check:declarations -- --update\nand commit the report.',
  );
  process.exitCode = 1;
}
