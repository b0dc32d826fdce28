import { mkdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { applicationWith, useInstallation } from './installation';
import { succeed } from './processes';

const { app, folder } = useInstallation();

const blog = () => app({ 'config/application.ts': applicationWith('plugins: [database()]') });

/** Every folder and every file's bytes, apart from caches and data. */
function treeOf({ cwd, list }: ReturnType<typeof app>) {
  const paths = list().filter((path) => !/^(?:node_modules|\.git)|\.sqlite/.test(path));
  return paths.map((path) => [
    path,
    statSync(join(cwd, path)).isFile() && readFileSync(join(cwd, path), 'latin1'),
  ]);
}

describe('destroy', () => {
  it('leaves the tree as it was, folders, the parent and the settings included', () => {
    const place = blog();
    place.succeed('g model post title');
    const before = treeOf(place);
    place.succeed('g resource admin/comment post:references body:text');
    place.succeed('g job tidy');
    const generated = treeOf(place);

    expect(place.succeed('destroy resource admin/comments --dry-run')).toMatch(
      /remove +app\/models\/admin\/comment.ts\n +update +app\/models\/post.ts/,
    );
    expect(treeOf(place)).toEqual(generated);

    place.succeed('destroy resource admin/comments');
    place.succeed('d job TidyJob');
    expect(treeOf(place)).toEqual(before);
  });

  it('removes nothing if a file has been edited, until it is forced', () => {
    const place = blog();
    place.succeed('g service billing');
    place.write({ 'app/services/billing-service.ts': '// mine\n' });
    const before = treeOf(place);

    expect(place.run('d service billing')).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/billing-service.ts differs.*\n.*--force/),
    });
    expect(treeOf(place)).toEqual(before);

    expect(place.succeed('d service billing --force')).toContain('--force overruled');
    expect(place.list()).not.toContain('app');
  });

  it('keeps a migration that has run until it is rolled back', () => {
    const place = blog();
    for (const line of ['g model post title', 'g model tag name', 'db:migrate']) place.succeed(line);

    expect(place.run('d model post').stderr).toMatch(
      /create_posts.ts has run.*db:rollback --steps 2.*\n.*--keep-migration/,
    );

    place.succeed('d model post --keep-migration');
    place.succeed('db:rollback');
    place.succeed('d model tag');
    expect(place.list()).not.toContain('app');
    expect(place.list('db/migrations')).toEqual([expect.stringContaining('create_posts')]);
  });

  it('keeps a migration that has been pushed', () => {
    const [place, remote] = [blog(), folder()];
    const git = (line: string) =>
      succeed(
        [
          'git',
          '-c',
          'user.name=Spec',
          '-c',
          'user.email=spec@example.com',
          '-c',
          'commit.gpgsign=false',
          ...line.split(' '),
        ],
        place,
      );
    succeed(['git', 'init', '--bare'], remote);
    place.succeed('g migration tidy');
    for (const line of ['init', 'add db', 'commit -m Tidy', `remote add origin ${remote.cwd}`]) git(line);
    expect(place.succeed('d migration tidy --dry-run')).toContain('remove');

    git('push origin HEAD');
    expect(place.run('d migration tidy').stderr).toContain('has been pushed');
  });

  it('keeps a migration if it cannot ask the database', () => {
    const place = blog();
    place.succeed('g migration tidy');
    place.write({ 'config/application.ts': "throw new Error('Broken');" });
    expect(place.run('d migration tidy').stderr).toContain(
      'may have run, and the database cannot be asked (Broken)',
    );
  });

  it('removes none if one cannot be', () => {
    const place = blog();
    place.write({ 'app/middleware/timing-middleware.ts': '' });
    mkdirSync(join(place.cwd, 'spec/middleware/timing-middleware.spec.ts'), { recursive: true });
    const before = treeOf(place);
    expect(place.run('d middleware timing --force').status).toBe(1);
    expect(treeOf(place)).toEqual(before);
  });

  it('suggests the near match for a mistyped name or generator', () => {
    const place = blog();
    place.succeed('g job send_welcome');
    expect(place.run('d job send_welcom')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("Did you mean 'send-welcome'?"),
    });
    expect(place.run('d jbo send_welcome').stderr).toContain('Did you mean job?');
  });
});
