const { availableParallelism } = require('node:os');
const { join } = require('node:path');

/** Specs import `tarsier` and its entry points by name, as users do, and get the sources. */
const base = {
  // It names the folder of compiled files, which the projects share.
  id: 'tarsier',
  rootDir: join(__dirname, '..'),
  roots: ['<rootDir>/spec'],
  testMatch: ['**/*.spec.ts'],
  testEnvironment: '<rootDir>/spec/fixtures/environment.js',
  transform: { '\\.ts$': ['<rootDir>/spec/fixtures/transformer.js', { diagnostics: false }] },
  moduleNameMapper: {
    '^tarsier$': '<rootDir>/lib/index.ts',
    '^tarsier/(\\w+)$': '<rootDir>/lib/$1/index.ts',
  },
  setupFiles: ['reflect-metadata'],
};

/** Patterns of paths. */
const SLOW = '\\.slow\\.spec\\.ts$';
const QUICK = '(?<!\\.slow)\\.spec\\.ts$';
const TYPES = '\\.types\\.spec\\.ts$';

/** Every spec but the end-to-end ones and those that match a pattern. */
function mainWithout(...patterns) {
  return {
    ...base,
    displayName: 'main',
    testPathIgnorePatterns: ['/node_modules/', '<rootDir>/spec/e2e/', ...patterns],
  };
}

/** Those of them that an engine takes part in, once more on the turbo engine. */
function turboWithout(...patterns) {
  return {
    // The first choose their engine themselves, and the second only compile.
    ...mainWithout('<rootDir>/spec/server/turbo/', TYPES, ...patterns),
    displayName: 'turbo',
    testMatch: [
      '**/spec/{http,middleware,realtime,server}/**/*.spec.ts',
      '**/spec/routing/mount.spec.ts',
      '**/spec/application/{shutdown,shutdown-process.slow,drain}.spec.ts',
    ],
    setupFilesAfterEnv: ['<rootDir>/spec/fixtures/on-turbo.ts'],
  };
}

/** The settings of a command that runs these projects. */
function runOf(...projects) {
  return {
    rootDir: base.rootDir,
    projects,
    globalSetup: '<rootDir>/spec/fixtures/global-setup.js',
    globalTeardown: '<rootDir>/spec/fixtures/global-teardown.js',
    // One more than the cores, since specs wait for servers. More than six could use up PostgreSQL's connections.
    maxWorkers: Math.min(availableParallelism() + 1, 6),
    testTimeout: 30_000,
  };
}

module.exports = { base, mainWithout, turboWithout, runOf, QUICK, SLOW, TYPES };
