import { join } from 'node:path';
import { later, until } from '../fixtures/apps';
import { failing, jobClass, working } from '../jobs/job-apps';
import { useInstallation } from './installation';
import { start } from './processes';

const { app, command } = useInstallation();

function project(options = '{}', files = {}) {
  const place = app({
    'config/application.ts': `import { createApp } from 'tarsier';
      import { database } from 'tarsier/database';
      import { jobs } from 'tarsier/jobs';
      export default createApp({ root: __dirname, plugins: [jobs(${options}), database()] });`,
    'app/jobs/note.ts': `import { appendFileSync, existsSync } from 'node:fs';
      import { setTimeout } from 'node:timers/promises';
      import { Database } from 'tarsier/database';
      import { BaseJob, Job } from 'tarsier/jobs';
      @Job({ queue: 'notes' })
      export class Note extends BaseJob<string> {
        constructor(private readonly db: Database) { super(); }
        async perform(text: string) {
          appendFileSync('notes', text + ';');
          if (text !== 'slow') return;
          while (!existsSync('go')) await setTimeout(5);
          appendFileSync('notes', (await this.db.get("select 'finished' as text")).text + ';');
        }
      }`,
    notes: '',
    ...files,
  });
  return { ...place, store: `sqlite:${join(place.cwd, 'db/development.sqlite')}` };
}

const Note = jobClass('Note', { queue: 'notes' });

/** Starts a process, which is killed after the test. */
function launch(cwd: string, words: string[]) {
  const started = start(words, { cwd });
  later(() => started.stop('SIGKILL'));
  return { ...started, exited: started.closed.then(([code]) => code) };
}

describe('tarsier jobs', () => {
  /** Jobs 1 and 2 are kept, 3 is delayed and 4 is ready. */
  async function stocked() {
    const blog = project();
    const Broken = jobClass(
      'Broken',
      { retries: 0 },
      failing(new Error('bad \x1b[2J\x9b\u202e input\nline two')),
    );
    const { store } = await working({ classes: [Broken, Note], store: blog.store, queues: ['default'] });
    await Broken.enqueueAll([{ id: 1n, password: 'hush', text: '\x9b' }, {}]);
    await until(async () => (await store.list({ state: 'kept' })).length === 2);
    await Note.enqueue('later', { at: new Date('2099-01-01Z') });
    await Note.enqueue('now');
    const states = async () => (await store.list()).map(({ id, state }) => `${id} ${state}`);
    return { blog, store, states };
  }

  it('lists jobs as text that cannot steer a terminal, and as JSON, without running any', async () => {
    const { blog } = await stocked();
    const table = blog.succeed('jobs list');
    expect(table).toMatch(
      /^Id +Name +Queue +State +Attempts +Due or kept +Error\n1 +Broken +default +kept +1 /,
    );
    expect(table).toContain('Error: bad \\u001b[2J\\u009b\\u202e input\n');
    expect(table).toMatch(/\n3 +Note +notes +delayed +0 +2099-01-01T00:00:00Z\n/);
    expect(table).toMatch(/\n\ndefault: 2 kept\nnotes: 1 ready, 1 delayed\n$/);

    const one = blog.succeed('jobs list 1');
    expect(one).toContain('payload     {"id":"1","password":"[REDACTED]","text":"\\u009b"}\n');
    expect(one).toMatch(/ input\n {12}line two\n {16}at /);

    const { stdout, stderr } = blog.run('jobs list --json --state kept --limit 1');
    expect(stdout).not.toMatch(/[\x9b\u202e]/);
    expect(JSON.parse(stdout)).toMatchObject([
      {
        id: '1',
        state: 'kept',
        attempts: 1,
        payload: { text: '\x9b' },
        error: expect.stringContaining('\x1b[2J'),
      },
    ]);
    expect(stderr).toMatch('These are the first 1');
    expect(blog.succeed('jobs list --name Note --queue default')).toBe('No job matches.\n');
    expect(blog.read('notes')).toBe('');
  }, 120_000);

  it('retries and discards only what is named, and nothing if an id is wrong', async () => {
    const { blog, store, states } = await stocked();
    const before = await states();
    for (const [line, message] of [
      ['discard', 'Say which jobs to discard'],
      ['discard 1 99', 'No job has the id 99'],
      ['retry 1 3', 'The job 3 is delayed, and not kept'],
    ]) {
      expect(blog.run(`jobs ${line}`)).toMatchObject({
        status: 1,
        stderr: expect.stringContaining(message!),
      });
    }
    expect(await states()).toEqual(before);

    const [{ keptAt }] = (await store.list({ ids: ['2'] })) as any;
    expect(blog.succeed('jobs discard 1')).toBe('Discarded 1 kept job.\n');
    expect(blog.succeed('jobs retry --all --json')).toBe('{"retried":1}\n');
    await until(async () => (await store.list({ ids: ['2'] }))[0]!.keptAt! > keptAt);
    expect(blog.succeed('jobs discard --state ready --queue notes')).toBe('Discarded 1 ready job.\n');
    expect(blog.succeed('jobs retry 3 --state delayed')).toBe('Retried 1 delayed job.\n');
    expect(await states()).toEqual(['2 kept', '3 ready']);
  }, 120_000);

  it('says so when the app has no jobs plugin', () => {
    expect(app().run('jobs list').stderr).toMatch("tarsier jobs needs jobs() from 'tarsier/jobs'");
  }, 60_000);
});

