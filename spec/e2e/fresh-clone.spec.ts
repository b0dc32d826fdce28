import { emptyFolder, paths } from './workspace';

function clone() {
  const parent = emptyFolder();
  parent.run(`git clone "${paths().repository}" tarsier`);
  return parent.cd('tarsier');
}

describe('a fresh clone', () => {
  it('installs, builds and serves the seeded example with `npm start`, again and again', async () => {
    const checkout = clone();
    // It must not need CI's scripts.
    checkout.run('git sparse-checkout set --no-cone "/*" "!/.ci" && test ! -e .ci');
    for (const installs of [true, false]) {
      const server = await checkout.serve('npm start');
      const posts = await (await fetch(`${server.url}/posts`)).json().finally(server.stop);
      expect(posts).toHaveLength(3);
      expect(server.output().includes('Installing packages')).toBe(installs);
      expect(server.output()).not.toContain('allowScripts');
    }
    expect(checkout.run('git status --short')).toBe('');
  });

  it('packs, and after that still has a working SQLite for `npm start`', async () => {
    const checkout = clone();
    const packed = checkout.run('tar -tzf "$(npm pack --silent)"');
    expect(packed).toContain('package/dist/cli/main.js');
    const others = /^package\/(?!dist\/|schematics\/templates\/|docs\/[\w-]+\.md$).*/gm;
    expect(packed.match(others)!.sort()).toEqual([
      'package/LICENSE',
      'package/README.md',
      'package/package.json',
    ]);
    const server = await checkout.serve('npm start');
    expect((await fetch(`${server.url}/posts/1`).finally(server.stop)).status).toBe(200);
  });

  it('gives a package that can be unpacked and packed again, though its prepare script has nothing to build', () => {
    const folder = emptyFolder();
    folder.run(`tar -xzf "${paths().tarball}"`);
    expect(folder.cd('package').run('tar -tzf "$(npm pack --silent)"')).toContain('package/dist/cli/main.js');
  });

  it('installs before `npm test`', () => {
    expect(clone().run('npm test -- spec/schematics/app')).toMatch(/Tests: +\d+ passed/);
  });
});
