import { renameSync, rmSync, statSync, utimesSync } from 'node:fs';
import { Agent, get } from 'node:http';
import { join } from 'node:path';
import { text as readText } from 'node:stream/consumers';
import { later, until } from '../fixtures/apps';
import { applicationWith, useInstallation } from './installation';

jest.setTimeout(90_000);
const { app } = useInstallation();

const HOME = 'app/controllers/home-controller.ts';
const CONFIG = 'config/application.ts';
const home = (
  expression: string,
  imports = '',
  path = '',
) => `import { Controller, Get } from 'tarsier'; ${imports}
  @Controller('${path}') export class ${path || 'home'}Controller {
    @Get() async index() { return ${expression}; }
  }`;

/** Holds the event loop until there is a file named go. */
const HANG = `while (!require('node:fs').existsSync('go')) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10);`;

const text = async (url: string, headers = {}) => (await fetch(url, { headers })).text();
const count = (output: string, word: string) => output.split(word).length - 1;

/** With full control of the headers and the connection. */
function visit(url: string, options = {}) {
  return new Promise<{ status; body; reused }>((resolve, reject) => {
    const request = get(url, options, async (response) => {
      resolve({ status: response.statusCode, body: await readText(response), reused: request.reusedSocket });
    }).on('error', reject);
  });
}

