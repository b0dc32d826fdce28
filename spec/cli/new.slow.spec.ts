import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { useInstallation } from './installation';
import { run, succeed } from './processes';

const { at, folder } = useInstallation();
const QUICKLY = ['--skip-install', '--skip-git', '--tarsier', '1.0.0'];

describe('new', () => {
  it('makes an app in a repository that ignores its secret and keeps its copy of Tarsier', () => {
    const parent = folder();
    const output = parent.succeed('new blog --skip-install');
    const blog = at(join(parent.cwd, 'blog'));

    expect(output).toMatch(/Next:\s+cd blog\s+npm install\s+npx tarsier g resource/);
    const tarball = JSON.parse(blog.read('package.json')).dependencies.tarsier.replace('file:', '');
    const packed = JSON.parse(succeed(['tar', '-xzOf', tarball, 'package/package.json'], blog));
    expect(packed).toMatchObject({ name: 'tarsier' });
    expect(packed.scripts).toBeUndefined();
    expect(succeed(['tar', '-tzf', tarball], blog)).toContain('templates/app/.gitignore.tpl');

    blog.write({ '.env.production': 'SECRET_KEY=live' });
    const tracked = succeed(['git', 'ls-files', '--others', '--exclude-standard'], blog).split('\n');
    expect(tracked).toEqual(expect.arrayContaining([tarball, '.env.example', '.gitignore', 'Dockerfile']));
    expect(tracked.filter((path) => path.startsWith('.env'))).toEqual(['.env.example']);
    expect(statSync(join(blog.cwd, '.env')).mode & 0o077).toBe(0);
  });

  it('gives each app its own secret, which the example file leaves out', () => {
    const parent = folder();
    const secrets = ['one', 'two'].map((name) => {
      parent.succeed(['new', name, ...QUICKLY]);
      return /^SECRET_KEY=([\da-f]{64})$/m.exec(parent.read(`${name}/.env`))![1];
    });
    expect(secrets[0]).not.toBe(secrets[1]);
    expect(parent.read('one/.env.example')).toMatch(/^SECRET_KEY=$/m);
    expect(existsSync(join(parent.cwd, 'one', '.git'))).toBe(false);
  });

  it('refuses a folder that is not empty, or a file, and touches nothing', () => {
    const parent = folder({ 'blog/.keep': '', notes: 'mine' });
    expect(parent.run(['new', 'blog', ...QUICKLY])).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('blog is not empty'),
    });
    expect(parent.run(['new', 'notes', ...QUICKLY]).stderr).toContain('notes is a file');
    expect(parent.run(['new', 'notes/blog', ...QUICKLY]).stderr).toContain('Nothing was written');
    expect(parent.list()).toEqual(['blog', 'blog/.keep', 'notes']);
  });

  it('fills the working directory if it is empty but for a repository', () => {
    const here = folder();
    succeed(['git', 'init'], here);
    expect(here.succeed(['new', '.', ...QUICKLY])).not.toContain('cd ');
    expect(here.list()).toContain('config/application.ts');
  });

  it('prints a cd that a shell can run, whatever the name', () => {
    const parent = folder();
    const cd = /cd .*/.exec(parent.succeed(['new', "Ada's $HOME", ...QUICKLY]))![0];
    expect(run(['sh', '-c', `${cd} && pwd`], parent).stdout).toBe(`${join(parent.cwd, "Ada's $HOME")}\n`);
  });

  it('reads a path in --tarsier from the working directory', () => {
    const parent = folder({ 'tarsier.tgz': '' });
    parent.succeed('new blog --skip-install --skip-git --tarsier tarsier.tgz');
    expect(JSON.parse(parent.read('blog/package.json')).dependencies.tarsier).toBe('file:../tarsier.tgz');
    expect(parent.run('new shop --tarsier ./missing').stderr).toContain('does not exist');
    expect(parent.list()).not.toContain('shop');
  });

  it('says so if there is no npm', () => {
    const { status, stderr } = folder().run('new blog --skip-git --tarsier 1.0.0', { PATH: '' });
    expect([status, stderr]).toEqual([1, expect.stringContaining('npm could not be started')]);
  });

  it('keeps the app, and says how to go on, if npm fails', () => {
    const parent = folder({ 'broken.tgz': 'not a tarball' });
    const { status, stdout, stderr } = parent.run('new blog --skip-git --tarsier broken.tgz', {
      npm_config_offline: 'true',
    });
    expect(status).toBe(1);
    expect(stdout).toMatch(/Installing packages.\n +Resolving versions \(\d+ s\)/);
    expect(stderr).toContain('npm error');
    expect(stderr).not.toContain('npm info');
    expect(stderr).toContain('then run npm install in blog');
    expect(parent.list()).toContain('blog/package.json');
  });
});
