import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { later, until } from '../fixtures/apps';
import { applicationWith, useInstallation } from './installation';
import { run, variables } from './processes';

jest.setTimeout(90_000);
const { app, command } = useInstallation();

/** Its model has the name of a global. */
const blog = (files = {}) =>
  app({
    'config/application.ts': applicationWith("logLevel: 'warn', plugins: [database({ autoMigrate: true })]"),
    'db/migrations/20240101000000_create_events.ts': `import { Migration } from 'tarsier/database';
      export default class extends Migration {
        async up() {
          await this.createTable('events', (t) => { t.string('title'); t.datetime('at', { null: true }); t.json('data', { null: true }); });
        }
      }`,
    'app/models/event.ts': `import { Column, Model, PrimaryKey, Table } from 'tarsier/model';
      @Table('events') export class Event extends Model {
        @PrimaryKey() id!: number;
        @Column('string') title!: string;
        @Column('datetime', { null: true }) at!: Date | null;
        @Column('json', { null: true }) data!: unknown;
        static builtIn() { return new globalThis.Event('x').type; }
      }`,
    ...files,
  });

const pipe = ({ cwd }, input: string, ...flags: string[]) => run([...command, 'c', ...flags], { cwd, input });

describe('console, with piped input', () => {
  it('runs each statement in turn, prints its result, and exits', () => {
    const script = `const first = await Event.create({ title: 'One', at: new Date(0), data: { list: [1] } })
      for (const title of ['Two', 'Three']) {
        await Event.create({ title });
        void 0;
      }
      // A query is awaited.
      Event.where({ id: gt(first.id) })
        .order({ id: 'desc' })
        .pluck('title')
      await Event.find(1)
      void setInterval(() => {}, 1000)
      ;[app.env, Event.builtIn(), 2n, await db.get('select count(*) as n from events')]`;
    const { status, stdout, stderr } = pipe(blog(), script.replaceAll('\n', '\r\n'));
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
    expect(stdout.replace(/\s+/g, ' ')).toBe(
      "[ 'Three', 'Two' ] Event { id: 1, title: 'One', at: 1970-01-01T00:00:00.000Z, data: { list: [ 1 ] } } " +
        "[ 'development', 'x', 2n, { n: 3 } ] ",
    );
  });

  it.each([
    ['await Event.findOrFail(9)', /E_RECORD_NOT_FOUND/],
    ['Event.findOrFail(9)', /E_RECORD_NOT_FOUND/],
    ['Evnt.count()', /ReferenceError: Evnt is not defined/],
    ['1 +* 2', /SyntaxError/],
  ])('stops at the failure of `%s`', (line, message) => {
    const { status, stdout, stderr } = pipe(blog(), `'before'\n${line}\n'after'\n`);
    expect({ status, stdout }).toEqual({ status: 1, stdout: "'before'\n" });
    expect(stderr).toMatch(message);
    expect(stderr.trimEnd().split('\n')).toHaveLength(1);
  });

  it('takes -e, needs no database, and closes the app at .exit', () => {
    const plugin = "plugins: [{ name: 'p', setup() {}, stop() { console.log('closed'); } }]";
    const plain = app({ 'config/application.ts': applicationWith(plugin) });
    expect(pipe(plain, '[app.env, typeof db]\n.exit\n1\n', '-e', 'test').stdout).toBe(
      "[ 'test', 'undefined' ]\nclosed\n",
    );
  });

  it('enqueues jobs, and works none', () => {
    const project = blog({
      'config/application.ts': applicationWith(
        "logLevel: 'warn', plugins: [database({ autoMigrate: true }), require('tarsier/jobs').jobs()]",
      ),
      'app/jobs/greet.ts': `import { BaseJob, Job } from 'tarsier/jobs';
        @Job() export class Greet extends BaseJob<object> { async perform() { console.log('performed'); } }`,
    });
    const script = "void await Greet.enqueue({})\nawait require('node:timers/promises').setTimeout(1500)";
    expect(pipe(project, script)).toEqual({ status: 0, stdout: '', stderr: '' });
    expect(project.succeed('jobs list')).toContain('Greet');
  });
});

describe('console, at a terminal', () => {
  function open({ cwd }) {
    const pretend = 'process.stdin.isTTY = process.stdout.isTTY = true; process.stdout.columns = 200';
    const flags = ['--import', `data:text/javascript,${pretend}`];
    const env = variables({ HOME: cwd, USERPROFILE: cwd, NO_COLOR: '1', TERM: 'xterm' });
    // One stream, as at a terminal: from two pipes, an error could be read after the prompt that follows it.
    const joined = ['-c', 'exec "$0" "$@" 2>&1', command[0]!];
    const child = spawn('sh', [...joined, ...flags, command[1]!, 'console'], { cwd, env });
    later(() => child.kill('SIGKILL'));
    let output = '';
    child.stdout.on('data', (text) => (output += text));
    return {
      ready: until(() => output.includes('development> ')),
      async type(keys: string, awaited: string) {
        output = '';
        child.stdin.write(keys);
        await until(
          () => output.includes(awaited) && output.lastIndexOf('development> ') > output.indexOf(awaited),
        );
      },
      leave: async () => (child.stdin.write('\x04'), (await once(child, 'close'))[0]),
    };
  }

  it('awaits, outlasts errors, and remembers its history', async () => {
    const project = blog();
    const first = open(project);
    await first.ready;
    await first.type("const one = await Event.create({ title: 'One' }); one.id + 40\r", '41');
    await first.type('Event.findOrFail(9)\r', 'E_RECORD_NOT_FOUND');
    await first.type('await Event.findOrFail(8)\r', 'E_RECORD_NOT_FOUND');
    await first.type('Event.all()\r', "Event { id: 1, title: 'One'");
    await until(() => project.read('.tarsier_history').includes('Event.all()'));
    expect(await first.leave()).toBe(0);

    const second = open(project);
    await second.ready;
    await second.type('\x1b[A\r', "title: 'One'");
    expect(await second.leave()).toBe(0);
  });
});
