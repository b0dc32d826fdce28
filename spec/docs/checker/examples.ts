import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

export const ROOT = join(__dirname, '../../..');

/** A piece of code in a page or a doc comment, and the line on which it starts. */
export interface Example {
  file: string;
  line: number;
  code: string;
}

export const read = (file: string) => readFileSync(join(ROOT, file), 'utf8');

/** The files of the project in a folder and below it, as paths from the root. */
export function filesIn(folder: string, extension: string): string[] {
  return readdirSync(join(ROOT, folder), { withFileTypes: true }).flatMap((entry) => {
    const path = folder ? `${folder}/${entry.name}` : entry.name;
    if (entry.isDirectory())
      return /^(node_modules|dist|tmp|\..*)$/.test(entry.name) ? [] : filesIn(path, extension);
    return entry.name.endsWith(extension) ? [path] : [];
  });
}

/** Every Markdown file of the project, but for the generated report of its declarations. */
export const PAGES = filesIn('', '.md').filter((page) => !page.endsWith('.api.md'));

export const lineAt = (text: string, index: number) => text.slice(0, index).split('\n').length;

export function examplesOfPage(file: string, text = read(file)): Example[] {
  return [...text.matchAll(/^ *```(?:ts|typescript)\b.*\n([^]*?)^ *```/gm)].map((match) => ({
    file,
    line: lineAt(text, match.index) + 1,
    code: match[1],
  }));
}

/** An `@example` lasts to the end of its comment, since a decorator looks like the next tag. */
export function examplesOfSource(file: string, text = read(file)): Example[] {
  return [...text.matchAll(/@example\b([^]*?)\*\//g)].map((match) => ({
    file,
    line: lineAt(text, match.index),
    code: match[1].replace(/^ *\* ?(```.*)?/gm, '').replaceAll('\\@', '@'),
  }));
}
