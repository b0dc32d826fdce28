import { connect } from 'tarsier/database';
import { CHECKOUT, useInstallation } from '../cli/installation';
import { run } from '../cli/processes';
import { describeEachDialect, throwawayDatabase } from '../database/dialects';
import { later } from '../fixtures/apps';

jest.setTimeout(180_000);
const { folder } = useInstallation();

const WORKERS = [1, 2, 3];

const MIGRATION = `const { Migration } = require('tarsier/database');
  exports.default = class extends Migration {
    async up() {
      require('node:fs').appendFileSync('migrated', 'x');
      await require('node:timers/promises').setTimeout(200);
      await this.createTable('users', (t) => t.string('email'));
      await this.addIndex('users', 'email', { unique: true });
    }
  };`;

/** All boot at once, and write the same unique values in different orders. */
const spec = (n: number, options: string, overlap: string) => `
  const { existsSync, writeFileSync } = require('node:fs');
  const { setTimeout: sleep } = require('node:timers/promises');
  const { createApp } = require('tarsier');
  const { database, Database } = require('tarsier/database');
  const { testApp } = require('tarsier/testing');

  async function meet(place) {
    writeFileSync(place + process.env.JEST_WORKER_ID, '');
    while (![${WORKERS}].every((worker) => existsSync(place + worker))) await sleep(5);
  }

  let t, db;
  const routes = (r) => r.post('/', (request) => db.transaction(() => db.insert('users', request.bodyParams)).then(() => {}));
  beforeAll(async () => {
    await meet('boot');
    t = await testApp(createApp({ root: __dirname, routes, plugins: [database(${options})] }));
    db = t.app.container.resolve(Database);
    await meet('booted');
  });
  afterAll(() => t.close());
  beforeEach(() => t.begin());
  afterEach(() => t.rollback());

  it.each([1, 2])('round %d', async (round) => {
    const [first, second] = ${n % 2 ? "['a', 'b']" : "['b', 'a']"};
    expect((await t.post('/', { json: { email: first } })).status).toBe(204);
    await ${overlap};
    expect((await t.post('/', { json: { email: second } })).status).toBe(204);
    await expect(db.insert('users', { email: first })).rejects.toThrow();
    expect(await db.execute('select email from users')).toHaveLength(2);
  });`;

function runJest(options: string, overlap: string, env: Record<string, string>) {
  const project = folder({
    'package.json': JSON.stringify({ jest: { transform: {}, cacheDirectory: 'cache', testTimeout: 60_000 } }),
    'db/migrations/20240101000000_create_users.js': MIGRATION,
    ...Object.fromEntries(WORKERS.map((n) => [`${n}.spec.js`, spec(n, options, overlap)])),
  });
  const jest = [process.execPath, `${CHECKOUT}/node_modules/jest/bin/jest.js`, '-w', `${WORKERS.length}`];
  const { stderr } = run(jest, { cwd: project.cwd, env });
  expect(stderr).toMatch(/Tests: +6 passed, 6 total/);
  return project.read('migrated').length;
}

describeEachDialect("Jest's parallel workers", (on) => {
  async function freeUrl() {
    const { url, drop } = await throwawayDatabase(on.dialect, { create: false });
    later(drop);
    return url;
  }

  async function emailsIn(url: string) {
    const db = connect({ url });
    return db.execute('select email from users').finally(() => db.close());
  }

  it('each have a database beside that of TEST_DATABASE_URL, and so test at the same time', async () => {
    const url = await freeUrl();
    const name = url.split('/').at(-1);
    if (on.dialect !== 'sqlite')
      later(async () => {
        for (const n of WORKERS.slice(1)) await on.db.execute(`drop database if exists ${name}_${n}`);
      });
    expect(runJest('', "meet('round' + round)", { TEST_DATABASE_URL: url })).toBe(WORKERS.length);
    expect(await emailsIn(url)).toEqual([]);
    expect(await emailsIn(on.dialect === 'sqlite' ? url.replace(/\.sqlite$/, '-3$&') : `${url}_3`)).toEqual(
      [],
    );
  });

  it('take turns at a database that the code names, and migrate it once', async () => {
    const url = await freeUrl();
    expect(runJest(JSON.stringify({ url }), 'sleep(150)', {})).toBe(1);
    expect(await emailsIn(url)).toEqual([]);
  });
});
