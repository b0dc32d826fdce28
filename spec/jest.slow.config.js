// The specs that kill processes, wait out real timeouts, drive a browser, or run tsc, Jest or many commands.
const { mainWithout, QUICK, runOf, turboWithout } = require('./jest-projects');

module.exports = runOf(mainWithout(QUICK), turboWithout(QUICK));
