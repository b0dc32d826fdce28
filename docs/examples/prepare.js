// Readies an app in docs/examples to run on this checkout.
const fs = require('node:fs');
const path = require('node:path');
const { install, prepare, ROOT } = require('../../cli/checkout');

/** The `tarsier` command. */
const COMMAND = path.join(ROOT, 'dist', 'cli', 'main.js');

/** Installs and builds the checkout if need be, and gives the example's folder. */
function prepareExample(name) {
  install();
  prepare();

  // The example finds every other package further up, in the checkout's own node_modules.
  const folder = path.join(__dirname, name);
  const link = path.join(folder, 'node_modules', 'tarsier');
  fs.mkdirSync(path.dirname(link), { recursive: true });
  if (fs.lstatSync(link, { throwIfNoEntry: false })?.isSymbolicLink()) fs.unlinkSync(link);
  else fs.rmSync(link, { recursive: true, force: true });
  fs.symlinkSync(ROOT, link, 'junction');
  return folder;
}

module.exports = { COMMAND, prepareExample };
