// Migrates an app in docs/examples and serves it on this checkout.
// Usage: node docs/examples/serve.js blog | conduit [options of `tarsier server`]
const { spawnSync } = require('node:child_process');
const { COMMAND, prepareExample } = require('./prepare');

const EXAMPLES = {
  // `npm start` is run unthinkingly, so a URL that the shell has for some other project must not reach it.
  blog: { tasks: ['db:migrate', 'db:seed'], variables: { DATABASE_URL: 'sqlite:db/development.sqlite' } },
  // Without the reloader in front, clients talk to the engine that was chosen.
  conduit: { tasks: ['db:migrate'], flags: ['--no-reload'] },
};

const name = process.argv[2];
const { tasks, variables, flags = [] } = EXAMPLES[name];

process.chdir(prepareExample(name));
Object.assign(process.env, { TARSIER_ENV: 'development' }, variables);

for (const task of tasks) {
  const { status } = spawnSync(process.execPath, [COMMAND, task], { stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}

// In this process, so that the server itself hears the signals that npm passes on.
process.argv.splice(1, 2, COMMAND, 'server', ...flags);
require(COMMAND);
