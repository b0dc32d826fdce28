import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createProgram } from '../../cli/program';
import { applicationWith, CHECKOUT, useInstallation } from './installation';
import { run, succeed } from './processes';

const { version } = require('../../package.json');
const { app, at, command, copy, folder } = useInstallation();

describe('the command line', () => {
  it.each(['version', '--version', '-v'])('prints the version for %s', (line) => {
    expect(folder().succeed(line)).toBe(`${version}\n`);
  });

  it('has help for itself and for a command', () => {
    expect(folder().succeed('--help')).toMatch(/new .*generate, g .*server, s .*db:reset/s);
    expect(folder().succeed('g resource --help')).toMatch(/--dry-run.*references.*Examples/s);
  });

  it('describes every command, argument and flag, and lists each command in the manual', () => {
    const all = (parent) => parent.commands.flatMap((child) => [child, ...all(child)]);
    const program = createProgram(() => {});
    const undescribed = all(program).flatMap((each) =>
      [
        each.description(),
        ...[...each.options, ...each.registeredArguments].map(({ description }) => description),
      ]
        .filter((text) => !text)
        .map(() => each.name()),
    );
    expect(undescribed).toEqual([]);
    const manual = readFileSync(join(CHECKOUT, 'docs/command-line.md'), 'utf8');
    const names = program.commands.map((each) => each.name());
    expect(names).toEqual(
      expect.arrayContaining(['console', 'middleware', 'events', 'jobs', 'worker', 'openapi', 'skills']),
    );
    expect(names.filter((name) => !new RegExp(`\`${name}[\` ]`).test(manual))).toEqual([]);
  });

  it.each([
    ['db:migrat', /Did you mean db:migrate/],
    ['skills instal', /Did you mean install/],
    ['routes -g a --explain b', /cannot be used with/],
    ['sever', /unknown command 'sever'.*Did you mean server/s],
    ['g resorce post', /Did you mean resource/],
    ['g scaffold post', /unknown command 'scaffold'\n\(Did you mean tarsier g resource\?\)\n$/],
    ['launch', /unknown command 'launch'.*add --help/s],
    ['server --prot 1', /Did you mean --port/],
    ['server -p 70000', /from 0 to 65535/],
    ['server --workers 0', /auto, or a whole number/],
    ['server -e ../x', /a name such as development/],
    ['new blog -d postgress', /Did you mean 'postgres'/],
    ['routes', /inside an app.*E_NOT_IN_APP/],
  ])('refuses `%s` with one message', (line, message) => {
    const { status, stdout, stderr } = folder().run(line);
    expect({ status, stdout }).toEqual({ status: 1, stdout: '' });
    expect(stderr).toMatch(message);
    expect(stderr.match(/Error:/g)).toHaveLength(1);
    expect(stderr).not.toContain('  at ');
  });

  it('blames a broken package.json, not the packages that it hides', () => {
    expect(app({ 'package.json': '{ "name": }' }).run('routes').stderr).toMatch(
      /^Error: package.json cannot be read/,
    );
  });

  it('colours only when asked to, in a pipe, and never under NO_COLOR', () => {
    expect(folder().run('routes').stderr).not.toContain('\x1b');
    expect(folder().run('routes', { FORCE_COLOR: '1' }).stderr).toContain('\x1b[31m');
    expect(folder().run('routes', { FORCE_COLOR: '1', NO_COLOR: '1' }).stderr).not.toContain('\x1b');
  });

  it('loads no framework code to print its help', () => {
    const { cwd } = folder({
      'spy.js': `process.on('exit', () => console.error(Object.keys(require.cache).join()))`,
    });
    const { stderr } = run([command[0]!, '-r', './spy.js', command[1]!, '--help'], { cwd });
    expect(stderr).toContain('program.js');
    expect(stderr).not.toMatch(/commands\/|tsyringe|@swc|kysely|\/eta\//);
  });

  it("hands over to the app's own copy, from any folder of the app", () => {
    const blog = app({
      'app/controllers/posts-controller.ts': `import { Resource } from 'tarsier';
        @Resource('posts') export class PostsController { index() {} }`,
    });
    cpSync(copy, join(blog.cwd, 'node_modules', 'tarsier'), { recursive: true });
    const manifest = JSON.parse(blog.read('node_modules/tarsier/package.json'));
    blog.write({ 'node_modules/tarsier/package.json': JSON.stringify({ ...manifest, version: '9.9.9' }) });

    const inside = at(join(blog.cwd, 'app', 'controllers'));
    expect(inside.succeed('version')).toBe('9.9.9\n');
    expect(inside.succeed('routes')).toContain('PostsController#index');
  });

  it('exits although the app leaves a timer running', () => {
    const source = `setInterval(() => {}, 1000); ${applicationWith('')}`;
    expect(app({ 'config/application.ts': source }).succeed('routes')).toBe('The app has no routes.\n');
  });
});

describe('routes', () => {
  const routed = () =>
    app({
      'config/application.ts': applicationWith(`routes: (r) => {
        r.resources('posts', { only: ['index', 'create'] });
        r.post('/files(/:name)', () => 'ok');
      }, plugins: [database({ url: 'postgres://localhost/never_opened' })]`),
      'app/controllers/posts-controller.ts': 'export class PostsController { index() {} create() {} }',
    });

  it('prints a table, without opening the database', () => {
    expect(routed().succeed('routes').split('\n')).toEqual([
      'Method  Path            Name   Action',
      'GET     /posts          posts  PostsController#index',
      'POST    /posts          posts  PostsController#create',
      'POST    /files(/:name)         (function)',
      '',
    ]);
  });

  it('filters by text, expression or method, and prints JSON', () => {
    const blog = routed();
    const found = (search: string) => JSON.parse(blog.succeed(['routes', '--json', '-g', search]));
    expect(found('#ind.x')).toEqual([
      {
        method: 'GET',
        pattern: '/posts',
        name: 'posts',
        host: null,
        controller: 'PostsController',
        action: 'index',
      },
    ]);
    expect(found('post').map(({ pattern }) => pattern)).toEqual(['/posts', '/posts']);
    expect(found('(/:')).toMatchObject([{ pattern: '/files(/:name)', controller: null }]);
    expect(found('GET')).toMatchObject([{ action: 'index' }]);
    expect(blog.succeed('routes -g nothing')).toBe("No route matches 'nothing'.\n");
  });

  it('writes all of a long list to a pipe, and is quiet if the reader leaves', () => {
    const routes = 'routes: (r) => { for (let n = 0; n < 5000; n++) r.get(`/route-${n}`, () => n); }';
    const { cwd, succeed: tarsier } = app({ 'config/application.ts': applicationWith(routes) });
    expect(JSON.parse(tarsier('routes --json'))).toHaveLength(5000);
    expect(succeed(['sh', '-c', '"$0" "$1" routes | head -n 1', ...command], { cwd })).toMatch(
      /^Method.*\n$/,
    );
  });
});
