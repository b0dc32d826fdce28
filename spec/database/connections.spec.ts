import { createServer } from 'node:net';
import { setImmediate as tick } from 'node:timers/promises';
import { inspect } from 'node:util';
import { connect, ConnectionError, type Database } from 'tarsier/database';
import { stopClock } from '../fixtures/clock';
import { describeEachDialect } from './dialects';
import { secondProcess } from './processes';
import { project } from './project';
import { failureOf, signal, until } from './waiting';

const opened: Database[] = [];
const open = (options) => opened[opened.push(connect(options)) - 1];
const closeAll = () => Promise.all(opened.splice(0).map((db) => db.close()));

describeEachDialect('connections', (on) => {
  afterEach(closeAll);

  it('finish the work in progress on close, and refuse more', async () => {
    await on.schema.createTable('marks');
    const db = open({ url: on.url, pool: { size: 1 } });
    const work = [db.transaction(async () => (await tick(), db.insert('marks', {}))), db.execute('select 1')];
    await Promise.all([db.close(), db.close(), ...work]);
    expect(await on.db.execute('select * from marks')).toEqual([{ id: 1 }]);
    await expect(db.execute('select 1')).rejects.toMatchObject({ code: 'E_DATABASE_CLOSED' });
  });

  it('give up on a pool that stands still, and recover', async () => {
    const time = stopClock();
    const db = open({ url: on.url, pool: { size: 1, timeout: '20s' } });
    const [begun, end] = [signal(), signal()];
    const holder = db.transaction(() => (begun.fire(), end.fired));
    await begun.fired;
    const refused = expect(db.transaction(() => {})).rejects.toThrow(/pool\.timeout.*E_DATABASE_TIMEOUT/);
    await time.waitOut(20_000);
    await refused;
    time.resume();
    end.fire();
    await holder;
    expect(await db.transaction(() => 1)).toBe(1);
  });

  it("keep cached statements right after another process's change of schema", async () => {
    await on.schema.createTable('shapes', (t) => {
      t.integer('size');
      t.decimal('price', { precision: 8, scale: 1, default: '1.5' });
    });
    const db = open({ url: on.url, pool: { size: 1 } });
    const find = (size) => db.get('select * from shapes where size = ?', size);
    await db.insert('shapes', { size: 1 });
    expect(await find(1)).toEqual({ id: 1, size: 1, price: '1.5' });

    await on.schema.addColumn('shapes', 'round', 'boolean', { default: true });
    expect(await db.transaction(() => find(1))).toMatchObject({ round: true });
    expect(await find(1)).toMatchObject({ round: true });

    await on.schema.changeColumn('shapes', 'size', 'bigint');
    await on.schema.changeColumn('shapes', 'price', 'decimal', { precision: 8, scale: 3, default: '1.125' });
    await db.insert('shapes', { size: 2n ** 40n });
    expect(await find(2n ** 40n)).toMatchObject({ size: 2n ** 40n, price: '1.125' });
    await db.insert('shapes', { size: 3, round: false, price: '0.001' });
    expect(await find(3)).toMatchObject({ round: false, price: '0.001' });
  });
});

