import { join } from 'node:path';
import { until } from '../fixtures/apps';
import { useInstallation } from './installation';
import { run, sendJson } from './processes';

jest.setTimeout(90_000);
const { at, command, folder } = useInstallation();

// One pass through the commands, whose cases are among the slow specs. Each step builds on the one before.
describe('a new app', () => {
  let blog: ReturnType<typeof at>;

  beforeAll(() => {
    const parent = folder();
    parent.succeed('new blog --skip-install --skip-git --tarsier 1.0.0');
    blog = at(join(parent.cwd, 'blog'));
  });

  it('gets a resource with its table, a job and an event', () => {
    blog.succeed('g resource post title');
    blog.succeed('g job tidy');
    blog.succeed('g event posted');
    expect(blog.succeed('db:migrate')).toMatch(/^Migrated \d+_create_posts /);
  });

  it.each([
    ['routes --explain posts#create', /@Body\(\) CreatePost.*PostsController#create/s],
    ['middleware', /secureHeaders.*csrf/s],
    ['events', /Posted/],
    ['openapi', /"\/posts\/\{id\}"/],
    ['skills install', /SKILL\.md|\.agents/],
  ])('answers `%s`', (line, output) => {
    expect(blog.succeed(line)).toMatch(output);
  });

  it('is served, and reloaded after a save', async () => {
    const server = await blog.serve();
    expect((await sendJson('POST', `${server.url}/posts`, { title: 'First' })).status).toBe(201);
    blog.write({ 'config/routes.ts': "export const routes = (r) => r.get('/saved', () => 'saved');" });
    expect(await (await fetch(`${server.url}/saved`)).text()).toBe('saved');
    expect(await server.stop()).toBe(0);
  });

  it('has a console, whose job is listed and then worked', async () => {
    const input = "void await TidyJob.enqueue()\nPost.pluck('title')";
    expect(run([...command, 'console'], { cwd: blog.cwd, input }).stdout).toContain("[ 'First' ]");
    expect(blog.succeed('jobs list')).toMatch(/TidyJob +default +ready/);
    const worker = blog.start('worker');
    await until(() => worker.output().includes('TidyJob ran'));
    expect(await worker.stop()).toBe(0);
  });

  it('loses the job again to destroy', () => {
    expect(blog.list('app/jobs')).toEqual(['tidy-job.ts']);
    blog.succeed('destroy job tidy');
    expect(blog.list('app')).not.toContain('jobs');
  });
});
