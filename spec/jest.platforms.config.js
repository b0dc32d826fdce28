// The quick and slow specs whose results another version of Node or of MySQL can change. A new spec is among them
// unless it is named here.
const { mainWithout, runOf, turboWithout, TYPES } = require('./jest-projects');

const UNAFFECTED = [
  TYPES,
  // Text and objects in, text and objects out.
  '<rootDir>/spec/(docs|router|schematics|validation|package\\.spec)',
  '<rootDir>/spec/openapi/(?!plugin|command)',
  '<rootDir>/spec/cli/(destroy|explain|generate|skills)\\.',
  // On one store, whose driver other specs cover.
  '<rootDir>/spec/jobs/stores/(postgres|redis)\\.',
  // About a browser's client. Others cover the server's side of the protocol.
  '/rails-client\\.',
];

/** Where a driver meets Node. Above these, SQLite and MySQL stand for PostgreSQL and Redis too. */
const DRIVERS = '/spec/(database/|jobs/stores/contract|jobs/running/outages|jobs/sigterm)';

module.exports = runOf(
  { ...mainWithout(), displayName: 'drivers', testMatch: undefined, testRegex: `${DRIVERS}.*\\.spec\\.ts$` },
  { ...mainWithout(DRIVERS, ...UNAFFECTED), globals: { SPEC_STORES: ['sqlite', 'mysql'] } },
  turboWithout(...UNAFFECTED),
);
