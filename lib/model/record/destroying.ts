import type { Database } from '../../database/database';
import { clock } from '../../support/clock';
import { Conflict } from '../../support/http-error';
import { TarsierError } from '../../support/tarsier-error';
import { ownerKey } from '../association/entries';
import { refresh } from '../association/loading';
import type { Association } from '../definition/association';
import type { Column } from '../definition/column';
import { type Schema, schemaOfRecord } from '../definition/schema';
import type { Model } from '../model';
import { eachRecord } from '../query/batches';
import { deleteRows, updateRows } from '../query/bulk-changes';
import { exists } from '../query/calculations';
import { keyTest } from '../query/conditions';
import { pluck } from '../query/fetching';
import { equals, narrowed, ownField, type QueryState, stateFor } from '../query/query-state';
import { databaseFor } from '../sql/draft';
import { applyWrite } from './applied-write';
import { deletionTime } from './deletion-time';
import { runHooks } from './hooks';
import { RecordNotFound } from './record-not-found';
import { stateOf } from './record-state';
import { checkNotDestroyed } from './saving';
import { deleteRow, type Entries, readRow, storedIdentity, storedKeys, updateRow } from './stored-row';
import { explained, unlessReferenced } from './violations';

export interface DestroyOptions {
  /** Removes the row even though the model deletes softly. */
  force?: boolean;
}

/** What the records of one destroy share. */
interface Cascade {
  readonly database: Database;
  /** Absent when rows are really removed. */
  readonly deletedAt: Date | undefined;
  /** The records being destroyed, so that a circle of dependents ends. */
  readonly seen: Set<string>;
}

export async function destroy(record: Model, { force = false }: DestroyOptions = {}): Promise<void> {
  const schema = schemaOfRecord(record);
  const database = databaseFor(schema);
  const { destroyed, stored } = stateOf(record);
  const soft = force ? undefined : schema.deletedAt;
  if (destroyed || (soft && stored?.[soft.index] != null)) return;
  const hasDependents = dependentsOf(schema).length > 0;
  const work = async (): Promise<void> => {
    const earlier = soft && hasDependents ? await storedDeletion(record, soft) : undefined;
    const deletedAt = soft && (earlier ?? deletionTime(hasDependents));
    await destroyIn({ database, deletedAt, seen: new Set() }, record);
  };
  const isAtomic = schema.hasHooks || hasDependents || database.$inTransaction;
  await (isAtomic ? database.transaction(work) : work());
}

/** When another caller deleted the row, if one did. That time ties it to its dependents, and so must stay. */
async function storedDeletion(record: Model, deletedAt: Column): Promise<Date | null | undefined> {
  const schema = schemaOfRecord(record);
  const row = stateFor(schema, [storedIdentity(record, schema)], 'with');
  const [time] = await pluck({ ...row, lock: 'wait' }, [ownField(deletedAt)]);
  return time as Date | null | undefined;
}

async function destroyIn(cascade: Cascade, record: Model): Promise<void> {
  const { database, deletedAt, seen } = cascade;
  const schema = schemaOfRecord(record);
  const keys = storedKeys(record, schema);
  const identity = JSON.stringify([schema.table, ...keys.map(([, value]) => String(value))]);
  if (seen.has(identity)) return;
  seen.add(identity);

  await runHooks(record, schema, 'beforeDestroy');
  for (const association of dependentsOf(schema)) await destroyDependents(cascade, record, association);
  const supplied = deletedAt ? deletionEntries(schema, deletedAt) : [];
  await (deletedAt
    ? updateRow(database, schema, keys, supplied)
    : unlessReferenced(schema, () => deleteRow(database, schema, keys)));
  const stored = stateOf(record).stored!;
  applyWrite(database, record, schema, { action: 'destroy', stored, supplied, destroyed: !deletedAt });
  await runHooks(record, schema, 'afterDestroy');
}

async function destroyDependents(cascade: Cascade, owner: Model, association: Association): Promise<void> {
  const { deletedAt } = cascade;
  const { target, dependent, links, property } = association;
  // A row that is only marked as deleted still holds its foreign key, which matters if the owner's row goes.
  const state = heldBy(owner, association, deletedAt ? 'without' : 'with');
  if (dependent === 'restrict') {
    if (!(await exists(state))) return;
    throw new Conflict(`This ${owner.constructor.name} cannot be destroyed while it has ${property}.`, {
      code: 'E_DEPENDENT_RECORDS',
    });
  }
  // What could not be restored with the owner is left as it is.
  if (deletedAt && (dependent === 'nullify' || !target.deletedAt)) return;
  if (dependent === 'nullify') await updateRows(state, [[links[0].to, null]]);
  else if (dependent === 'destroy')
    for await (const record of eachRecord(state)) await destroyIn(cascade, record);
  else await (deletedAt ? updateRows(state, deletionEntries(target, deletedAt)) : deleteRows(state));
}

/** Undoes a soft deletion, and those of the dependents that went with it. */
export async function restore(record: Model): Promise<void> {
  const schema = schemaOfRecord(record);
  if (!schema.deletedAt) {
    throw new TarsierError(
      'E_NOT_SOFT_DELETED',
      `${schema.name} does not delete softly, so there is nothing to restore. Pass { softDelete: true } to @Table.`,
    );
  }
  checkNotDestroyed(record, schema);
  const database = databaseFor(schema);
  try {
    await database.transaction(() => restoreIn(database, record));
  } catch (error) {
    throw await explained(schema, error);
  }
  if (stateOf(record).associations) await refresh(record);
}

async function restoreIn(database: Database, record: Model): Promise<void> {
  const schema = schemaOfRecord(record);
  const keys = storedKeys(record, schema);
  const deletedAt = (await readRow(database, schema, keys, [schema.deletedAt!]))[0]![1];
  const supplied: Entries = deletedAt === null ? [[schema.deletedAt!, null]] : deletionEntries(schema, null);
  if ((await updateRow(database, schema, keys, supplied)).affected === 0)
    throw new RecordNotFound(schema.name);
  applyWrite(database, record, schema, { action: 'update', stored: stateOf(record).stored!, supplied });
  if (deletedAt === null) return;

  for (const association of dependentsOf(schema)) {
    const { target, dependent } = association;
    if (!target.deletedAt) continue;
    const state = narrowed(heldBy(record, association, 'with'), equals(target.deletedAt, deletedAt));
    if (dependent === 'delete') await updateRows(state, deletionEntries(target, null));
    if (dependent === 'destroy')
      for await (const child of eachRecord(state)) await restoreIn(database, child);
  }
}

function deletionEntries({ deletedAt, updatedAt }: Schema, time: Date | null): Entries {
  const entries: Entries = [[deletedAt!, time && new Date(time)]];
  return updatedAt ? [...entries, [updatedAt, new Date(clock.now())]] : entries;
}

function dependentsOf(schema: Schema): Association[] {
  return [...schema.declaredAssociations].flatMap(([name, { dependent }]) =>
    dependent ? [schema.association(name)] : [],
  );
}

function heldBy(owner: Model, association: Association, deleted: QueryState['deleted']): QueryState {
  return stateFor(
    association.target,
    [keyTest(association.links[0].to, ownerKey(owner, association))],
    deleted,
  );
}
