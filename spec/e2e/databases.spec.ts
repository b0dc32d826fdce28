import { throwawayDatabase } from '../database/dialects';
import { expectJsonCrud } from './crud';
import { EVERY_FIELD } from './every-field';
import { generating, WITH_TABLES } from './every-generator';
import { emptyFolder, offline, paths, POST } from './workspace';

describe.each([
  ['postgres', 'TEST_POSTGRES_URL'],
  ['mysql', 'TEST_MYSQL_URL'],
] as const)('new -d %s', (dialect, variable) => {
  const withServer = process.env[variable] || process.env.REQUIRE_ALL_DIALECTS ? it : it.skip;

  withServer(`creates, migrates, serves and tests, on the server at ${variable}`, async () => {
    expect(process.env[variable]).toBeTruthy();
    const development = await throwawayDatabase(dialect, { create: false });
    const test = await throwawayDatabase(dialect, { create: false });
    const urls = { DATABASE_URL: development.url, TEST_DATABASE_URL: test.url };
    const parent = emptyFolder();
    parent.run(`tarsier new shop -d ${dialect}`);
    const shop = offline(parent.cd('shop'));
    try {
      shop.run(`${POST} && ${EVERY_FIELD} && ${generating([...WITH_TABLES, 'job tidy'])}`);

      await expect(shop.serve('tarsier server --no-reload', urls)).rejects.toThrow(
        'Create it with: tarsier db:create',
      );
      expect(shop.run('tarsier db:create && tarsier db:migrate', urls)).toContain('Created the database');
      await expectJsonCrud(await shop.serve('tarsier server', urls));
      expect(shop.run('npm test -- --maxWorkers=2', urls)).toMatch(/Test Suites: +18 passed/);
      shop.run('tarsier db:rollback --steps 99 && tarsier db:reset', urls);

      // The other kinds differ in no package.
      for (const kind of ['api', 'minimal']) {
        parent.run(
          `tarsier new ${kind} --${kind} -d ${dialect} --skip-install --tarsier "${paths().tarball}" && ln -s ../shop/node_modules ${kind}`,
        );
        expect(parent.cd(kind).run('npm test', urls)).toContain('1 passed');
      }
      expect(shop.run('tarsier db:drop', urls)).toContain('Dropped');
    } finally {
      // Jest's second worker has made one of its own.
      shop.attempt(`TEST_DATABASE_URL=${test.url}_2 tarsier db:drop -e test`);
      await development.drop();
      await test.drop();
    }
  });
});
