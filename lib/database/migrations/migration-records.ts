import { clock } from '../../support/clock';
import { TarsierError } from '../../support/tarsier-error';
import type { Database } from '../database';
import { Schema } from '../schema/schema';
import type { KnownMigration } from './migration-list';

const TABLE = 'tarsier_migrations';

/** Raised when a release changes what a record means. */
const FORMAT = 1;

export interface MigrationRecord {
  readonly version: string;
  readonly name: string;
  readonly appliedAt: Date;
}

/** The migrations that have run, in the order in which they ran. */
export async function readRecords(db: Database): Promise<MigrationRecord[]> {
  if (!(await new Schema(db).hasTable(TABLE))) return [];
  const rows = await db.execute<{ version: string; name: string; format: number; applied_at: Date }>(
    `select * from ${TABLE} order by id`,
  );
  return rows.map(({ version, name, format, applied_at: appliedAt }) => {
    if (format === FORMAT) return { version, name, appliedAt };
    throw new TarsierError(
      'E_MIGRATION_FORMAT',
      `The migration ${name} was recorded in format ${format}, and this release of Tarsier reads format ${FORMAT}. Upgrade Tarsier.`,
    );
  });
}

export async function ensureRecords(db: Database): Promise<void> {
  const schema = new Schema(db);
  if (await schema.hasTable(TABLE)) return;
  await schema.createTable(TABLE, (t) => {
    t.string('version', { unique: true });
    t.string('name');
    t.integer('format');
    t.datetime('applied_at');
  });
}

export async function addRecord(db: Database, { version, name }: KnownMigration): Promise<void> {
  const insert = `insert into ${TABLE} (version, name, format, applied_at) values (?, ?, ?, ?)`;
  await db.execute(insert, version, name, FORMAT, new Date(clock.now()));
}

export async function removeRecord(db: Database, { version }: KnownMigration): Promise<void> {
  await db.execute(`delete from ${TABLE} where version = ?`, version);
}
