const js = require('@eslint/js');
const { defineConfig } = require('eslint/config');
const ts = require('typescript-eslint');

const unused = { argsIgnorePattern: '^_', varsIgnorePattern: '^_', ignoreRestSiblings: true };
const TIMERS = ['setTimeout', 'setInterval', 'clearTimeout', 'clearInterval'];
const useClock = 'Use lib/support/clock.ts, which specs can control.';

module.exports = defineConfig(
  // An example has its own settings, which need its packages: spec/e2e lints it.
  {
    ignores: ['**/dist', '**/node_modules', '**/tmp', 'coverage', 'docs/examples/*/', 'schematics/templates'],
  },
  js.configs.recommended,
  ts.configs.recommended,
  {
    rules: {
      eqeqeq: ['error', 'smart'],
      '@typescript-eslint/no-unused-vars': ['error', unused],
    },
  },
  {
    files: ['{lib,cli,schematics}/**/*.ts'],
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: __dirname } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-unused-vars': ['error', unused],
    },
  },
  {
    files: ['lib/**/*.ts'],
    ignores: ['lib/support/clock.ts'],
    rules: {
      'no-restricted-globals': [
        'error',
        ...[...TIMERS, 'performance'].map((name) => ({ name, message: useClock })),
      ],
      'no-restricted-imports': [
        'error',
        {
          patterns: [
            { regex: '^(node:)?(timers|perf_hooks)', allowImportNames: ['setImmediate'], message: useClock },
          ],
        },
      ],
      'no-restricted-properties': [
        'error',
        { object: 'Date', property: 'now', message: useClock },
        { object: 'process', property: 'hrtime', message: useClock },
        { object: 'AbortSignal', property: 'timeout', message: useClock },
      ],
      'no-restricted-syntax': [
        'error',
        { selector: 'NewExpression[callee.name="Date"][arguments.length=0]', message: useClock },
      ],
    },
  },
  {
    files: ['spec/**/*.ts'],
    rules: {
      '@typescript-eslint/no-explicit-any': 'off',
      '@typescript-eslint/no-require-imports': 'off',
    },
  },
  {
    files: ['**/*.js'],
    languageOptions: { sourceType: 'commonjs', globals: require('globals').node },
    rules: { '@typescript-eslint/no-require-imports': 'off' },
  },
);
