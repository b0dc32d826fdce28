import { join } from 'node:path';
import { useInstallation } from '../cli/installation';

const tarsier = useInstallation();

const APPLICATION = `import { createApp } from 'tarsier';
  import { database } from 'tarsier/database';
  import { openapi } from 'tarsier/openapi';
  export default createApp({
    root: __dirname,
    routes: (r) => { r.get('/up', () => 'yes'); r.get('/admin/up', () => 'yes'); },
    plugins: [
      database({ url: 'sqlite:db/app.sqlite' }),
      openapi({ title: 'Main' }),
      openapi({ title: 'Staff', at: '/admin/docs', module: 'admin' }),
      { name: 'unstartable', setup() {}, start() { throw new Error('The app was booted'); } },
    ],
  });`;

describe('tarsier openapi', () => {
  jest.setTimeout(120_000);

  it('prints the first document, or the one asked for, without booting the app', () => {
    const app = tarsier.app({ 'config/application.ts': APPLICATION });
    const printed = (line: string) => JSON.parse(app.run(line).stdout);
    expect(printed('openapi')).toMatchObject({
      info: { title: 'Main' },
      paths: { '/up': {}, '/admin/up': {} },
    });
    expect(Object.keys(printed('openapi --at /admin/docs').paths)).toEqual(['/admin/up']);
    expect(app.list().filter((path) => path.startsWith('db'))).toEqual([]);
    expect(app.run('openapi --at /nowhere')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('It has: /docs, /admin/docs.'),
    });
  });

  it('writes a file below the working directory, and checks it by content', () => {
    const app = tarsier.app({ 'config/application.ts': APPLICATION });
    const inner = tarsier.at(join(app.cwd, 'config'));
    expect(inner.succeed('openapi -o out/api.json')).toBe('Wrote out/api.json.\n');
    const document = JSON.parse(app.read('config/out/api.json'));

    app.write({
      'same.json': JSON.stringify(document),
      'old.json': JSON.stringify({ ...document, paths: {} }),
    });
    expect(app.succeed('openapi -o same.json --check')).toBe('same.json is up to date.\n');
    expect(app.run('openapi -o old.json --check')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('old.json is missing or differs'),
    });
    expect(JSON.parse(app.read('old.json')).paths).toEqual({});
  });

  it('says what is missing', () => {
    expect(tarsier.app().run('openapi')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('Add openapi()'),
    });
    expect(tarsier.app().run('openapi --check')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('add --output FILE'),
    });
  });
});
