import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { applicationWith, CHECKOUT, useInstallation } from './installation';

const { version, files: shipped } = require('../../package.json');
const { app } = useInstallation();

const AGENTS = '.agents/skills/tarsier';
const CLAUDE = '.claude/skills/tarsier';
const MANUAL = readdirSync(join(CHECKOUT, 'docs')).filter((name) => name.endsWith('.md'));
const sha256 = (text: string) => createHash('sha256').update(text).digest('hex');

describe('skills install', () => {
  it('writes SKILL.md with the manual as its references, in both usual folders', () => {
    const blog = app();
    expect(blog.succeed('skills install')).toMatch(
      /^\.agents\S+: wrote \d+ files\n\.claude\S+: wrote \d+ files\n$/,
    );
    const skill = blog.read(`${AGENTS}/SKILL.md`);
    expect(skill).toMatch(
      /^---\nname: tarsier\ndescription: [^:\n]{50,1024}\nmetadata:\n {2}version: '.*'\n---\n/,
    );
    expect(skill.split('\n').length).toBeLessThan(150);
    expect(blog.read(`${CLAUDE}/SKILL.md`)).toBe(skill);
    for (const name of MANUAL) expect(skill).toContain(`](references/${name})`);
    expect(blog.read(`${AGENTS}/references/queries.md`)).toBe(
      readFileSync(join(CHECKOUT, 'docs/queries.md'), 'utf8'),
    );
    expect(shipped).toEqual(expect.arrayContaining(['docs/*.md', 'schematics/templates']));
    expect(blog.succeed('skills update')).toBe(`${AGENTS}: up to date\n${CLAUDE}: up to date\n`);
  });

  it('leaves no link that leads nowhere', () => {
    const blog = app();
    blog.succeed('skills install --dir guides');
    const pages = blog.list('guides').filter((path) => path.endsWith('.md'));
    const targets = pages.flatMap((page) => {
      const prose = blog.read(`guides/${page}`).replace(/^```[^]*?^```|`[^`\n]*`/gm, '');
      return [...prose.matchAll(/\]\((?!https?:)([^)#]+)/g)].map(([, to]) =>
        join(blog.cwd, 'guides', dirname(page), to!),
      );
    });
    expect(targets.length).toBeGreaterThan(MANUAL.length);
    expect(targets.filter((path) => !existsSync(path))).toEqual([]);
  });

  it('has an example that runs', async () => {
    const blog = app({
      'config/application.ts': applicationWith('plugins: [database({ autoMigrate: true })]'),
    });
    blog.succeed('skills install');
    blog.succeed('g migration create_notes title:string');
    const [migration] = blog.list('db/migrations');
    blog.write({
      [`db/migrations/${migration}`]: blog.read(`db/migrations/${migration}`).replace('t.timestamps();', ''),
      'app/controllers/notes.ts': /```ts\n(.*?)```/s.exec(blog.read(`${AGENTS}/SKILL.md`))![1]!,
    });
    const { url } = await blog.serve();
    const post = (title: string) =>
      fetch(`${url}/notes`, { method: 'POST', body: new URLSearchParams({ title }) });
    expect([(await post('')).status, (await post('Hi')).status]).toEqual([422, 201]);
    expect(await (await fetch(`${url}/notes/1`)).json()).toEqual({ id: 1, title: 'Hi' });
  });
});

describe('skills update', () => {
  /** As an earlier version left it, with the user's changes since. */
  const earlier = (record?: string) =>
    app({
      'outside.md': 'old',
      [`${CLAUDE}/.installed.json`]:
        record ??
        `{ "version": 1, "files": {
          "SKILL.md": "${sha256('old\n')}", "references/models.md": "${sha256('old')}",
          "references/gone.md": "${sha256('old')}", "references/gone-edited.md": "${sha256('old')}",
          "../../../outside.md": "${sha256('old')}" } }`,
      [`${CLAUDE}/SKILL.md`]: 'old\r\n',
      [`${CLAUDE}/references/models.md`]: 'edited',
      [`${CLAUDE}/references/gone.md`]: 'old',
      [`${CLAUDE}/references/gone-edited.md`]: 'edited',
      [`${CLAUDE}/references/views.md`]: 'mine, of the same name',
      [`${CLAUDE}/references/ours.md`]: 'mine',
    });
  const KEPT = ['references/models.md', 'references/views.md', 'references/gone-edited.md'];

  it("replaces its own files, and keeps the user's", () => {
    const blog = earlier();
    expect(JSON.parse(blog.succeed('skills update --json'))).toEqual({
      version,
      folders: [
        {
          folder: CLAUDE,
          written: expect.arrayContaining(['SKILL.md']),
          removed: ['references/gone.md'],
          kept: KEPT,
        },
      ],
    });
    expect(blog.read(`${CLAUDE}/SKILL.md`)).toContain('name: tarsier');
    expect(
      ['models', 'gone-edited', 'views', 'ours'].map((name) => blog.read(`${CLAUDE}/references/${name}.md`)),
    ).toEqual(['edited', 'edited', 'mine, of the same name', 'mine']);
    expect([blog.read('outside.md'), existsSync(join(blog.cwd, '.agents'))]).toEqual(['old', false]);
    expect(blog.run('skills update').stderr.match(/Kept .*--force/g)).toHaveLength(KEPT.length);
  });

  it('discards edits with --force, but no other file', () => {
    const blog = earlier();
    blog.succeed('skills update --force');
    expect(blog.read(`${CLAUDE}/references/models.md`)).toMatch(/^# Models/);
    expect(blog.list(`${CLAUDE}/references`)).toEqual([...MANUAL, 'ours.md'].sort());
  });

  it.each(['{ "version": 2, "files": {} }', '<<<<<<< HEAD'])(
    'touches nothing if its record is %s',
    (record) => {
      const blog = earlier(record);
      expect(blog.run('skills update')).toMatchObject({
        status: 1,
        stderr: expect.stringContaining('add --force'),
      });
      expect(blog.read(`${CLAUDE}/SKILL.md`)).toBe('old\r\n');
    },
  );

  it('says how to install a guide that is not there', () => {
    expect(app().run('skills update')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('Run: tarsier skills install'),
    });
  });
});
