import { readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { applicationWith, useInstallation } from './installation';

const { app } = useInstallation();

describe('generate', () => {
  it('lists the files of a dry run, and writes none', () => {
    const blog = app();
    const before = blog.list();
    expect(blog.succeed('g resource post title --dry-run')).toContain('create    app/models/post.ts');
    expect(blog.list()).toEqual(before);
  });

  it('writes nothing if one file would be replaced, until it is forced', () => {
    const blog = app({ 'spec/models/post.spec.ts': '// mine' });
    const before = blog.list();

    const { status, stderr } = blog.run('g resource post title');
    expect(status).toBe(1);
    expect(stderr).toMatch(/spec\/models\/post.spec.ts\n.*--force/);
    expect(blog.list()).toEqual(before);

    expect(blog.succeed('g resource post title --force')).toContain('replace   spec/models/post.spec.ts');
    expect(blog.read('spec/models/post.spec.ts')).toContain('describe');
  });

  it('changes nothing when it is repeated, and adds no second migration', () => {
    const blog = app();
    blog.succeed('generate model post title');
    expect(blog.succeed('generate model Posts title')).not.toMatch(/create {4}|replace/);
    expect(readdirSync(join(blog.cwd, 'db', 'migrations'))).toHaveLength(1);
  });

  it('takes back what it wrote or replaced if a later file cannot be written', () => {
    const blog = app({ 'app/models/post.ts': '// mine', 'spec/.keep': '' });
    symlinkSync('nowhere', join(blog.cwd, 'spec/models'));
    const before = blog.list();
    expect(blog.run('g resource post title --force').stderr).toMatch(
      /Nothing was written, as spec\/models.*mkdir/,
    );
    expect(blog.list()).toEqual(before);
    expect(blog.read('app/models/post.ts')).toBe('// mine');
  });

  it('warns when it is forced to replace a migration that has run', () => {
    const blog = app({ 'config/application.ts': applicationWith('plugins: [database()]') });
    blog.succeed('g model post title');
    expect(blog.run('g model post title body --force')).toMatchObject({ status: 0, stderr: '' });
    blog.succeed('db:migrate');
    const { stdout, stderr } = blog.run('g model post title --force');
    expect(stderr).toMatch(/Warning: .*create_posts.ts has run/);
    expect(stdout).not.toContain('tarsier_migrations');
  });

  it('leaves a broken link alone', () => {
    const blog = app({ 'app/models/.keep': '' });
    symlinkSync('missing/post.ts', join(blog.cwd, 'app/models/post.ts'));
    expect(blog.run('g model post title').status).toBe(1);
    expect(readdirSync(join(blog.cwd, 'app/models'))).toEqual(['.keep', 'post.ts']);
  });

  it("formats with the app's own settings", () => {
    const blog = app({ '.prettierrc': '{ "semi": false, "useTabs": true }' });
    blog.succeed('g model post title');
    expect(blog.read('app/models/post.ts')).toContain(
      '\t@Column("string")\n\t@IsNotEmpty()\n\ttitle!: string\n',
    );
  });

  it('leaves the parent alone when the child is not written, and when it is not UTF-8', () => {
    const blog = app({ 'spec/models/comment.spec.ts': '// mine' });
    blog.succeed('g model post title');
    const parent = blog.read('app/models/post.ts');
    expect(blog.run('g model comment post:references').status).toBe(1);
    expect(blog.succeed('g model like post:references --dry-run')).toContain('update    app/models/post.ts');
    expect(blog.read('app/models/post.ts')).toBe(parent);

    const latin1 = Buffer.from(`// Café\n${parent}`, 'latin1');
    blog.write({ 'app/models/post.ts': latin1 });
    expect(blog.succeed('g model like post:references')).toContain('Add it yourself');
    expect(readFileSync(join(blog.cwd, 'app/models/post.ts'))).toEqual(latin1);
  });

  it('suggests the near match for a mistyped generator', () => {
    expect(app().run('g controler pages')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('Did you mean controller?'),
    });
  });

  it('suggests the near match for a mistyped type', () => {
    expect(app().run('g model post title:strnig')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("Did you mean 'string'?"),
    });
  });
});
