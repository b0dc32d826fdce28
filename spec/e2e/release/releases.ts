import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { run, succeed } from '../../cli/processes';
import { CHECKOUT, paths, shell } from '../workspace';

/** The commit of each release. Add the next one here, and never take one away. */
export const RELEASES = ['2014b40'];

/** A folder of the repository as it stood in a release, copied from git's history to a place outside the checkout. */
export function copyOf(release: string, folder = '') {
  const tree = `${release}:${folder}`;
  if (run(['git', 'cat-file', '-e', tree], { cwd: CHECKOUT }).status !== 0)
    throw new Error(`Git's history has no ${tree}. In a shallow clone, run: git fetch --unshallow`);
  const cwd = mkdtempSync(join(paths().home, 'release-'));
  succeed(['git', 'archive', '--output', `${cwd}.tar`, tree], { cwd: CHECKOUT });
  succeed(['tar', '-xf', `${cwd}.tar`], { cwd });
  // No global command, so that an app runs the Tarsier that it has installed.
  return shell(cwd, join(paths().home, 'no-global-install'));
}