describeEachDialect(
  'connections to a server',
  (on) => {
    afterEach(closeAll);

    const postgres = on.dialect === 'postgres';
    const idOf = async (db) =>
      (await db.get(`select ${postgres ? 'pg_backend_pid' : 'connection_id'}() as id`)).id;
    const sessions = postgres ? 'pg_stat_activity where pid' : 'information_schema.processlist where id';
    const isGone = async (id) => !(await on.db.get(`select 1 from ${sessions} = ?`, id));
    const kill = async (id) => {
      await on.db.execute(postgres ? `select pg_terminate_backend(${id})` : `kill ${id}`);
      await until(() => isGone(id));
      // The notice has reached the victim's socket by now, but may be read later in this turn of the event loop.
      await new Promise(setImmediate);
    };

    it('lose only the work in hand when the server drops an idle one, then one in a transaction', async () => {
      await on.schema.createTable('marks');
      const db = open({ url: on.url, pool: { size: 1 } });
      await kill(await idOf(db));
      await db.insert('marks', { id: 1 });

      for (const afterwards of [() => db.insert('marks', { id: 3 }), () => {}]) {
        const inside = signal();
        const killed = signal();
        let id;
        const doomed = failureOf(
          db.transaction(async () => {
            await db.insert('marks', { id: 2 });
            id = await idOf(db);
            inside.fire();
            await killed.fired;
            await afterwards();
          }),
        );
        await inside.fired;
        await kill(id);
        killed.fire();
        expect(await doomed).toBeInstanceOf(ConnectionError);
      }
      expect(await db.execute('select id from marks')).toEqual([{ id: 1 }]);
    });

    it('fail a statement that is running when its connection is dropped', async () => {
      const db = open({ url: on.url, pool: { size: 1 } });
      const id = await idOf(db);
      const running = failureOf(db.execute(postgres ? 'select pg_sleep(?)' : 'select sleep(?)', 20));
      await kill(id);
      expect(await running).toBeInstanceOf(ConnectionError);
      expect(await idOf(db)).not.toBe(id);
    });

    it('close when they go unused', async () => {
      const db = open({ url: on.url, pool: { idleTimeout: '20ms' } });
      const id = await idOf(db);
      await until(() => isGone(id));
      expect(await idOf(db)).not.toBe(id);
    });

    it('can be described by separate fields', async () => {
      const { hostname, port, username, password, pathname } = new URL(on.url);
      const [user, secret] = [username, password].map(decodeURIComponent);
      const fields = {
        host: hostname,
        port: Number(port) || undefined,
        user,
        password: secret,
        database: pathname.slice(1),
      };
      expect(await open({ dialect: on.dialect, ...fields }).get('select 1 as one')).toEqual({ one: 1 });
    });

    it('say how to create a missing database', async () => {
      await expect(
        open({ url: on.url, database: 'tarsier_spec_absent' }).execute('select 1'),
      ).rejects.toThrow('tarsier db:create');
    });

    it('hold a bounded number of prepared statements', async () => {
      const db = open({ url: on.url, pool: { size: 1 } });
      for (let n = 0; n < 620; n++) await db.execute(`select ${n} where 1 = ?`, 1);
      const count = async (name) =>
        Number((await db.get(`show session status like 'Com_stmt_${name}'`))!.Value);
      const held = postgres
        ? (await db.execute('select name from pg_prepared_statements')).length
        : (await count('prepare')) - (await count('close'));
      expect(held).toBeGreaterThan(0);
      expect(held).toBeLessThanOrEqual(500);
    });
  },
  { only: ['postgres', 'mysql'] },
);

describeEachDialect(
  'settings',
  (on) => {
    afterEach(closeAll);

    it('can switch named statements off, for a pooler', async () => {
      const db = open({ url: on.url, preparedStatements: false, pool: { size: 1 } });
      await db.execute('select 1 where 1 = ?', 1);
      expect(await db.execute('select name from pg_prepared_statements')).toEqual([]);
    });

    it("override the URL's parameters with separate fields", async () => {
      const url = new URL(on.url);
      const port = Number(url.port) || 5432;
      url.search = 'user=tarsier_spec_nobody&sslmode=verify-full&application_name=blog';
      const { user } = (await on.db.get<{ user: string }>('select current_user as user'))!;
      const db = open({ url: url.href, user, port, ssl: false });
      expect(
        await db.get("select current_user as user, current_setting('application_name') as name"),
      ).toEqual({ user, name: 'blog' });
    });

    it('never reach the database that is named by the start of the name', async () => {
      const database = `${new URL(on.url).pathname.slice(1)}?copy`;
      await expect(
        open({ url: `${on.url}?application_name=blog`, database }).execute('select 1'),
      ).rejects.toThrow('? or #');
    });

    it("read and write the same values whatever the server's own are", async () => {
      const url = new URL(on.url);
      url.searchParams.set(
        'options',
        '-c bytea_output=escape -c extra_float_digits=0 -c standard_conforming_strings=off',
      );
      const row = { bytes: Buffer.from('abc'), sum: 0.1 + 0.2, path: 'C:\\new' };
      const select = "select ?::bytea as bytes, ?::float as sum, 'C:\\new' as path";
      expect(await open({ url: url.href }).get(select, row.bytes, row.sum)).toEqual(row);
    });

    it("pass the URL's parameters to the driver", async () => {
      const url = new URL(on.url);
      url.searchParams.set('application_name', 'a blog');
      expect(
        await open({ url: url.href }).get(
          "select current_setting('application_name') as name, current_database() as db",
        ),
      ).toEqual({
        name: 'a blog',
        db: url.pathname.slice(1),
      });
    });
  },
  { only: ['postgres'] },
);

