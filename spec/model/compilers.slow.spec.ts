import { execFile } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { describeEachDialect } from '../database/dialects';
import { Author } from './fixtures/author';
import { visitLibrary } from './fixtures/library';
import { useTables } from './tables';

const SEEN = {
  keys: ['id', 'name', 'born', 'seenAt'],
  greeting: 'Hello, Anonymous',
  titles: ['Named'],
  born: '2024-03-01',
  seenAt: '2024-03-01T23:30:00.123Z',
  byDay: 1,
};

const compilers = {
  tsc(source: string, useDefineForClassFields: boolean): string {
    const compilerOptions = {
      target: 'es2022',
      module: 'commonjs',
      experimentalDecorators: true,
      emitDecoratorMetadata: true,
    };
    return require('typescript').transpileModule(source, {
      compilerOptions: { ...compilerOptions, useDefineForClassFields },
    }).outputText;
  },
  SWC(source: string, useDefineForClassFields: boolean): string {
    const transform = { legacyDecorator: true, decoratorMetadata: true, useDefineForClassFields };
    const jsc = { target: 'es2022', parser: { syntax: 'typescript', decorators: true }, transform };
    return require('@swc/core').transformSync(source, { swcrc: false, module: { type: 'commonjs' }, jsc })
      .code;
  },
};

describeEachDialect('models that import each other', (on) => {
  useTables(on, ['books', 'authors'], async (schema) => {
    await schema.createTable('authors', (t) => {
      t.string('name');
      t.date('born');
      t.datetime('seen_at');
    });
    await schema.createTable('books', (t) => {
      t.string('title');
      t.references('author');
    });
  });

  it('work under ts-jest', async () => {
    expect(await visitLibrary()).toEqual(SEEN);
  });

  it.each([
    ['tsc', true, 'author', 'Asia/Tokyo'],
    ['tsc', false, 'book', 'America/Los_Angeles'],
    ['SWC', true, 'book', 'Asia/Tokyo'],
    ['SWC', false, 'author', 'Pacific/Kiritimati'],
  ] as const)(
    'work under %s with useDefineForClassFields %s, from %s, in %s',
    async (compiler, define, first, TZ) => {
      const folder = mkdtempSync(join(tmpdir(), 'tarsier-models-'));
      try {
        for (const name of ['author', 'book', 'library']) {
          const source = readFileSync(join(__dirname, 'fixtures', `${name}.ts`), 'utf8');
          writeFileSync(join(folder, `${name}.js`), compilers[compiler](source, define));
        }
        const script = `require('./${first}'); require('./library').main(process.argv[1]);`;
        const args = ['-r', join(__dirname, '../fixtures/register.js'), '-e', script, on.url];
        const { stdout } = await promisify(execFile)(process.execPath, args, {
          cwd: folder,
          env: { ...process.env, TZ },
        });
        expect(JSON.parse(stdout)).toEqual(SEEN);
        // This process is in another time zone than the one that wrote them.
        expect(await Author.pluck('born', 'seenAt')).toEqual([[SEEN.born, new Date(SEEN.seenAt)]]);
      } finally {
        rmSync(folder, { recursive: true });
      }
    },
  );
});
