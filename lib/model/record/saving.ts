import { isThenable } from '../../support/awaitable';
import { clock } from '../../support/clock';
import { TarsierError } from '../../support/tarsier-error';
import { ValidationError } from '../../validation/validation-error';
import { isStale } from '../association/entries';
import { refresh } from '../association/loading';
import type { Column } from '../definition/column';
import { type Schema, schemaOfRecord } from '../definition/schema';
import type { Model } from '../model';
import { databaseFor } from '../sql/draft';
import { factsOf } from '../sql/table-facts';
import { applyWrite } from './applied-write';
import { runHooks } from './hooks';
import { RecordNotFound } from './record-not-found';
import { stateOf, valuesOf } from './record-state';
import { changedColumns, snapshotOf } from './snapshots';
import { type Entries, insertRow, storedKeys, updateRow } from './stored-row';
import { columnErrors, fillIn, type Subject, validate } from './validation';
import { explained } from './violations';

/** One call of `save`. */
interface Save extends Subject {
  /** Set if its own statement failed, rather than one of a hook. */
  refused?: Entries;
}

export async function isValid(record: Model): Promise<boolean> {
  const schema = schemaOfRecord(record);
  const database = databaseFor(schema);
  return !(await validate({ record, schema, database, facts: await factsOf(database, schema) }));
}

export function checkNotDestroyed(record: Model, schema: Schema): void {
  if (!stateOf(record).destroyed) return;
  throw new TarsierError(
    'E_RECORD_DESTROYED',
    `This ${schema.name} has been destroyed, so it cannot be written.`,
  );
}

export async function save(record: Model): Promise<void> {
  const schema = schemaOfRecord(record);
  const database = databaseFor(schema);
  const state = stateOf(record);
  checkNotDestroyed(record, schema);
  const known = factsOf(database, schema);
  const attempt: Save = { record, schema, database, facts: isThenable(known) ? await known : known };
  try {
    // Inside a transaction, a savepoint lets the caller catch a refusal and carry on.
    const isAtomic = schema.hasHooks || database.$inTransaction;
    await (isAtomic ? database.transaction(() => run(attempt)) : run(attempt));
  } catch (error) {
    if (!attempt.refused) throw error;
    const explanation = await explained(schema, error, attempt.refused);
    if (explanation instanceof ValidationError) state.errors = explanation.errors;
    throw explanation;
  }
  if (state.associations)
    await refresh(
      record,
      schema.associations().filter((each) => isStale(record, each)),
    );
}

async function run(attempt: Save): Promise<void> {
  const { record, schema } = attempt;
  const state = stateOf(record);
  const errors = await validate(attempt);
  if (errors) throw new ValidationError(errors);
  if (!schema.hasHooks) return state.stored ? update(attempt) : insert(attempt);

  const isNew = state.stored === undefined;
  await runHooks(record, schema, 'beforeSave');
  await runHooks(record, schema, isNew ? 'beforeCreate' : 'beforeUpdate');
  fillIn(record, schema);
  state.errors = columnErrors(attempt, true);
  if (state.errors) throw new ValidationError(state.errors);
  await (state.stored ? update(attempt) : insert(attempt));
  await runHooks(record, schema, isNew ? 'afterCreate' : 'afterUpdate');
  await runHooks(record, schema, 'afterSave');
}

async function insert(attempt: Save): Promise<void> {
  const { record, schema, database, facts } = attempt;
  const state = stateOf(record);
  if (state.inserting) {
    throw new TarsierError(
      'E_SAVE_IN_PROGRESS',
      `This new ${schema.name} is being saved already. Await that save first.`,
    );
  }
  const values = valuesOf(record);
  const now = clock.now();
  const entries: [Column, unknown][] = [];
  const supplied: [Column, unknown][] = [];
  for (const column of schema.columns) {
    const value = values[column.property];
    const isMissing = value === undefined || (value === null && state.unset?.includes(column));
    if (isMissing && (column === schema.createdAt || column === schema.updatedAt)) {
      supplied.push([column, new Date(now)]);
    } else if (!isMissing || !(column.generated || facts[column.index]!.hasDefault)) {
      entries.push([column, value]);
    }
  }
  const stored = snapshotWith(schema, undefined, entries);
  state.inserting = true;
  try {
    supplied.push(...((await insertRow(database, schema, [...entries, ...supplied])) as typeof supplied));
  } catch (error) {
    attempt.refused = entries;
    throw error;
  } finally {
    state.inserting = false;
  }
  applyWrite(database, record, schema, { action: 'create', stored, supplied });
}

async function update(attempt: Save): Promise<void> {
  const { record, schema, database } = attempt;
  const state = stateOf(record);
  const changed = changedColumns(record, schema);
  if (changed.length === 0) {
    state.lastSave = undefined;
    return;
  }
  const keys = storedKeys(record, schema);
  const entries: Entries = changed.map((column) => [column, valuesOf(record)[column.property]]);
  const { updatedAt } = schema;
  const supplied: Entries =
    updatedAt && !changed.includes(updatedAt) ? [[updatedAt, new Date(clock.now())]] : [];
  const stored = snapshotWith(schema, state.stored, entries);
  try {
    const { affected } = await updateRow(database, schema, keys, [...entries, ...supplied]);
    if (affected === 0) throw new RecordNotFound(schema.name);
  } catch (error) {
    attempt.refused = entries;
    throw error;
  }
  applyWrite(database, record, schema, { action: 'update', stored, supplied });
}

// Taken before the statement is sent, so that what is assigned while it runs still counts as a change.
export function snapshotWith(
  schema: Schema,
  stored: readonly unknown[] | undefined,
  entries: Entries,
): unknown[] {
  const snapshot = schema.columns.map(({ index }) => stored?.[index]);
  for (const [column, value] of entries) snapshot[column.index] = snapshotOf(column, value);
  return snapshot;
}
