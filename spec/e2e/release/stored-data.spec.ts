import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeFiles } from '../../cli/processes';
import { folderWith, later, until } from '../../fixtures/apps';
import { describeEachStore } from '../../jobs/stores/each-store';
import { emptyFolder, offline, paths, type Shell } from '../workspace';
import { copyOf, RELEASES } from './releases';

const DRIVERS = ['pg', 'mysql2', 'ioredis', 'bullmq'];
const COMMAND = 'node_modules/.bin/tarsier';

const TO_FAIL = `
  const { FragileJob, NoteJob } = require('./app/jobs/note-job')
  await FragileJob.enqueue('kept')
  await NoteJob.enqueueAll(['failed once', 'hung'])`;

const TO_WAIT = `
  const { NoteJob } = require('./app/jobs/note-job')
  await NoteJob.enqueue({ text: 'Zoë 🐒', at: new Date(0), big: 2n ** 70n, bytes: Buffer.from('hi'), map: new Map([[1, new Set([NaN])]]) })
  await NoteJob.enqueue('soon', { delay: '1s', priority: -1 })
  await NoteJob.enqueue('distant', { at: new Date('2999-01-01Z'), uniqueKey: 'distant' })
  await require('tarsier/jobs').defer(require('./app/services/journal').Journal).note('deferred call', [1])
  const { Audited } = require('./app/subscribers/audit-subscriber')
  await app.container.resolve(require('tarsier/events').EventBus).publish(new Audited(new Date(0)), { context: { actorId: 7 } })`;

/** The release's blog with more jobs, on the release's own package and the drivers that it had locked. */
function blogOn(release: string) {
  const source = copyOf(release);
  const tarball = join(source.cwd, source.run('npm pack --silent 2>/dev/null').trim());
  const { packages } = JSON.parse(readFileSync(join(source.cwd, 'package-lock.json'), 'utf8'));
  const drivers = DRIVERS.map((name) => `${name}@${packages[`node_modules/${name}`].version}`);

  const blog = copyOf(release, 'docs/examples/blog');
  cpSync(join(__dirname, 'blog-additions'), blog.cwd, { recursive: true });
  blog.run(`npm install "${tarball}" ${drivers.join(' ')}`);
  return offline(blog);
}

/** A copy of the app on today's package, with one more migration. */
function upgraded(app: Shell) {
  const copy = emptyFolder();
  copy.run(`cp -a "${app.cwd}/." . && npm install "${paths().tarball}"`);
  writeFiles(copy.cwd, {
    'db/migrations/29990101000000_add_summary.ts': `import { Migration } from 'tarsier/database';
      export default class extends Migration {
        async up() { await this.addColumn('posts', 'summary', 'text', { null: true }); }
        async down() { await this.removeColumn('posts', 'summary'); }
      }`,
  });
  return offline(copy);
}

function commandsOf(app: Shell, env: Record<string, string | undefined>) {
  const run = (line: string) => app.run(`${COMMAND} ${line}`, env);
  const jobs = () => JSON.parse(run('jobs list --json'));
  return {
    run,
    jobs,
    states: () =>
      jobs()
        .map(({ state }) => state)
        .sort()
        .join(),
    evaluate: (script: string) => run(`console <<'END'\n${script}\nEND`),
    serve: () => app.serve(`${COMMAND} server --no-reload`, env),
  };
}

describe.each(RELEASES)('what release %s stored', (release) => {
  let oldApp: Shell;
  let newApp: Shell;

  beforeAll(() => {
    oldApp = blogOn(release);
    newApp = upgraded(oldApp);
  });

  describeEachStore("opens and drains under today's package", (place) => {
    it('with its rows, its migration records, and jobs in every state', async () => {
      const folder = folderWith({ journal: '' });
      const journal = () => readFileSync(join(folder, 'journal'), 'utf8').split('\n').slice(0, -1).sort();
      const env = {
        DATABASE_URL: place.store ? `sqlite:${join(folder, 'blog.sqlite')}` : place.url,
        JOB_STORE: place.store?.url,
        JOURNAL: join(folder, 'journal'),
      };
      const [before, after] = [commandsOf(oldApp, env), commandsOf(newApp, env)];

      before.run('db:migrate');
      before.run('db:seed');
      before.evaluate(TO_FAIL);
      const worker = oldApp.start(`${COMMAND} worker`, { ...env, TROUBLE: '1', LEASE: '5s' });
      later(() => worker.stop('SIGKILL'));
      await until(() => before.states() === 'delayed,kept,running');
      await worker.stop('SIGKILL');
      before.evaluate(TO_WAIT);
      const stored = before.jobs();
      const posts = before.evaluate('JSON.stringify(await Post.order({ id: "asc" }))');
      const applied = /^up +\d+_create_posts +(.+)$/m.exec(before.run('db:status'))![1];
      expect([stored.length, journal()]).toEqual([8, []]);

      expect(after.run('db:status')).toContain(applied);
      expect(after.run('db:migrate')).toMatch(/^Migrated \d+_add_summary [^\n]*\n$/);
      expect(after.evaluate('JSON.stringify(await Post.order({ id: "asc" }))')).toBe(posts);
      expect(posts).toContain('Hello, Tarsier');

      const server = await after.serve();
      later(server.stop);
      await until(() => journal().length === 5 && after.states() === 'delayed,delayed,kept');
      expect(journal()).toEqual([
        "attempt 1 'soon'",
        "attempt 1 { text: 'Zoë 🐒', at: 1970-01-01T00:00:00.000Z, big: 1180591620717411303424n, bytes: <Buffer 68 69>, map: Map(1) { 1 => Set(1) { NaN } } }",
        "attempt 2 'hung'",
        'deferred call [ 1 ]',
        'event Audited { at: 1970-01-01T00:00:00.000Z } { actorId: 7 }',
      ]);

      // What is not due stays as it was, with its unique key, until someone asks for it.
      const left = after.jobs();
      expect(left).toMatchObject(stored.filter(({ id }) => left.some((job) => job.id === id)));
      const again = "await require('./app/jobs/note-job').NoteJob.enqueue('again', { uniqueKey: 'distant' })";
      expect(after.evaluate(again)).toBe('null\n');
      after.run('jobs retry --all');
      after.run('jobs retry --state delayed --all');
      await until(() => journal().length === 8 && after.states() === '');
      expect(journal()).toEqual(
        expect.arrayContaining(["attempt 1 'kept'", "attempt 2 'failed once'", "attempt 1 'distant'"]),
      );
      expect(await server.stop()).toBe(0);
      expect(after.run('db:rollback --steps 2')).toMatch(/_add_summary.*\n.*_create_posts/);
    });
  });
});