describe('tarsier worker', () => {
  it('works its queues despite work: false, and finishes its job on SIGTERM', async () => {
    const blog = project('{ work: false }');
    const { store } = await working({ classes: [Note], store: blog.store, work: false });
    await Note.enqueue('elsewhere', { queue: 'other' });
    await Note.enqueueAll(['quick', 'slow', 'unstarted']);
    const worker = launch(blog.cwd, [...command, 'worker', '-q', 'notes,ntoes', '-c', '1']);
    await until(() => blog.read('notes').includes('slow') && worker.output().includes('Working'));
    // The warning comes by the other pipe.
    await until(() => worker.output().includes('No job class'));
    expect(worker.output()).toContain('Working notes, ntoes, 1 at a time');
    expect(worker.output()).toContain("No job class has the queue 'ntoes'. Did you mean 'notes'?");
    worker.child.kill('SIGTERM');
    blog.write({ go: '' });
    expect(await worker.exited).toBe(0);
    expect(blog.read('notes')).toMatch(/^quick;slow;finished;/);
    expect(await store.list({ state: 'running' })).toEqual([]);
    expect(await store.list({ queue: 'other' })).toHaveLength(1);
  }, 60_000);

  it('refuses a queue that cannot exist', () => {
    expect(project().run(['worker', '-q', 'a b'])).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('Each of --queues must be a name'),
    });
  }, 60_000);
});

it('seeds can enqueue, even in a transaction before the job tables exist, and nothing is worked', async () => {
  const blog = project('{}', {
    'db/seeds.ts': `import { setTimeout } from 'node:timers/promises';
      import { Note } from '../app/jobs/note';
      import { Database } from 'tarsier/database';
      import app from '../config/application';
      export default async () => {
        await app.container.resolve(Database).transaction(() => Note.enqueue('seeded'));
        await setTimeout(100);
      };`,
  });
  blog.succeed('db:seed');
  expect(JSON.parse(blog.succeed('jobs list --json'))).toMatchObject([{ payload: 'seeded', state: 'ready' }]);
  expect(blog.read('notes')).toBe('');
}, 60_000);

it('the console can enqueue, and works nothing', async () => {
  const blog = project();
  const { child, exited } = launch(blog.cwd, [...command, 'console']);
  child.stdin.end(`await Note.enqueue('typed'); await new Promise((resolve) => setTimeout(resolve, 100))\n`);
  expect(await exited).toBe(0);
  expect(JSON.parse(blog.succeed('jobs list --json'))).toMatchObject([{ payload: 'typed', state: 'ready' }]);
}, 60_000);

it('a script that boots the app works jobs until it closes the app, and then ends by itself', async () => {
  const blog = app({
    'script.js': `const { createApp } = require('tarsier');
      const { BaseJob, Job, jobs } = require('tarsier/jobs');
      class Last extends BaseJob { perform() { console.log('performed'); return app.close(); } }
      Job({ timeout: '1h', every: '3650d' })(Last);
      const app = createApp({ logLevel: 'silent', plugins: [jobs({ classes: [Last] })] });
      app.boot().then(() => Last.enqueue(undefined, { delay: '200ms' }));`,
  });
  const script = launch(blog.cwd, [process.execPath, 'script.js']);
  expect([await script.exited, script.output()]).toEqual([0, 'performed\n']);
  expect(blog.list('db')).toContain('development-jobs.sqlite');
}, 60_000);
