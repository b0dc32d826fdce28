import { readdirSync, statSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { applicationWith, builtApplicationWith, useInstallation } from './installation';

const { app } = useInstallation();

const text = async (url: string, headers = {}) => (await fetch(url, { headers })).text();
const answering = (expression: string) => `routes: (r) => r.root(() => ${expression})`;

describe('server', () => {
  it('serves the sources, and exits cleanly on SIGTERM', async () => {
    const server = await app({ 'config/application.ts': applicationWith(answering("'hi' as string")) }).serve(
      's',
    );
    expect(await text(server.url)).toBe('hi');
    expect(server.output()).toContain('in development');
    expect(await server.stop()).toBe(0);
  });

  it('says plainly that a port is busy, and lets -p and -b beat PORT and HOST', async () => {
    const { port } = new URL((await app().serve()).url);
    expect(app().run(`server -p ${port} -b 127.0.0.1`, { PORT: '0', HOST: 'localhost' })).toEqual({
      status: 1,
      stdout: '',
      stderr: expect.stringMatching(new RegExp(`^Error: Port ${port} on 127.0.0.1 is in use[^\n]*\n$`)),
    });
  });

  it.each(['server', 'server --workers 2'])('warns once of pending migrations, for `%s`', async (line) => {
    const blog = app({ 'config/application.ts': applicationWith('plugins: [database()]') });
    blog.succeed('g migration create_posts');
    const server = await blog.serve(line);
    expect(await server.stop()).toBe(0);
    expect(
      server.output().match(/1 pending migration \(\d+_create_posts\). Run: tarsier db:migrate\n/g),
    ).toHaveLength(1);
  });

  it('serves from workers, and announces it once', async () => {
    const source = applicationWith(answering("({ isWorker: require('node:cluster').isWorker })"));
    const server = await app({ 'config/application.ts': source }).serve('server --workers 2');
    expect(await text(server.url)).toBe('{"isWorker":true}');
    await server.stop();
    expect(server.output().match(/Listening/g)).toHaveLength(1);
    expect(server.output()).toContain('With --workers, the server does not reload');
  });

  it("loads .env before the app's code", async () => {
    const source = `const { GREETING } = process.env; ${applicationWith(answering('GREETING'))}`;
    const server = await app({ '.env': 'GREETING=hello', 'config/application.ts': source }).serve();
    expect(await text(server.url)).toBe('hello');
  });

  it('lets -e beat the variables, .env and the code', async () => {
    const blog = app({
      '.env': 'TARSIER_ENV=staging',
      'config/application.ts': applicationWith("env: 'production'"),
    });
    const server = await blog.serve('server -e test', { TARSIER_ENV: 'production', NODE_ENV: 'production' });
    expect(server.output()).toContain('in test');
  });

  it('runs the build in production, logs JSON, and notices a newer source', async () => {
    const blog = app({ 'dist/config/application.js': builtApplicationWith(answering("'built'")) });
    utimesSync(join(blog.cwd, 'dist/config/application.js'), 0, 0);
    const server = await blog.serve('server', { NODE_ENV: 'production' });
    expect(await text(server.url)).toBe('built');
    expect(server.output()).toContain('config/application.ts is newer than the build');
    expect(JSON.parse(/^.*Listening.*$/m.exec(server.output())![0])).toMatchObject({ env: 'production' });
  });

  it('notices a source of the build that is gone, or newer in any folder', () => {
    const blog = app({ 'dist/config/application.js': builtApplicationWith(''), 'dist/lib/tax.js': '' });
    expect(blog.run('routes -e production').stderr).toContain('dist/lib/tax.js, whose source is gone');

    blog.write({ 'lib/tax.ts': '' });
    utimesSync(join(blog.cwd, 'config/application.ts'), 0, 0);
    utimesSync(join(blog.cwd, 'dist/config/application.js'), 1, 1);
    expect(blog.run('routes -e production').stderr).toContain('lib/tax.ts is newer than the build');

    utimesSync(join(blog.cwd, 'lib/tax.ts'), 0, 0);
    expect(blog.run('routes -e production')).toMatchObject({ status: 0, stderr: '' });
  });

  it('refuses a blank address, which would mean every address', () => {
    expect(app().run(['server', '-b', ''])).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('It must be an address'),
    });
  });

  it.each(['server', 'db:migrate', 'routes'])('says how to make a missing build, for %s', (command) => {
    expect(app().run(`${command} -e production`)).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('Make it with: tarsier build'),
    });
  });

  it('says what config/application.ts must export', () => {
    const { stderr } = app({ 'config/application.ts': 'export const app = 1;' }).run('server --no-reload');
    expect(stderr).toContain('must have the app as its default export');
  });
});

