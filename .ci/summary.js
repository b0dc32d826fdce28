// Prints the time of each step of .ci/run, the ten slowest spec files, and the counts. A skipped spec is a failure.
// Usage: node .ci/summary.js FOLDER SECONDS. The folder holds `steps` and Jest's JSON results, named for their steps.
const fs = require('node:fs');
const path = require('node:path');

const [folder, elapsed] = process.argv.slice(2);
const read = (name) => fs.readFileSync(path.join(folder, name), 'utf8');
const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);

function printTimes(title, rows) {
  console.log(`\n== ${title}`);
  for (const [seconds, what] of rows) console.log(`${Math.round(seconds)} s`.padStart(8), what);
}

/** The seconds at which each step began and, unless it failed, ended. */
const steps = new Map();
for (const line of read('steps').split('\n').filter(Boolean)) {
  const [seconds, name] = line.split('\t');
  steps.set(name, [...(steps.get(name) ?? []), Number(seconds)]);
}
const runs = fs
  .readdirSync(folder)
  .filter((name) => name.endsWith('.json'))
  .map((name) => ({ step: path.basename(name, '.json'), ...JSON.parse(read(name)) }));
const files = runs.flatMap(({ step, testResults }) =>
  testResults.map(({ name, startTime, endTime }) => [
    (endTime - startTime) / 1000,
    `${path.relative('', name)} (${step})`,
  ]),
);

function rowOf([name, [began, ended]]) {
  const count = runs.find(({ step }) => step === name)?.numTotalTests;
  if (ended === undefined) return [elapsed - began, `${name}: FAILED`];
  return [ended - began, count ? `${name}: ${count} specs` : name];
}

printTimes('Steps, of which some overlap', [...[...steps].map(rowOf), [elapsed, 'in all']]);
if (runs.length > 0) {
  printTimes('The slowest files', files.sort(([a], [b]) => b - a).slice(0, 10));
  const total = (...counts) => sum(runs.flatMap((run) => counts.map((count) => run[count])));
  const failed = total('numFailedTests', 'numRuntimeErrorTestSuites');
  const skipped = total('numPendingTests', 'numTodoTests');
  console.log(`\n${total('numPassedTests')} passed, ${failed} failed, ${skipped} skipped`);
  if (failed + skipped > 0) process.exitCode = 1;
}