describe('a save', () => {
  it('reaches the very next request, on the same connection', async () => {
    const blog = app({ [HOME]: home("'v0'") });
    const { url, output } = await blog.serve();
    const agent = new Agent({ keepAlive: true, maxSockets: 1 });
    later(() => agent.destroy());
    await visit(url, { agent });
    for (const version of ['v1', 'v2', 'v3']) {
      // Of the same size and time, so only the contents tell.
      const { atime, mtime } = statSync(join(blog.cwd, HOME));
      blog.write({ [HOME]: home(`'${version}'`) });
      utimesSync(join(blog.cwd, HOME), atime, mtime);
      expect(await visit(url, { agent })).toEqual({ status: 200, body: version, reused: true });
    }
    await until(() => count(output(), ` ms: ${HOME}`) === 3);
    expect(count(output(), 'Listening')).toBe(1);
  });

  it('that follows another at once wins, and the requests meanwhile wait', async () => {
    const loading = `console.log('loading'); Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 60_000);`;
    const blog = app({ [HOME]: home("'old'") });
    const { url, output } = await blog.serve();
    blog.write({ [HOME]: home("'first'") });
    blog.write({ [HOME]: home("'second'") });
    expect(await text(url)).toBe('second');

    blog.write({ [HOME]: home("'stuck'", loading) });
    const waiting = Array.from({ length: 20 }, () => text(url));
    await until(() => output().includes('loading'));
    blog.write({ [HOME]: home("'newest'") });
    expect(new Set(await Promise.all(waiting))).toEqual(new Set(['newest']));
    expect(output()).not.toContain('Error');
  });

  it('may add, rename or delete a file, or replace it as editors do', async () => {
    const blog = app();
    const { url } = await blog.serve();
    const path = (name: string) => join(blog.cwd, 'app/controllers', name);
    blog.write({ 'app/controllers/admin/new.ts': home("'new'", '', 'fresh') });
    expect(await text(`${url}/fresh`)).toBe('new');

    blog.write({ 'app/controllers/admin/.new.ts.swp': home("'atomic'", '', 'fresh') });
    renameSync(path('admin/.new.ts.swp'), path('admin/new.ts'));
    expect(await text(`${url}/fresh`)).toBe('atomic');

    renameSync(path('admin/new.ts'), path('admin/new.txt'));
    expect((await fetch(`${url}/fresh`)).status).toBe(404);
    renameSync(path('admin/new.txt'), path('moved.ts'));
    expect(await text(`${url}/fresh`)).toBe('atomic');
    rmSync(join(blog.cwd, 'app'), { recursive: true });
    expect((await fetch(`${url}/fresh`)).status).toBe(404);
  });

  it('may be of .env, of the settings, or of anything that the app imports, however late', async () => {
    const imports = `import { word } from '../../lib/word'; import data from '../../data.json';`;
    const parts = `[process.env.WORD, word, data.word, require('../../lib/late.js'), require('node:fs').readFileSync('config/word.yml', 'utf8')].join()`;
    const files = (word: string) => ({
      '.env': `WORD=${word}`,
      'lib/word.ts': `export const word = '${word}';`,
      'data.json': `{ "word": "${word}" }`,
      'lib/late.js': `module.exports = '${word}';`,
      'config/word.yml': word,
    });
    const blog = app({ [HOME]: home(parts, imports), ...files('a') });
    const { url } = await blog.serve();
    const expected = (await text(url)).split(',');
    for (const [at, [path, content]] of Object.entries(files('b')).entries()) {
      blog.write({ [path]: content });
      expect([path, await text(url)]).toEqual([path, expected.fill('b', 0, at + 1).join()]);
    }
    blog.write({ [CONFIG]: applicationWith("routes: (r) => r.get('/more', () => 'more')") });
    expect(await text(`${url}/more`)).toBe('more');
  });

  it('of a file that a request has just loaded counts, though the app has had no pause since', async () => {
    const answer = `(setImmediate(() => { ${HANG} }), require('../../lib/late.js'))`;
    const blog = app({ [HOME]: home(answer), 'lib/late.js': "module.exports = 'old';" });
    const { url } = await blog.serve();
    expect(await text(url)).toBe('old');
    blog.write({ 'lib/late.js': "module.exports = 'new';" });
    expect(await text(url)).toBe('new');
    blog.write({ go: '' });
  });

  it('mends a newly imported file that never finishes loading', async () => {
    const blog = app({ [HOME]: home("'old'") });
    const { url, output } = await blog.serve();
    blog.write({
      'lib/word.ts': `console.log('loading'); ${HANG} export const word = 'stuck';`,
      [HOME]: home('word', "import { word } from '../../lib/word';"),
    });
    await until(() => output().includes('loading'));
    blog.write({ 'lib/word.ts': "export const word = 'mended';" });
    expect(await text(url)).toBe('mended');
  });

  it('of a view shows with no restart, and data, logs, specs and packages cause none', async () => {
    const blog = app({
      [CONFIG]: applicationWith("plugins: [database(), require('tarsier/views').views()]"),
      'app/views/home/index.eta': 'one',
      'node_modules/local/index.js': '',
      'db/seeds.ts': "export default (db) => db.execute('create table notes (id integer)');",
      [HOME]: `import { BaseController, Controller, Get } from 'tarsier'; import 'local';
        @Controller() export class HomeController extends BaseController {
          @Get() index() { this.response.setHeader('x-pid', process.pid); return this.renderView('home/index'); }
        }`,
    });
    const { url } = await blog.serve();
    const pid = (await fetch(url)).headers.get('x-pid');
    blog.succeed('db:seed');
    blog.write({
      'app/views/home/index.eta': 'two',
      [HOME]: blog.read(HOME),
      'node_modules/local/index.js': '// changed',
      ...Object.fromEntries(
        ['db/other.sqlite', 'app/x.sqlite-wal', 'config/x.log', 'log/development.log', 'app/x.spec.ts'].map(
          (path) => [path, 'x'],
        ),
      ),
    });
    const response = await fetch(url);
    expect([await response.text(), response.headers.get('x-pid')]).toEqual(['two', pid]);
  });

  it('lets a running request finish, and keeps the session', async () => {
    const routes = (word: string) =>
      applicationWith(`routes: (r) => {
        r.get('/', (request, { session }) => [session.get('word'), session.set('word', '${word}'), '${word}'].join());
        r.get('/slow', async () => {
          console.log('begun');
          while (!require('node:fs').existsSync('go')) await require('node:timers/promises').setTimeout(10);
          return '${word}';
        });
      }`);
    const blog = app({ [CONFIG]: routes('old') });
    const { url, output } = await blog.serve();
    const cookie = (await fetch(url)).headers.get('set-cookie')!.split(';')[0];
    const slow = text(`${url}/slow`);
    await until(() => output().includes('begun'));
    blog.write({ [CONFIG]: routes('new') });
    expect(await text(url, { cookie })).toBe('old,,new');
    blog.write({ go: '' });
    expect(await slow).toBe('old');
  });

  it('of a migration brings one warning', async () => {
    const blog = app({ [CONFIG]: applicationWith('plugins: [database()]'), [HOME]: home('1') });
    const { url, output } = await blog.serve();
    blog.succeed('g migration create_posts');
    await until(() => output().includes('1 pending migration'));
    blog.write({ [HOME]: home('2') });
    expect(await text(url)).toBe('2');
    await until(() => output().includes(` ms: ${HOME}`));
    expect(count(output(), 'pending migration')).toBe(1);
  });
});

