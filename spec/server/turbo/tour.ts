import { BaseSocket, OnConnect, realtime, Socket } from 'tarsier/realtime';
import { watched } from './watched';

@Socket('/socket')
class Greeter extends BaseSocket {
  @OnConnect() greet() {
    this.send('welcome');
  }
}

function routes(r) {
  r.get('/', (_request, response) => response.html('<title>Turbo</title><link rel="icon" href="data:,">'));
  r.get('/hello', () => 'héllo');
  r.post('/echo', (request) => request.bodyParams);
  r.post('/size', (request) => `${request.rawBody.length}`);
  r.get('/stream', (_request, response) =>
    response.stream(async (out) => {
      for (let count = 0; count < 100; count++) await out.write('x'.repeat(10_000));
    }),
  );
}

export const start = (options = {}) =>
  watched({ routes, plugins: [realtime({ sockets: [Greeter] })], ...options });

/** Runs in Node and in the browser. Only the last request is for node:http. */
export async function tour(url: string) {
  const read = async (path: string, init = {}) => (await fetch(url + path, init)).text();
  const form = new FormData();
  form.set('name', 'Zoë');
  return [
    await read('/hello'),
    await read('/hello', { method: 'HEAD' }),
    await read('/echo', { method: 'POST', headers: { 'content-type': 'application/json' }, body: '{"a":1}' }),
    await read('/echo', { method: 'POST', body: form }),
    (await read('/stream')).length,
    await read('/size', { method: 'POST', body: new Uint8Array(500_000) }),
  ];
}

export const TOUR = ['héllo', '', '{"a":1}', '{"name":"Zoë"}', 1_000_000, '500000'];

/** On a stalled machine, a body that is sent apart from its head may outlast turbo's patience. */
export function expectTurboServed(readByNode: string[]) {
  expect(readByNode).not.toContain('/hello');
  expect(readByNode).toContain('/size');
}
