import { usableCpus } from '../../../lib/server/workers/cpu-count';
import { folderWith, serve } from '../../fixtures/apps';
import { call } from './server-process';

describe('starting workers', () => {
  it.each([
    [{}, 8],
    [{ 'cpu.max': 'max 100000\n' }, 8],
    [{ 'cpu.max': '150000 100000\n' }, 2],
    [{ 'cpu.max': '10000 100000\n' }, 1],
    [{ 'cpu.max': '6400000 100000\n' }, 8],
    [{ 'cpu/cpu.cfs_quota_us': '300000\n', 'cpu/cpu.cfs_period_us': '100000\n' }, 3],
    [{ 'cpu/cpu.cfs_quota_us': '-1\n', 'cpu/cpu.cfs_period_us': '100000\n' }, 8],
  ])('with the cgroup files %j, counts %d of 8 CPUs', (files, count) => {
    expect(usableCpus(folderWith(files), 8)).toBe(count);
  });

  it('leaves the setting aside in tests', async () => {
    const { url } = await serve({ workers: 2, routes: (r) => r.get('/', () => ({ pid: process.pid })) });
    expect((await call(url)).json).toEqual({ pid: process.pid });
  });
});
