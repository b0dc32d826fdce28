import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { CHECKOUT, useInstallation } from '../cli/installation';
import { run, succeed } from '../cli/processes';
import { later } from '../fixtures/apps';
import { launchChromium } from '../fixtures/chromium';
import { AWKWARD_APP, AWKWARD_SETTINGS } from './awkward-app';
import { BLOG_CLIENT } from './blog-client';
import { documentOf, each, ref, verdictOn } from './documents';
import { execute, openOperation, watchedPage } from './swagger-page';

const tarsier = useInstallation();
const tool = (path: string) => [process.execPath, join(CHECKOUT, 'node_modules', path)];

function copyOfBlog() {
  const blog = tarsier.folder();
  const filter = (path: string) => !/node_modules$|\.sqlite|\.env$|dist$/.test(path);
  cpSync(join(CHECKOUT, 'docs', 'examples', 'blog'), blog.cwd, { recursive: true, filter });
  return blog;
}

async function runningBlog() {
  const blog = copyOfBlog();
  blog.succeed('db:migrate');
  return { blog, url: (await blog.serve()).url };
}

describe('the blog example', () => {
  jest.setTimeout(240_000);

  it('has a valid document, in which its generated resource is complete', () => {
    const document = JSON.parse(copyOfBlog().run('openapi').stdout);
    expect(verdictOn(document)).toEqual({ valid: true, version: '3.1' });

    const statuses = Object.entries<object>(each(document, 'responses'))
      .filter(([name]) => name.includes('/posts'))
      .map(([name, responses]) => `${name} ${Object.keys(responses).join(' ')}`);
    expect(statuses).toEqual([
      'GET /posts 200 422 default',
      'POST /posts 201 400 413 415 422 default',
      'GET /posts/{id} 200 404 default',
      'PUT /posts/{id} 200 400 404 413 415 422 default',
      'PATCH /posts/{id} 200 400 404 413 415 422 default',
      'DELETE /posts/{id} 204 404 default',
    ]);
    expect(document.paths['/posts'].post.requestBody.content['application/json'].schema).toEqual(
      ref('CreatePost'),
    );
    expect(document.components.schemas.Post.required).toEqual([
      'id',
      'title',
      'body',
      'published',
      'createdAt',
      'updatedAt',
    ]);
  });

  it('is served to a typed client, whose wrong calls do not compile', async () => {
    const { blog, url } = await runningBlog();
    blog.succeed('openapi -o client/api.json');
    expect(JSON.parse(blog.read('client/api.json'))).toEqual(await (await fetch(`${url}/docs/json`)).json());

    const place = { cwd: join(blog.cwd, 'client') };
    const compilerOptions = {
      strict: true,
      module: 'node20',
      target: 'es2022',
      types: ['node'],
      skipLibCheck: true,
    };
    blog.write({
      'client/awkward.json': JSON.stringify(documentOf(AWKWARD_APP, AWKWARD_SETTINGS)),
      'client/main.ts': BLOG_CLIENT,
      'client/package.json': '{ "type": "module" }',
      'client/tsconfig.json': JSON.stringify({ compilerOptions }),
    });
    for (const name of ['api', 'awkward'])
      succeed(
        [
          ...tool('openapi-typescript/bin/cli.js'),
          `${name}.json`,
          '-o',
          `${name}.ts`,
          '--default-non-nullable=false',
        ],
        place,
      );
    expect(run(tool('typescript/bin/tsc'), place)).toMatchObject({ status: 0, stdout: '' });

    expect(JSON.parse(succeed([process.execPath, 'main.js', url], place))).toEqual({
      published: [false, true],
      titles: ['Typed', 'Typed'],
      statuses: [201, 200, 200, 200, 422, 204, 404],
      errors: { title: ['title should not be empty'] },
      missing: 404,
    });
  });

  it('can be tried out in a browser, under its secureHeaders and csrf', async () => {
    const { url } = await runningBlog();
    const browser = await launchChromium();
    later(() => browser.close());
    const { page, complaints, origins } = await watchedPage(browser);
    // The form leaves a session cookie, as a visitor of the site would have.
    await page.request.get(`${url}/posts/new`);
    await page.goto(`${url}/docs`);

    const creating = await openOperation(page, 'postPosts', { trying: true });
    await creating.locator('textarea').fill('{ "title": "Tried", "body": "In a browser" }');
    expect(await execute(creating)).toMatchObject({ status: 201, json: { id: 1, title: 'Tried' } });
    const listed = await execute(await openOperation(page, 'getPosts', { trying: true }));
    expect(listed).toMatchObject({ status: 200, url: `${url}/posts?page=1`, json: [{ title: 'Tried' }] });
    const deleting = await openOperation(page, 'deletePostsById', { trying: true });
    await deleting.locator('[data-param-name=id] input').fill('1');
    expect((await execute(deleting)).status).toBe(204);

    expect([complaints, [...origins]]).toEqual([[], [url]]);
  });
});