describe('a database that is replaced under the server', () => {
  it('takes the next write', async () => {
    const blog = app({
      [CONFIG]: applicationWith('plugins: [database()]'),
      [HOME]: home(
        "Note.create({ text: 'Hi' }).then(() => Note.count()).then(String)",
        "import { Note } from '../models/note';",
      ),
    });
    blog.succeed('g model note text');
    blog.succeed('db:migrate');
    const { url, output } = await blog.serve();
    expect([await text(url), await text(url)]).toEqual(['1', '2']);

    blog.succeed('db:reset');
    expect(await text(url)).toBe('1');
    await until(() => output().includes(' ms: the database\n'));

    for (const suffix of ['', '-wal', '-shm']) rmSync(join(blog.cwd, `db/development.sqlite${suffix}`));
    blog.succeed('db:migrate');
    expect(await text(url)).toBe('1');
  });
});

describe('a broken app', () => {
  const BROKEN = home("'<script>' +* 1");
  const page = { accept: 'text/html' };

  it('shows its error in the terminal and the browser, and the next save recovers', async () => {
    const blog = app({ [HOME]: home("'good'") });
    const { url, output } = await blog.serve();
    blog.write({ [HOME]: BROKEN });
    await until(() => output().includes(`Error: ${HOME} cannot be compiled`));
    const { status, body } = await visit(url, { headers: page });
    expect([status, body.includes('<script>')]).toEqual([500, false]);
    expect(body).toMatch(/home-controller.ts cannot be compiled.*&lt;script&gt;/s);
    expect(JSON.parse(await text(url))).toMatchObject({ status: 500, code: 'E_SYNTAX' });

    blog.write({ [HOME]: home("'mended'") });
    expect(await text(url)).toBe('mended');
    expect(count(output(), 'Error:')).toBe(1);
  });

  it('tells the reason only to this machine, at a local name', async () => {
    const { url } = await app({ [HOME]: BROKEN }).serve();
    const strangers = [
      { 'x-forwarded-for': '203.0.113.9' },
      { host: 'example.com' },
      { 'sec-fetch-site': 'cross-site' },
    ];
    for (const headers of strangers.flatMap((own) => [own, { ...own, ...page }])) {
      const { status, body } = await visit(url, { headers });
      expect([status, body.includes('terminal'), body.includes('home-controller')]).toEqual([
        500,
        true,
        false,
      ]);
    }
  });

  it.each([
    ['settings', { [CONFIG]: 'export default (' }, /config\/application.ts cannot be compiled/],
    ['.env', { '.env': 'not a line' }, /\.env line 1/],
    ['wiring', { [CONFIG]: applicationWith('middleware: [1 as never]') }, /middleware/i],
    ['load', { [HOME]: home('1', "throw new Error('Oh no');") }, /Oh no.*home-controller.ts:1/s],
    ['exit', { [HOME]: home('1', 'process.exit(3);') }, /exited with 3/],
  ])('is served from the start, with an error in its %s', async (_, files, message) => {
    const blog = app({ [HOME]: home('1'), ...files });
    const { url, output } = await blog.serve();
    expect(await text(url, page)).toMatch(message);
    await until(() => message.test(output()));
    blog.write({ [CONFIG]: applicationWith(''), '.env': '', [HOME]: home("'mended'") });
    expect(await text(url)).toBe('mended');
  });

  it('is tried again on a request, since the cause may lie elsewhere', async () => {
    const blog = app({ [HOME]: home('word', "import { word } from '../../lib/word';") });
    const { url, output } = await blog.serve();
    expect(await text(url)).toContain("Cannot find module '../../lib/word'");
    blog.write({ 'lib/word.ts': "export const word = 'found';" });
    expect(await text(url)).toBe('found');
    expect(count(output(), 'Error:')).toBe(1);
  });

  it('starts again after a crash', async () => {
    const routes =
      "routes: (r) => { r.get('/', () => 'up'); r.get('/die', () => process.kill(process.pid, 'SIGKILL')); }";
    const { url } = await app({ [CONFIG]: applicationWith(routes) }).serve();
    expect((await fetch(`${url}/die`)).status).toBeGreaterThanOrEqual(500);
    expect(await text(url)).toBe('up');
  });
});
