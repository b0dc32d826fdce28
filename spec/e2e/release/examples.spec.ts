import { paths } from '../workspace';
import { copyOf, RELEASES } from './releases';

describe.each(RELEASES)("on today's package, release %s", (release) => {
  it.each(['blog', 'conduit'])('has a %s that compiles and passes its specs', (name) => {
    const app = copyOf(release, `docs/examples/${name}`);
    app.run(`npm install "${paths().tarball}"`);
    app.run('npm run typecheck && npm run build');
    expect(app.run('npm test')).toMatch(/^Tests: +(\d+) passed, \1 total$/m);
  });
});
