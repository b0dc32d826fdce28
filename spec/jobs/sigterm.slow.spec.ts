import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { WebSocket } from 'ws';
import { describeEachDialect } from '../database/dialects';
import { folderWith, later, rawConnection, until } from '../fixtures/apps';
import { REGISTER } from '../server/workers/server-process';

describeEachDialect(
  'SIGTERM, with a slow query, an idle connection, an event stream, a socket and a job,',
  (on) => {
    it.each([1, 2])(
      'lets the request and the job finish, ends the rest, and then closes the database (processes: %d)',
      async (workers) => {
        const file = join(folderWith({ events: '' }), 'events');
        const events = () => readFileSync(file, 'utf8').split('\n').slice(0, -1);
        const child = spawn(process.execPath, ['-r', REGISTER, join(__dirname, 'busy-server.ts')], {
          env: { TARSIER_ENV: 'production', DATABASE_URL: on.url, EVENTS: file, WORKERS: String(workers) },
        });
        later(() => child.kill('SIGKILL'));
        let output = '';
        for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (output += text));
        const exited = once(child, 'close');
        await until(() => events().length > 0 || child.exitCode !== null);
        expect(output).toBe('');
        const url = events()[0]!;

        const idle = rawConnection(Number(new URL(url).port));
        await idle.send('GET /quick HTTP/1.1\r\nHost: localhost\r\n\r\n', /quick/);
        const stream = (await fetch(`${url}/events`)).text();
        const socket = new WebSocket(`${url}/live`);
        await once(socket, 'open');
        const socketClosed = once(socket, 'close');

        let slow: Promise<Response> | undefined;
        await on.db.transaction(async () => {
          await on.db.execute('select pg_advisory_xact_lock(1)::text');
          slow = fetch(`${url}/slow`);
          await fetch(`${url}/reports`, { method: 'POST' });
          const blocked = `select 1 from pg_locks where locktype = 'advisory' and not granted
            and database = (select oid from pg_database where datname = current_database())`;
          await until(async () => (await on.db.execute(blocked)).length === 2);
          child.kill('SIGTERM');
          expect(await stream).toContain('hello');
          expect((await socketClosed)[0]).toBe(1001);
          await until(() => idle.socket.closed && events().includes('socket closed'));
          expect(events()).not.toContain('job finished');
        });

        expect(await (await slow!).text()).toContain('request');
        expect([(await exited)[0], output]).toEqual([0, '']);
        expect(events()).toEqual(expect.arrayContaining(['request finished', 'job finished']));
        expect(events().at(-1)).toBe('service disposed');
        expect(await on.db.execute('select * from tarsier_jobs')).toEqual([]);
      },
      60_000,
    );
  },
  { only: ['postgres'] },
);
