import { statSync } from 'node:fs';
import { clock } from '../../support/clock';
import { callable, oneOf, rule, shape } from '../../support/option-rules';
import { messageOf, TarsierError } from '../../support/tarsier-error';
import type { Database } from '../database';
import { inSchemaTransaction } from '../schema/schema-transaction';
import { abridged } from '../sql-text';
import { type KnownMigration, listMigrations } from './migration-list';
import { withMigrationLock } from './migration-lock';
import { addRecord, ensureRecords, readRecords, removeRecord } from './migration-records';

export type Direction = 'up' | 'down';

export interface MigrateOptions {
  /** How many migrations to run or undo. By default all going up, and one going down. */
  steps?: number | undefined;
  /** Told of each one as it completes. */
  onMigrated?: ((name: string, durationMs: number) => void) | undefined;
}

export interface MigrationStatus {
  readonly version: string;
  readonly name: string;
  /** `missing`: it has run, but its file is gone. */
  readonly status: 'up' | 'down' | 'missing';
  readonly appliedAt: Date | null;
}

const checkDirection = oneOf('up', 'down');
const checkOptions = shape<MigrateOptions>({
  steps: rule('a whole number of 1 or more', (n) => n === Infinity || (Number.isInteger(n) && Number(n) > 0)),
  onMigrated: callable,
});

const READ = /^\s*(?:select|show|pragma|explain)\b/i;

/** The errors of a transaction that do not mean that it was undone. */
const MAY_BE_STORED = new Set<unknown>(['E_AFTER_COMMIT', 'E_COMMIT_UNKNOWN']);

function aftermath(db: Database, journal: ReadonlySet<string>): string {
  const applied = [...journal].filter((sql) => !READ.test(sql));
  if (applied.length === 0) return 'Nothing of it was applied.';
  const why =
    db.dialect === 'mysql' ? 'MySQL cannot roll back changes to a schema' : 'It ran without a transaction';
  const list = applied.slice(0, 50).map((sql) => `\n  ${abridged(sql, 500)}`);
  const more = applied.length > list.length ? `\n  and ${applied.length - list.length} more` : '';
  return `${why}, so these statements stayed applied. Undo them by hand before you run it again:${list.join('')}${more}\n`;
}

async function run(db: Database, known: KnownMigration, direction: Direction): Promise<void> {
  const type = known.load();
  const migration = new type(db);
  if (typeof migration[direction] !== 'function') {
    throw new TarsierError(
      'E_IRREVERSIBLE_MIGRATION',
      `The migration ${known.name} has no down method, so it cannot be undone.`,
    );
  }
  const work = async (): Promise<void> => {
    try {
      await migration[direction]!();
    } catch (error) {
      await migration.$settle().catch(() => undefined);
      throw error;
    }
    await migration.$settle();
    await (direction === 'up' ? addRecord : removeRecord)(db, known);
  };
  const journal = new Set<string>();
  const atomic = type.transaction && db.dialect !== 'mysql';
  try {
    await (atomic ? inSchemaTransaction(db, work) : db.$session(work, journal));
  } catch (cause) {
    if (atomic && MAY_BE_STORED.has((cause as TarsierError | undefined)?.code)) throw cause;
    const failed = direction === 'up' ? 'failed' : 'could not be undone';
    throw new TarsierError(
      'E_MIGRATION_FAILED',
      `The migration ${known.name} ${failed}. ${messageOf(cause).replace(/\.?$/, '.')} ${aftermath(db, journal)}`,
      { cause },
    );
  }
}

/** Every one that has not run, including any from a merged branch that is older than some that have. */
async function pending(db: Database, known: readonly KnownMigration[]): Promise<KnownMigration[]> {
  const applied = new Set((await readRecords(db)).map(({ version }) => version));
  return known.filter(({ version }) => !applied.has(version));
}

async function latest(
  db: Database,
  known: readonly KnownMigration[],
  steps: number,
): Promise<KnownMigration[]> {
  return (await readRecords(db))
    .reverse()
    .slice(0, steps)
    .map(({ version, name }) => {
      const migration = known.find((each) => each.version === version);
      if (migration) return migration;
      throw new TarsierError(
        'E_MISSING_MIGRATION',
        `The migration ${name} has run, but its file is gone. Restore the file to undo it.`,
      );
    });
}

/** Gives the names of the migrations that it ran or undid. */
export async function runMigrations(
  db: Database,
  direction: Direction,
  options: MigrateOptions,
): Promise<string[]> {
  checkDirection(direction, 'The direction of migrate()');
  checkOptions(options, 'migrate');
  const known = listMigrations(db.$settings.migrations);
  const choose = async (): Promise<KnownMigration[]> =>
    direction === 'up'
      ? (await pending(db, known)).slice(0, options.steps)
      : latest(db, known, options.steps ?? 1);
  if ((await choose()).length === 0) return [];
  return withMigrationLock(db, async () => {
    const chosen = await choose();
    for (const migration of chosen) migration.load();
    await ensureRecords(db);
    for (const migration of chosen) {
      const start = clock.monotonic();
      await run(db, migration, direction);
      options.onMigrated?.(migration.name, clock.monotonic() - start);
    }
    return chosen.map(({ name }) => name);
  });
}

/** Whether a migration that has run has since been edited or deleted. */
export async function hasOutdatedMigrations(db: Database): Promise<boolean> {
  const known = new Map(listMigrations(db.$settings.migrations).map((each) => [each.version, each]));
  return (await readRecords(db)).some(({ version, appliedAt }) => {
    const migration = known.get(version);
    if (!migration?.file) return !migration;
    return Math.floor(statSync(migration.file).mtimeMs) > appliedAt.getTime();
  });
}

/** @param exists False if the database is not there yet, so that asking would fail or create it. */
export async function statusOfMigrations(db: Database, exists: boolean): Promise<MigrationStatus[]> {
  const records = new Map((exists ? await readRecords(db) : []).map((record) => [record.version, record]));
  const present = listMigrations(db.$settings.migrations).map(({ version, name }): MigrationStatus => {
    const appliedAt = records.get(version)?.appliedAt ?? null;
    records.delete(version);
    return { version, name, status: appliedAt ? 'up' : 'down', appliedAt };
  });
  return [
    ...present,
    ...[...records.values()].map((record): MigrationStatus => ({ ...record, status: 'missing' })),
  ];
}
