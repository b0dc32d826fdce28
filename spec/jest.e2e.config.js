// The specs that pack the checkout, install it outside, and use it as a user does. They need the npm registry.
module.exports = {
  ...require('./jest-projects').base,
  displayName: 'e2e',
  roots: ['<rootDir>/spec/e2e'],
  globalSetup: '<rootDir>/spec/e2e/global-setup.ts',
  globalTeardown: '<rootDir>/spec/e2e/global-teardown.ts',
  maxWorkers: 2,
  testTimeout: 900_000,
};