describe('running TypeScript', () => {
  const controller = (members: string, imports = '') => `import { Controller, Get } from 'tarsier'; ${imports}
    interface Erased {
      byTheCompiler: true;
    }
    @Controller() export class HomeController {
      ${members}
    }`;
  const HOME = 'app/controllers/home-controller.ts';

  it('shows the line of the source on the error page, from the cache too', async () => {
    const blog = app({ [HOME]: controller("@Get() index(): Erased {\n throw new Error('Oh no'); }") });
    for (const start of ['first', 'cached']) {
      const server = await blog.serve();
      expect([start, await text(server.url, { accept: 'text/html' })]).toEqual([
        start,
        expect.stringContaining(`${HOME}:7`),
      ]);
    }
  });

  it('compiles a file again only when it has changed', () => {
    const blog = app({ [HOME]: controller("@Get('old') index() {}") });
    const cache = join(blog.cwd, 'node_modules', '.cache', 'tarsier');
    const times = () => readdirSync(cache).map((name) => statSync(join(cache, name)).mtimeMs);
    blog.succeed('routes');
    const before = times();

    blog.write({ [HOME]: controller("@Get('new') index() {}") });
    expect(blog.succeed('routes')).toContain('/new');
    expect(
      times()
        .map((time, at) => time === before[at])
        .sort(),
    ).toEqual([false, true]);
  });

  it('names the file and line of a syntax error, and of an error at load time', () => {
    const broken = app({ [HOME]: controller('index( {') }).run('server --no-reload');
    expect(broken.status).toBe(1);
    expect(broken.stderr).toMatch(
      /^Error: app\/controllers\/home-controller.ts cannot be compiled.*index\( \{/s,
    );

    const throwing = app({ [HOME]: controller('static answer = (undefined as any).x;') }).run(
      'server --no-reload',
    );
    expect(throwing.stderr).toMatch(
      /^Error: TypeError: Cannot read.*\n {2}at app\/controllers\/home-controller.ts:6\n/,
    );
  });

  it('reads a byte-order mark, an import that ends in .js, and useDefineForClassFields', () => {
    const blog = app({
      'config/path.ts':
        '\uFEFFclass Probe { field?: string } export const path = `/${"field" in new Probe()}`;',
      'config/application.ts': `import { path } from './path.js'; ${applicationWith('routes: (r) => r.get(path, () => 1)')}`,
    });
    expect(blog.succeed('routes')).toContain('/true');
    blog.write({ 'tsconfig.json': '{ "compilerOptions": { "useDefineForClassFields": false } }' });
    expect(blog.succeed('routes')).toContain('/false');
  });

  describe('two services that import each other', () => {
    const service = (name: string, other: string, decorator: string) => `
      import { delay, inject, singleton } from 'tarsier';
      import { ${other} } from './${other.toLowerCase()}';
      @singleton() export class ${name} {
        readonly name = '${name}';
        constructor(${decorator} readonly ${other.toLowerCase()}: ${other}) {}
      }`;
    const cyclic = (decorator: (other: string) => string) =>
      app({
        'app/services/hen.ts': service('Hen', 'Egg', decorator('Egg')),
        'app/services/egg.ts': service('Egg', 'Hen', decorator('Hen')),
        [HOME]: controller(
          'constructor(readonly hen: Hen) {} @Get() index() { return this.hen.egg.hen.name; }',
          "import { Hen } from '../services/hen';",
        ),
      });

    it('fail the boot with the cycle and its remedy', () => {
      const { status, stderr } = cyclic(() => '').run('server -p 0 --no-reload');
      expect(status).toBe(1);
      expect(stderr).toContain('Egg -> Hen -> Egg: use @inject(delay(() => Hen))');
      expect(stderr).not.toContain('ReferenceError');
    });

    it('work with delay()', async () => {
      const server = await cyclic((other) => `@inject(delay(() => ${other}))`).serve();
      expect(await text(server.url)).toBe('Hen');
    });
  });
});
