import fs, { mkdirSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { staticFiles, type StaticFilesOptions } from 'tarsier/middleware';
import { bootError, client, folderWith } from '../fixtures/apps';
import { stopClock } from '../fixtures/clock';
import { logged, overSocket } from './wire';

afterEach(() => jest.restoreAllMocks());

function project() {
  const root = folderWith({
    'secret.txt': 'secret',
    'public-not/secret.txt': 'secret',
    'public/.env': 'secret',
    'public/.git/config': 'secret',
    'public/.well-known/token': 'token',
    'public/index.html': 'home',
    'public/app.css': '0123456789',
    'public/empty.txt': '',
    'public/LICENSE': 'licence',
    'public/café menu.txt': 'menu',
    'public/a%20b.txt': 'percent',
    'public/docs/index.html': 'docs',
    'public/images/a.svg': '<svg/>',
  });
  const link = (target, name) => symlinkSync(join(root, target), join(root, 'public', name));
  link('secret.txt', 'out.txt');
  link('public-not', 'outside');
  link('public/.env', 'env.txt');
  link('public/app.css', 'alias.css');
  link('public/loop', 'loop');
  return root;
}

async function start(options: StaticFilesOptions = {}, settings = {}) {
  const root = project();
  return { root, ...(await overSocket({ root, staticFiles: options, ...settings })) };
}

describe.each(['test', 'production'])('staticFiles in %s', (env) => {
  it('serves files and index pages, decoding the path once', async () => {
    const { send } = await start({}, { env });
    const files = {
      '/': 'home',
      '/app.css?v=1': '0123456789',
      '/alias.css': '0123456789',
      '/empty.txt': '',
      '/LICENSE': 'licence',
      '/%4cICENSE': 'licence',
      '/caf%C3%A9%20menu.txt': 'menu',
      '/a%2520b.txt': 'percent',
      '/docs': 'docs',
      '/docs/': 'docs',
      '/.well-known/token': 'token',
    };
    for (const [path, text] of Object.entries(files)) {
      expect({ path, ...(await send(path).then(({ status, text }) => ({ status, text }))) }).toEqual({
        path,
        status: 200,
        text,
      });
    }
  });

  it('answers 404 for whatever is hidden, outside or not a file', async () => {
    const { send } = await start({}, { env });
    const paths = [
      ...['/../secret.txt', '/docs/../../secret.txt', '/docs/../app.css', '/../public-not/secret.txt'],
      ...['/%2e%2e/secret.txt', '/%2E%2E%2Fsecret%2Etxt', '/%252e%252e/secret.txt', '/..%5csecret.txt'],
      ...[
        '/.env',
        '/%2eenv',
        '/.git/config',
        '/.well-known/../.env',
        '/out.txt',
        '/outside/secret.txt',
        '/env.txt',
      ],
      ...['/docs%2Findex.html', '//app.css', '/app.css/', '/app.css%00', '/a%20b.txt', '/images', '/loop'],
      `/${'a'.repeat(5000)}.txt`,
    ];
    for (const path of paths) expect([path, (await send(path)).status]).toEqual([path, 404]);
  });

  it('finds files that are added while it runs, and misses those that are removed', async () => {
    const time = stopClock();
    const { root, send } = await start({}, { env });
    for (const path of ['/new/', '/new/a.txt', '/LICENSE']) await send(path);
    mkdirSync(join(root, 'public/new'));
    for (const name of ['a.txt', 'index.html']) writeFileSync(join(root, 'public/new', name), name);
    rmSync(join(root, 'public/LICENSE'));
    expect((await send('/new/a.txt')).text).toBe('a.txt');
    expect((await send('/LICENSE')).status).toBe(404);
    await time.advance(1001);
    expect((await send('/new/')).text).toBe('index.html');
  });
});

describe('staticFiles', () => {
  it('serves public/ unasked, and not when turned off', async () => {
    const root = project();
    expect((await (await client({ root })).get('/app.css')).status).toBe(200);
    expect((await (await client({ root, staticFiles: false })).get('/app.css')).status).toBe(404);
  });

  it('passes other requests on synchronously, and seldom asks the disk about them', async () => {
    const results = new Set();
    const t = await client({
      env: 'production',
      root: project(),
      middleware: [(_request, _response, next) => void results.add(next())],
      routes: (r) => r.get('/users/:id', () => 'user'),
    });
    stopClock();
    const stat = jest.spyOn(fs, 'statSync');
    for (let id = 0; id < 50; id++) expect((await t.get(`/users/${id}`)).text).toBe('user');
    expect(stat).toHaveBeenCalledTimes(1);
    expect((await t.get('/users/a.b')).text).toBe('user');
    expect([...results]).toEqual([undefined]);
  });

  it('leaves other methods and malformed paths to the router', async () => {
    const routes = (r) => r.match('/:name', () => 'routed', { via: ['GET', 'POST'] });
    const { send } = await start({}, { routes });
    expect((await send('/app.css', { method: 'POST' })).text).toBe('routed');
    expect((await send('/%zz.css')).status).toBe(400);
  });

  it('sends the type and validators, the same for HEAD, and honours them', async () => {
    const { send } = await start();
    const { headers } = await send('/app.css');
    expect(headers).toMatchObject({
      'content-type': 'text/css; charset=utf-8',
      'content-length': '10',
      'cache-control': 'no-cache',
    });
    const head = await send('/app.css', { method: 'HEAD' });
    expect([head.text, { ...head.headers, date: headers.date }]).toEqual(['', headers]);
    expect(await send('/app.css', { headers: { 'if-none-match': headers.etag! } })).toMatchObject({
      status: 304,
      headers: { 'cache-control': 'no-cache' },
    });
    expect(
      (await send('/app.css', { headers: { 'if-modified-since': headers['last-modified']! } })).status,
    ).toBe(304);
    expect((await send('/docs')).headers['content-type']).toBe('text/html; charset=utf-8');
  });

  it.each([
    [{ range: 'bytes=2-4' }, { status: 206, text: '234', headers: { 'content-range': 'bytes 2-4/10' } }],
    [{ range: 'bytes=-2' }, { status: 206, text: '89' }],
    [{ range: 'bytes=50-' }, { status: 416, headers: { 'content-range': 'bytes */10' } }],
    [
      { range: 'bytes=2-4', 'if-range': '"old"' },
      { status: 200, text: '0123456789' },
    ],
  ])('answers %j', async (headers, expected) => {
    const { send } = await start();
    expect(await send('/app.css', { headers })).toMatchObject(expected);
  });

  it('takes cacheControl as text or as a function', async () => {
    const fixed = await start({ cacheControl: 'max-age=60' });
    expect((await fixed.send('/')).headers['cache-control']).toBe('max-age=60');
    const { send } = await start({
      cacheControl: (path) => (path === '/index.html' ? 'no-store' : 'immutable'),
    });
    expect((await send('/')).headers['cache-control']).toBe('no-store');
    expect((await send('/app.css')).headers['cache-control']).toBe('immutable');
  });

  it.each(['/assets', '/assets/'])('serves only below the prefix %s', async (prefix) => {
    const { send } = await start({ prefix });
    const statuses: unknown[] = [];
    for (const path of ['/assets/app.css', '/assets', '/app.css', '/assetsapp.css'])
      statuses.push((await send(path)).status);
    expect(statuses).toEqual([200, 200, 404, 404]);
  });

  it('can do without index pages', async () => {
    const { send } = await start({ index: false });
    expect((await send('/')).status).toBe(404);
  });

  it('hands a file to the front server only when told to', async () => {
    const path = '/caf%C3%A9%20menu.txt';
    const asked = { headers: { 'x-sendfile-type': 'X-Accel-Redirect', 'x-accel-mapping': '/=/' } };
    expect((await (await start()).send(path, asked)).text).toBe('menu');

    const apache = await start({ xSendfile: true });
    expect(await apache.send(path)).toMatchObject({
      text: '',
      headers: {
        'x-sendfile': join(realpathSync(apache.root), 'public/caf%C3%A9 menu.txt'),
        'content-type': 'text/plain; charset=utf-8',
      },
    });
    const nginx = await start({ xAccelRedirect: '/internal/' });
    expect(await nginx.send(path)).toMatchObject({
      text: '',
      headers: { 'x-accel-redirect': `/internal${path}` },
    });
    expect((await nginx.send('/out.txt')).status).toBe(404);
  });

  it('warns of a missing folder, and serves it once it is there', async () => {
    const { lines, settings } = logged();
    const { root, send } = await start({ root: 'uploads' }, settings);
    expect(lines).toContainEqual(expect.objectContaining({ level: 'warn', root: join(root, 'uploads') }));
    symlinkSync(join(root, 'public'), join(root, 'uploads'));
    expect((await send('/app.css')).status).toBe(200);
  });

  it.each<any>([
    { root: '' },
    { prefix: 'assets' },
    { index: '../a' },
    { cacheControl: 'a\nb' },
    { maxAge: 1 },
    { xSendfile: true, xAccelRedirect: '/a' },
  ])('refuses %j at boot', async (options) => {
    expect((await bootError({ middleware: [staticFiles(options)] })).message).toContain(
      Object.keys(options)[0],
    );
  });
});
