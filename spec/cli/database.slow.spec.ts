import { join } from 'node:path';
import { connect } from 'tarsier/database';
import { describeEachDialect } from '../database/dialects';
import { applicationWith, builtApplicationWith, useInstallation } from './installation';

const { app } = useInstallation();

const withDatabase = (files = {}) =>
  app({ 'config/application.ts': applicationWith('plugins: [database()]'), ...files });

async function query({ cwd }: { cwd: string }, sql: string) {
  const db = connect({ url: `sqlite:${join(cwd, 'db/development.sqlite')}` });
  return db.execute(sql).finally(() => db.close());
}

describe('the db: commands', () => {
  it('create and drop the database, and say when there is nothing to do', () => {
    const blog = withDatabase();
    expect(['create', 'create', 'drop', 'drop'].map((task) => blog.succeed(`db:${task} -e test`))).toEqual([
      'Created the database db/test.sqlite.\n',
      'Nothing to create: the database db/test.sqlite exists.\n',
      'Dropped the database db/test.sqlite.\n',
      'Nothing to drop: the database db/test.sqlite does not exist.\n',
    ]);
  });

  it('run generated migrations up and down, on a table that has rows', async () => {
    const blog = withDatabase();
    blog.succeed('g migration create_users name:string');
    blog.succeed('g migration add_role_to_users role:string admin:boolean user:references');
    blog.succeed('g migration remove_name_from_users name:string');
    const user = async () => (await query(blog, 'select * from users'))[0];
    const columns = { id: 1, created_at: expect.anything(), updated_at: expect.anything() };

    expect(blog.succeed('db:migrate --steps 1')).toMatch(/^Migrated \d{14}_create_users \(\d+ ms\)\n$/);
    expect(blog.succeed('db:status')).toMatch(/up +\d+_create_users +\d{4}-.*\ndown +\d+_add_role.*\ndown /);
    await query(blog, "insert into users (name) values ('Ada')");

    blog.succeed('db:migrate');
    expect(await user()).toEqual({ ...columns, role: null, admin: false, user_id: null });

    expect(blog.succeed('db:rollback --steps 2')).toMatch(
      /Rolled back \d+_remove_name.*\nRolled back \d+_add_role/,
    );
    expect(await user()).toEqual({ ...columns, name: null });
  }, 60_000);

  it("seed with the app's models, but not before the migrations; and reset", async () => {
    const blog = withDatabase({
      'db/seeds.ts': `import { Post } from '../app/models/post';
        export default async () => { await Post.create({ title: 'Seed' }); };`,
    });
    blog.succeed('g model post title');
    expect(blog.run('db:seed')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('Run: tarsier db:migrate'),
    });

    blog.succeed('db:migrate');
    expect(blog.succeed('db:seed')).toBe('Seeded the database db/development.sqlite.\n');
    expect(blog.succeed('db:seed --verbose')).toContain('insert into "posts"');
    blog.succeed('db:reset');
    expect(await query(blog, 'select id, title from posts')).toEqual([{ id: 1, title: 'Seed' }]);
  }, 60_000);

  it('point at the line of a migration that fails', () => {
    const blog = withDatabase({
      'db/migrations/20240301120000_break.ts': `import { Migration } from 'tarsier/database';
        export default class extends Migration {
          up(): never { throw new Error('Not today'); }
        }`,
    });
    expect(blog.run('db:migrate')).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(
        /20240301120000_break failed. Not today.*\n {2}at db\/migrations\/\w+.ts:3\n$/,
      ),
    });
  });

  it('need --force to destroy anything in production, under any name for it', () => {
    const blog = withDatabase({
      'dist/config/application.js': builtApplicationWith('plugins: [database()]'),
    });
    blog.succeed('db:create -e staging');
    for (const task of ['drop', 'reset', 'rollback']) {
      expect(blog.run(`db:${task} -e staging`)).toMatchObject({
        status: 1,
        stderr: expect.stringContaining('add --force'),
      });
    }
    expect(blog.succeed('db:drop -e staging --force')).toContain('Dropped');
  });

  it.each([
    ['the shell', {}, { NODE_ENV: 'production' }],
    ['.env', { '.env': 'TARSIER_ENV=production' }, {}],
  ])('need --force with -e development too, where %s says production', (_, files, variables) => {
    const blog = withDatabase({ ...files, 'db/live.sqlite': '' });
    const env = { ...variables, DATABASE_URL: 'sqlite:db/live.sqlite' };
    expect(blog.run('db:drop -e development', env)).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('db/live.sqlite, in production. If you mean it, add --force'),
    });
    expect(blog.succeed('db:drop -e test', env)).toContain('db/test.sqlite');
    expect(blog.list('db')).toEqual(['live.sqlite']);
  });

  it('say how to add a database to an app that has none', () => {
    expect(app().run('db:migrate').stderr).toContain("Add database() from 'tarsier/database'");
  });
});

describeEachDialect(
  'db:drop',
  (on) => {
    it('says what to stop while others are connected', async () => {
      await on.db.execute('select 1');
      expect(withDatabase().run('db:drop', { DATABASE_URL: on.url })).toMatchObject({
        status: 1,
        stderr: expect.stringMatching(
          /^Error: Others are connected to the database .* Stop the app's servers/,
        ),
      });
    }, 60_000);
  },
  { only: ['postgres'] },
);
