import { connect, ConnectionError, type Database } from 'tarsier/database';
import { stopClock } from '../fixtures/clock';
import { describeEachDialect } from './dialects';
import { relayTo } from './relay';
import { failureOf } from './waiting';

describeEachDialect(
  'a failing network',
  (on) => {
    let relay: Awaited<ReturnType<typeof relayTo>>;
    let db: Database;
    beforeEach(async () => {
      relay = await relayTo(on.url);
      db = connect({ url: relay.url, pool: { size: 1, timeout: '20s' } });
    });
    afterEach(() => (relay.close(), db.close()));

    it('leaves a commit without an answer, and the error says that it may be stored', async () => {
      await on.schema.createTable('marks');
      await db.execute('select 1');
      relay.hangUpAfter('commit');
      const error = await failureOf(db.transaction(() => db.insert('marks', {})));
      expect(error).toMatchObject({ code: 'E_COMMIT_UNKNOWN', cause: expect.any(ConnectionError) });
      expect(await on.db.execute('select * from marks')).toEqual([{ id: 1 }]);
    });

    it('does not hold up closing an idle connection', async () => {
      await db.execute('select 1');
      relay.fallSilent();
      await expect(db.close()).resolves.toBeUndefined();
    });

    it('has a statement that gets no answer fail when the database is closed', async () => {
      await db.execute('select 1');
      relay.fallSilent();
      const time = stopClock();
      const running = failureOf(db.execute('select 2'));
      const closing = db.close();
      await time.waitOut(20_000);
      // Hanging up has a limit of its own.
      time.resume();
      await closing;
      expect(await running).toBeInstanceOf(ConnectionError);
    });
  },
  { only: ['postgres', 'mysql'] },
);
