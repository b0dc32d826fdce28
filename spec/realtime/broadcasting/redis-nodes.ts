import { Broadcaster } from 'tarsier/realtime';
import { later } from '../../fixtures/apps';
import { nodeApp } from './node';
import { peerAt } from './nodes';

export const DOWN = 'Redis is unavailable';

export const BACK = 'Redis is back';

export async function inThisProcess(redis: object) {
  const lines: any[] = [];
  const app = nodeApp(redis, { logLevel: 'info', logSink: (entry) => lines.push(entry) });
  later(() => app.close());
  const { url } = await app.listen({ port: 0, host: '127.0.0.1' });
  const logs = (start: string) => lines.filter(({ message }) => message.startsWith(start));
  return { ...peerAt(url), app, logs, broadcaster: app.container.resolve(Broadcaster) };
}
