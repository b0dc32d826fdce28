import { Redis } from 'ioredis';
import { rateLimit } from 'tarsier/middleware';
import { later, serve, until } from '../../fixtures/apps';

export async function limited(store, options = {}) {
  const logs = [];
  const { app, url } = await serve({
    logLevel: 'error',
    logSink: (entry) => logs.push(entry),
    middleware: [rateLimit({ limit: 1000, name: 'api', key: () => 'ada', store, ...options })],
    routes: (r) => r.get('/', () => 'ok'),
  });
  /** The count of a request, or its status if it was not counted. */
  const hit = async () => {
    const response = await fetch(url);
    await response.text();
    const remaining = response.headers.get('ratelimit-remaining');
    return remaining === null ? `uncounted ${response.status}` : 1000 - Number(remaining);
  };
  const firstCount = async () => {
    let result;
    await until(async () => typeof (result = await hit()) === 'number');
    return result;
  };
  return { app, logs, hit, firstCount };
}

export function clientOf(url: string, options = {}) {
  const client = new Redis(url, options).on('error', () => {});
  later(() => client.disconnect());
  return client;
}
