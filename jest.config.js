// The quick specs. docs/contributing.md says what belongs among the others.
const { mainWithout, runOf, SLOW, turboWithout } = require('./spec/jest-projects');

module.exports = runOf(mainWithout(SLOW), turboWithout(SLOW));
