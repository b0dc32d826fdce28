import { until } from '../../fixtures/apps';
import { call } from '../../server/workers/server-process';
import { peerAt, startNode, workerPeers } from './nodes';

async function twoWorkers(spec = {}) {
  const server = startNode({ workers: 2, ...spec });
  const url = await server.url();
  return { server, url, peers: await workerPeers(url, 2) };
}

describe('broadcasting across workers', () => {
  it("keeps a mounted app's streams apart, carries the primary's broadcasts, and ends the streams at SIGTERM", async () => {
    const { server, url, peers } = await twoWorkers({ mounts: true });
    const [outer, inner] = [await peers[1].follow(), await peerAt(`${url}/inner`, peers[1].pid).follow()];
    await peers[0].broadcast({ values: ['outer'] });
    await peerAt(`${url}/inner`, peers[0].pid).broadcast({ values: ['inner'] });
    await Promise.all([outer.hears('outer'), inner.hears('inner')]);
    server.child.kill('SIGUSR2');
    await outer.hears('from the primary');
    server.child.kill('SIGTERM');
    expect(await Promise.all([outer.outcome, inner.outcome, server.exited])).toEqual(['ended', 'ended', 0]);
    expect([outer.data(), inner.data()]).toEqual([['outer', 'from the primary'], ['inner']]);
  });

  it('reaches the replacement of a worker that was killed', async () => {
    const { server, url, peers } = await twoWorkers();
    process.kill(peers[1].pid!, 'SIGKILL');
    await server.logged('A worker ended');
    let pid: number;
    await until(async () => (pid = (await call(`${url}/pid`)).json) !== peers[0].pid);
    const follower = await peerAt(url, pid!).follow();
    await peers[0].broadcast({ values: ['welcome'] });
    expect(await follower.hears('welcome')).toEqual(['welcome']);
  });

  it('holds only so much for a worker that has stopped, and reaches it again afterwards', async () => {
    const { server, peers } = await twoWorkers();
    const [near, far] = [await peers[0].follow(), await peers[1].follow()];
    await peers[0].broadcast({ values: ['before'] });
    await far.hears('before');
    process.kill(peers[1].pid!, 'SIGSTOP');
    await until(async () => {
      await peers[0].broadcast({ flood: 2 });
      return server.logs('A worker is not taking broadcasts').length > 0;
    });
    await peers[0].broadcast({ values: ['meanwhile'] });
    await near.hears('meanwhile');
    process.kill(peers[1].pid!, 'SIGCONT');
    await until(async () => {
      await peers[0].broadcast({ values: ['after'] });
      return far.data().includes('after');
    });
  });
});
