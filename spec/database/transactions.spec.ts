import { setImmediate as tick } from 'node:timers/promises';
import { connect, Transactional, UniqueViolation } from 'tarsier/database';
import { stopClock } from '../fixtures/clock';
import { describeEachDialect } from './dialects';
import { failureOf, signal } from './waiting';

const boom = new Error('boom');

describeEachDialect('transactions', (on) => {
  beforeAll(() => on.schema.createTable('notes', (t) => t.string('text', { unique: true })));
  beforeEach(() => on.db.execute('delete from notes'));

  const write = (text) => on.db.insert('notes', { text });
  const notes = async () =>
    (await on.db.execute('select text from notes order by text')).map(({ text }) => text);
  const failing = (work) =>
    on.db
      .transaction(async () => {
        await work();
        throw boom;
      })
      .catch((error) => expect(error).toBe(boom));

  it('commits and gives the result, or rolls back and rethrows', async () => {
    expect(await on.db.transaction(async () => (await write('a'), 42))).toBe(42);
    await failing(() => write('b'));
    expect(await notes()).toEqual(['a']);
  });

  it('follows the call chain through timers, parallel work and lazy results', async () => {
    await failing(async () => {
      await Promise.all([write('a'), tick().then(() => write('b'))]);
      await on.db.transaction(() => ({ then: (resolve) => write('c').then(resolve) }));
      expect(await notes()).toEqual(['a', 'b', 'c']);
    });
    expect(await notes()).toEqual([]);
  });

  it("commits only the outer's writes when it catches the inner's failure", async () => {
    await on.db.transaction(async () => {
      await write('before');
      await failing(() => write('inner'));
      await expect(on.db.transaction(() => write('before'))).rejects.toThrow(UniqueViolation);
      await write('after');
    });
    expect(await notes()).toEqual(['after', 'before']);
  });

  it('keeps inner transactions that run at once, and statements beside them, apart', async () => {
    const slowly = async (text) => (await write(`${text}1`), await tick(), write(`${text}2`));
    await on.db.transaction(() =>
      Promise.all([
        failing(() => slowly('a')),
        on.db.transaction(() => slowly('b')),
        slowly('c'),
        failing(() => slowly('d')),
      ]),
    );
    expect(await notes()).toEqual(['b1', 'b2', 'c1', 'c2']);
  });

  it('loses nothing else when one of two that overlap rolls back, beside a plain write', async () => {
    const [begun, others] = [signal(), signal()];
    const first = failing(async () => {
      await write('undone');
      begun.fire();
      await others.fired;
    });
    await begun.fired;
    const rest = [on.db.transaction(() => write('second')), write('plain')];
    expect(await notes()).not.toContain('undone');
    others.fire();
    await Promise.all([first, ...rest]);
    expect(await notes()).toEqual(['plain', 'second']);
  });

  it('runs more transactions at once than the pool has connections', async () => {
    const attempt = (n) => (n % 2 ? failing(() => write(`${n}`)) : on.db.transaction(() => write(`${n}`)));
    await Promise.all(Array.from({ length: 100 }, (_, n) => attempt(n)));
    expect((await notes()).map((text) => Number(text) % 2)).toEqual(Array(50).fill(0));
  });

  it('fails loudly when a failed statement is swallowed', async () => {
    const committed = jest.fn();
    const error = await failureOf(
      on.db.transaction(async () => {
        await write('a');
        await on.db.afterCommit(committed);
        await write('a').catch(() => {});
        await expect(write('b')).rejects.toMatchObject({ code: 'E_TRANSACTION_ABORTED' });
      }),
    );
    expect(error).toMatchObject({ code: 'E_TRANSACTION_ABORTED', cause: expect.any(UniqueViolation) });
    expect(committed).not.toHaveBeenCalled();
    expect(await notes()).toEqual([]);
  });

  it('carries on after a mistake that never reached the database', async () => {
    await on.db.transaction(async () => {
      await expect(on.db.insert('notes', { nope: 1 })).rejects.toThrow('E_UNKNOWN_COLUMN');
      await write('a');
    });
    expect(await notes()).toEqual(['a']);
  });

  it('lets work that outlives a commit go on outside it', async () => {
    const ended = signal();
    let late;
    await on.db.transaction(() => {
      late = Promise.all([
        write('racing'),
        on.db.transaction(() => write('inner')),
        ended.fired.then(() => write('late')),
      ]);
    });
    ended.fire();
    await late;
    expect(await notes()).toEqual(['inner', 'late', 'racing']);
  });

  it('stops work that outlives a rollback', async () => {
    const ended = signal();
    let late;
    await failing(() => {
      late = [
        () => write('late'),
        () => on.db.transaction(() => write('inner')),
        () => on.db.afterCommit(() => {}),
      ].map((work) => failureOf(ended.fired.then(work as () => Promise<unknown>)));
    });
    ended.fire();
    for (const error of await Promise.all<any>(late)) expect(error.code).toBe('E_TRANSACTION_ENDED');
    expect(await notes()).toEqual([]);
  });

  it('reports an inner transaction that waits for its outer one, rather than hang', async () => {
    const time = stopClock();
    const db = connect({ url: on.url, pool: { timeout: '20s' } });
    const stuck = db.transaction(async () => {
      const begun = signal();
      const outer = begun.fired.then(() => db.execute('select 1'));
      await db.transaction(() => (begun.fire(), outer));
    });
    const refused = expect(stuck).rejects.toMatchObject({ code: 'E_DATABASE_TIMEOUT' });
    await time.waitOut(20_000);
    await refused;
    time.resume();
    expect(await db.get('select 1 as one')).toEqual({ one: 1 });
    await db.close();
  });

  it("keeps two databases' transactions apart", async () => {
    const other = connect({ url: 'sqlite::memory:' });
    await other.execute('create table marks (n integer)');
    await failing(() => other.transaction(() => Promise.all([other.insert('marks', { n: 1 }), write('a')])));
    expect([await other.execute('select * from marks'), await notes()]).toEqual([[{ n: 1 }], []]);
    await other.close();
  });

  it('takes an isolation level, on the outermost only', async () => {
    const serializable = { isolation: 'serializable' } as const;
    await on.db.transaction(() => on.db.transaction(() => write('a'), serializable), serializable);
    await expect(on.db.transaction(() => on.db.transaction(() => {}, serializable))).rejects.toThrow(
      'outermost',
    );
    await expect(on.db.transaction(() => {}, { isolation: 'x; drop' as any })).rejects.toThrow(
      'E_INVALID_SETTING',
    );
    expect(await notes()).toEqual(['a']);
  });

  describe('callbacks', () => {
    it('run in order after the outermost commit, outside it, and not for what rolled back', async () => {
      const events: unknown[] = [];
      await on.db.transaction(async () => {
        await on.db.afterCommit(async () => events.push(['outer', on.db.$inTransaction, await notes()]));
        await on.db.transaction(() => on.db.afterCommit(() => events.push('inner')));
        await failing(() => on.db.transaction(() => on.db.afterCommit(() => events.push('undone'))));
        await write('a');
        events.push('end');
      });
      await on.db.afterCommit(() => events.push('at once'));
      expect(events).toEqual(['end', ['outer', false, ['a']], 'inner', 'at once']);
    });

    it('all run when one fails, and the error says that the data is stored', async () => {
      const later = jest.fn();
      const outcome = on.db.transaction(async () => {
        await write('a');
        await on.db.afterCommit(() => Promise.reject(boom));
        await on.db.afterCommit(later);
      });
      await expect(outcome).rejects.toMatchObject({ code: 'E_AFTER_COMMIT', cause: boom });
      expect([later.mock.calls.length, await notes()]).toEqual([1, ['a']]);
    });

    it('hear of a rollback of their own savepoint or one around it, the latest first', async () => {
      const events: string[] = [];
      const note = (event) => on.db.$afterRollback(() => events.push(event));
      await on.db.transaction(() => note('never'));
      await failing(async () => {
        note('outer');
        await failing(() => note('own'));
        await on.db.transaction(() => note('released'));
      });
      expect(events).toEqual(['own', 'released', 'outer']);
    });
  });

  describe('db.kysely', () => {
    const viaKysely = (text, kysely = on.db.kysely) => kysely.insertInto('notes').values({ text }).execute();

    it('joins the running transaction', async () => {
      await failing(() => viaKysely('a'));
      expect(await notes()).toEqual([]);
    });

    it('begins transactions that everything else joins, and that nest', async () => {
      await on.db.kysely.transaction().execute(async (trx) => {
        await viaKysely('kept', trx);
        await failing(() => viaKysely('inner', trx));
        const inner = on.db.kysely
          .transaction()
          .execute(async () => (await write('raw'), Promise.reject(boom)));
        await expect(inner).rejects.toBe(boom);
      });
      expect(await notes()).toEqual(['kept']);
    });

    it('has controlled transactions', async () => {
      for (const ending of ['commit', 'rollback'] as const) {
        const trx = await on.db.kysely.startTransaction().execute();
        await viaKysely(ending, trx);
        await trx[ending]().execute();
      }
      expect(await notes()).toEqual(['commit']);
    });
  });

  it('wraps a @Transactional method', async () => {
    class Notebook {
      prefix = '>';
      @Transactional()
      async add(...texts) {
        for (const text of texts) await write(this.prefix + text);
        return texts.length;
      }
    }
    expect(await new Notebook().add('a')).toBe(1);
    await expect(new Notebook().add('b', 'a')).rejects.toThrow(UniqueViolation);
    expect([Notebook.prototype.add.name, await notes()]).toEqual(['add', ['>a']]);
  });

  describe('pinned for a test', () => {
    beforeEach(() => on.db.$pin());
    afterEach(async () => {
      await on.db.$unpin();
      expect(await notes()).toEqual([]);
    });

    it('behaves as if there were no transaction', async () => {
      const committed = jest.fn();
      await write('a');
      await expect(write('a')).rejects.toThrow(UniqueViolation);
      await Promise.all([failing(() => write('b')), write('c')]);
      await on.db.transaction(() => on.db.afterCommit(() => write('d').then(committed)), {
        isolation: 'serializable',
      });
      expect([on.db.$inTransaction, committed.mock.calls.length, await notes()]).toEqual([
        false,
        1,
        ['a', 'c', 'd'],
      ]);
    });
  });

  it.each([
    '; begin',
    '# first\nbegin',
    'SET autocommit = 0',
    'set @@session.autocommit=0',
    "xa start 'a'",
    "prepare transaction 'a'",
  ])('refuses %j, which would leave its connection in another state', (sql) =>
    expect(on.db.execute(sql)).rejects.toThrow('E_RAW_TRANSACTION'),
  );

  it('never lets a change of schema commit the transaction', async () => {
    const outcome = on.db.transaction(async () => {
      await write('a');
      await on.db.execute('create table drafts (n integer)');
      throw boom;
    });
    await expect(outcome).rejects.toThrow(on.dialect === 'mysql' ? 'E_IMPLICIT_COMMIT' : 'boom');
    expect([await notes(), await on.schema.hasTable('drafts')]).toEqual([[], false]);
  });
});

