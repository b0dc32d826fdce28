import { execFile, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { folderWith, later, until } from '../../fixtures/apps';
import { expectTurboServed, start, tour, TOUR } from './tour';

const PEM = join(__dirname, '../../fixtures/localhost.pem');
// Debian keeps nginx where only root's PATH looks.
const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin` };

/** Leaves its specs out where the program is missing, unless REQUIRE_CLIENTS is 1: then they fail. */
const describeWith = (program: string) =>
  !spawnSync(program, ['-V'], { env }).error || process.env.REQUIRE_CLIENTS === '1'
    ? describe
    : describe.skip;

it("serves Node's fetch", async () => {
  const { url, readByNode } = await start();
  expect(await tour(url)).toEqual(TOUR);
  expectTurboServed(readByNode);
});

describeWith('curl')('curl', () => {
  it.each(['http', 'https'])(
    'is served over %s on one connection, before and after a hand-over',
    async (scheme) => {
      const pem = readFileSync(PEM);
      const { url, sockets, readByNode } = await start(
        scheme === 'https' ? { tls: { key: pem, cert: pem } } : {},
      );
      const upload = join(folderWith({ upload: Buffer.alloc(500_000) }), 'upload');
      const transfers = [
        [`${url}/hello`],
        [`${url}/echo`, '-d', 'a=1'],
        [`${url}/stream`, '-o', `${upload}.out`, '-w', '%{size_download}'],
        [
          `${url}/size`,
          '-H',
          'Expect: 100-continue',
          '-H',
          'Content-Type: a/b',
          '--data-binary',
          `@${upload}`,
        ],
        [`${url}/echo`, '-H', 'Transfer-Encoding: chunked', '-d', 'b=2'],
      ];
      const each = ['--next', '-sSf', '--noproxy', '*', '--cacert', PEM];
      const args = transfers.flatMap((transfer) => [...each, ...transfer]).slice(1);
      const { stdout } = await promisify(execFile)('curl', ['-q', ...args]);
      expect(stdout).toBe('héllo{"a":"1"}1000000500000{"b":"2"}');
      expect(sockets).toHaveLength(1);
      expectTurboServed(readByNode);
    },
  );
});

async function nginxBefore(upstream: number) {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), 'close');
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
    (use) => `${use}_temp_path ${use};`,
  );
  const folder = folderWith({
    'nginx.conf': `daemon off; master_process off; pid nginx.pid; error_log stderr; events {}
      http {
        access_log off; ${temporary.join(' ')}
        upstream app { server 127.0.0.1:${upstream}; keepalive 4; }
        server {
          listen 127.0.0.1:${port};
          client_body_buffer_size 1m;
          location / {
            proxy_pass http://app;
            proxy_http_version 1.1;
            proxy_max_temp_file_size 0;
            proxy_set_header Connection "";
            proxy_set_header Host $host;
            proxy_set_header X-Forwarded-For $proxy_add_x_forwarded_for;
          }
        }
      }`,
  });
  const nginx = spawn('nginx', ['-p', folder, '-c', 'nginx.conf', '-e', 'stderr'], {
    env,
    stdio: ['ignore', 'ignore', 'inherit'],
  });
  await once(nginx, 'spawn');
  later(() => nginx.kill('SIGKILL') && once(nginx, 'exit'));
  // It writes this file once it is listening.
  await until(() => existsSync(join(folder, 'nginx.pid')));
  return `http://127.0.0.1:${port}`;
}

describeWith('nginx')('nginx', () => {
  it('proxies every request over one upstream connection', async () => {
    const { port, sockets, readByNode } = await start();
    expect(await tour(await nginxBefore(port))).toEqual(TOUR);
    expect(sockets).toHaveLength(1);
    expectTurboServed(readByNode);
  });
});