describe('a server that hangs up', () => {
  afterEach(closeAll);

  it('fails the whole queue in time, rather than one caller for each slow attempt', async () => {
    const server = createServer((socket) => setTimeout(() => socket.destroy(), 100));
    await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
    const url = `postgres://127.0.0.1:${(server.address() as any).port}/blog`;
    const db = open({ url, pool: { size: 1, timeout: '1s' } });
    const errors = await Promise.all(Array.from({ length: 50 }, () => failureOf(db.execute('select 1'))));
    server.close();
    expect([errors[0].code, errors[49].code]).toEqual(['E_DATABASE_CONNECTION', 'E_DATABASE_TIMEOUT']);
  });

  it.each(['postgres', 'mysql'])(
    'gives a coded error for %s, with its cause and without the password',
    async (scheme) => {
      const server = createServer((socket) => socket.destroy());
      await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
      const place = `127.0.0.1:${(server.address() as any).port}`;
      const db = open({ url: `${scheme}://ada:hunter2@${place}/blog` });
      const error = await failureOf(db.execute('select 1'));
      server.close();
      expect(error).toBeInstanceOf(ConnectionError);
      expect(error.message).toContain(`blog at ${place}`);
      expect(error.cause).toBeDefined();
      expect(inspect([error, db], { depth: 10 }) + JSON.stringify(db)).not.toContain('hunter2');
    },
  );
});

describeEachDialect(
  'one file',
  (on) => {
    afterEach(closeAll);
    beforeEach(async () => {
      await on.schema.createTable('counters', (t) => t.integer('n'));
      await on.db.insert('counters', { n: 0 });
    });

    it('is in WAL mode, and answers synchronously when it is free', () => {
      expect(on.db.$rows('pragma journal_mode', [])).toEqual([['wal']]);
    });

    it('has two processes that read and then write wait their turn', async () => {
      const body = `tell('ready'); await heard();
        for (let i = 0; i < 50; i++) await db.transaction(async () => {
          const { n } = await db.get('select n from counters');
          await new Promise(setImmediate);
          await db.update('counters', { n: n + 1 }, { id: 1 });
        });`;
      const processes = [1, 2].map(() => secondProcess({ url: on.url }, body));
      await Promise.all(processes.map(({ told }) => told('ready')));
      await Promise.all(processes.map(({ nudge, result }) => (nudge(), result)));
      expect(await on.db.get('select n from counters')).toEqual({ n: 100 });
    });

    it("keeps the event loop and reads going while it waits for another process's lock", async () => {
      const holder = secondProcess({ url: on.url }, `await db.transaction(() => (tell('locked'), heard()));`);
      await holder.told('locked');
      const impatient = open({ url: on.url, pool: { timeout: '50ms' } });
      const write = on.db.execute('update counters set n = 1');
      await expect(impatient.execute('update counters set n = 2')).rejects.toThrow('E_DATABASE_TIMEOUT');
      expect(await on.db.get('select n from counters')).toEqual({ n: 0 });
      holder.nudge();
      await Promise.all([write, holder.result]);
      expect(await on.db.get('select n from counters')).toEqual({ n: 1 });
    });

    it('gets its turn beside a process that runs one transaction after another', async () => {
      const busy = secondProcess(
        { url: on.url },
        `let done = false; heard().then(() => (done = true));
        while (!done) await db.transaction(() => (tell('locked'), new Promise((end) => setTimeout(end, 300))));`,
      );
      for (let n = 0; n < 3; n++) {
        await busy.told('locked');
        await on.db.execute('update counters set n = n + 1');
      }
      busy.nudge();
      await busy.result;
      expect(await on.db.get('select n from counters')).toEqual({ n: 3 });
    });

    it('reports a transaction that SQLite itself rolled back', async () => {
      const outcome = on.db.transaction(async () => {
        await on.db.execute('update counters set n = 1');
        await on.db
          .transaction(() => on.db.execute('insert or rollback into counters values (1, 1)'))
          .catch(() => {});
        await on.db.execute('update counters set n = 2');
      });
      await expect(outcome).rejects.toThrow('E_TRANSACTION_ABORTED');
      expect(await on.db.get('select n from counters')).toEqual({ n: 0 });
    });

    it('says so if it is no database', async () => {
      const { root } = project({ 'notes.txt': 'not a database '.repeat(20) });
      await expect(open({ url: `sqlite:${root}/notes.txt` }).execute('select 1')).rejects.toThrow(
        ConnectionError,
      );
    });
  },
  { only: ['sqlite'], fresh: true },
);