describeEachDialect(
  'a commit that the database refuses',
  (on) => {
    it('is an error, stores nothing, and leaves the connection clean', async () => {
      await on.schema.createTable('parents');
      await on.db.execute(
        'create table children (parent_id integer references parents (id) deferrable initially deferred)',
      );
      await expect(on.db.transaction(() => on.db.insert('children', { parent_id: 1 }))).rejects.toThrow(
        'E_FOREIGN_KEY_VIOLATION',
      );
      expect(await on.db.transaction(() => on.db.execute('select * from children'))).toEqual([]);
    });
  },
  { only: ['sqlite', 'postgres'] },
);

describeEachDialect(
  'a deadlock',
  (on) => {
    it("is reported to whatever it undid, even if the savepoint's error is caught", async () => {
      await on.schema.createTable('counters', (t) => t.integer('n'));
      await on.db.insert('counters', [{ n: 0 }, { n: 0 }]);
      const locked = [signal(), signal()];
      const bump = (id) => on.db.execute('update counters set n = n + 1 where id = ?', id);
      const codes: string[] = [];
      const cross = (own, other) =>
        on.db.transaction(async () => {
          await bump(own);
          locked[own - 1].fire();
          await locked[other - 1].fired;
          await on.db.transaction(() => bump(other)).catch((error) => codes.push(error.code));
        });
      const outcomes = await Promise.allSettled([cross(1, 2), cross(2, 1)]);
      expect(codes).toEqual(['E_TRANSACTION_CONFLICT']);
      // PostgreSQL undoes only the savepoint, and MySQL the whole transaction.
      const committed = outcomes.filter(({ status }) => status === 'fulfilled').length;
      const { total } = (await on.db.get('select sum(n) as total from counters'))!;
      expect([committed, total]).toEqual(on.dialect === 'postgres' ? [2, 3] : [1, 2]);
    });
  },
  { only: ['postgres', 'mysql'] },
);

describeEachDialect(
  'a statement that would commit',
  (on) => {
    beforeAll(() => on.schema.createTable('marks'));

    it.each([
      'analyze table marks',
      'check table marks',
      'repair table marks',
      'flush tables marks',
      '# why\ntruncate marks',
      '/*!40000 alter table marks disable keys */',
    ])('is refused: %j', async (sql) => {
      const outcome = on.db.transaction(() => on.db.insert('marks', {}).then(() => on.db.execute(sql)));
      await expect(outcome).rejects.toThrow('E_IMPLICIT_COMMIT');
      expect(await on.db.execute('select * from marks')).toEqual([]);
    });
  },
  { only: ['mysql'] },
);
