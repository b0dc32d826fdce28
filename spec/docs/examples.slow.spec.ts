import { faultsOf } from './checker/compile';
import { examplesOfPage, examplesOfSource, filesIn, PAGES } from './checker/examples';

// An example may leave out its imports and its class. What else it uses but does not show goes in ./cast.
jest.setTimeout(120_000);

describe('the examples', () => {
  it('of the manual compile', () => {
    // spec/e2e follows the tutorial in a generated app, and compiles it there.
    const examples = PAGES.filter((page) => page !== 'docs/tutorial.md').flatMap((page) =>
      examplesOfPage(page),
    );
    expect(examples.length).toBeGreaterThan(PAGES.length);
    expect(faultsOf(examples)).toEqual([]);
  });

  it('of the doc comments compile', () => {
    const examples = filesIn('lib', '.ts').flatMap((file) => examplesOfSource(file));
    expect(examples).not.toEqual([]);
    expect(faultsOf(examples)).toEqual([]);
  });
});

describe('the check of examples', () => {
  // The last block of each page has one fault, on its last line.
  const pages = [
    ['a misspelt option', ['createApp({ trustProxi: 1 });'], 'trustProxi'],
    ['a misspelt method', ['await User.all();\nawait User.findOrFial(1);'], 'findOrFial'],
    ['a misspelt column', ["await user.posts.where({ titel: 'Hello' });"], 'titel'],
    ['a misspelt import', ["import { creatApp } from 'tarsier';"], 'creatApp'],
    ['an import from the wrong entry point', ["import { Model } from 'tarsier';"], 'Model'],
    ['an entry point that is not public', ["import { Request } from 'tarsier/http';"], 'tarsier/http'],
    ['an unknown name', ['rateLimiter();'], 'rateLimiter'],
    ['a value that may be null', ['(await User.find(1)).name;'], 'null'],
    ['a fault in a member', ["@Get() index() { this.rendr({ json: 'ok' }); }"], 'rendr'],
    ['a fault in a lone decorator', ["@Doc({ sumary: 'Posts' })"], 'sumary'],
    ['a fault in the body of a method', ["this.cookies.sett('theme', 'dark');"], 'sett'],
    ['a fault in lone options', ["plugins: [openapi({ titel: 'Shop' })],"], 'titel'],
    ['a wrong use of an earlier block', ['class Till { open() {} }', 'new Till().opn();'], 'opn'],
    ['a misspelt import from the app', ["import { Usr } from '../models/user';"], 'Usr'],
    ['broken syntax', ['const total = ;'], 'Expression expected'],
    ['an error that is expected in vain', ['// @ts-expect-error'], 'Unused'],
    ['a silenced error', ['// @ts-ignore'], 'evades'],
    ['a cast to any', ['(app as any).lisen();'], 'evades'],
  ] as const;
  const textOf = (blocks: readonly string[]) =>
    blocks.map((code) => `Text.\n\`\`\`ts\n${code}\n\`\`\``).join('\n');
  let faults: string[];

  beforeAll(() => {
    faults = faultsOf([
      ...pages.flatMap(([name, blocks]) => examplesOfPage(`${name}.md`, textOf(blocks))),
      ...examplesOfSource(
        'source.ts',
        '/**\n * Text.\n *\n * @example\n * \\@Get() index() {\n *   this.rendr();\n * }\n */',
      ),
    ]);
  });

  it.each(pages)('reports %s with its page and line', (name, blocks, word) => {
    const line = textOf(blocks).split('\n').length - 1;
    expect(faults.filter((fault) => fault.startsWith(`${name}.md:`))).toEqual([
      expect.stringMatching(`^${name}.md:${line} .*${word}`),
    ]);
  });

  it('reports a fault in a doc comment with its file and line', () => {
    expect(faults).toContainEqual(expect.stringMatching(/^source.ts:6 .*rendr/));
  });
});
