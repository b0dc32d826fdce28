import type { Database } from '../../database/database';
import { kyselyModule } from '../../database/kysely-module';
import { clock } from '../../support/clock';
import { ValidationError, type ValidationMessages } from '../../validation/validation-error';
import type { Column } from '../definition/column';
import type { Schema } from '../definition/schema';
import { checkAttributes, parentKey } from '../record/assignment';
import { deletionTime } from '../record/deletion-time';
import type { Entries } from '../record/stored-row';
import { columnMessage } from '../record/validation';
import { explained, unlessReferenced } from '../record/violations';
import { databaseFor, Draft } from '../sql/draft';
import { filterSql, selectSql } from '../sql/select-sql';
import { allOf, ALWAYS, type Expression, type Select, type Statement } from '../sql/syntax';
import { factsOf } from '../sql/table-facts';
import { reference, Tables } from '../sql/tables';
import { invalidQuery } from './invalid-query';
import { type Condition, isWindowed, ownField, type QueryState } from './query-state';

/** Attributes by column, without those that are not given. A belongs-to becomes its key. */
export function entriesFrom(schema: Schema, attributes: unknown): Map<Column, unknown> {
  checkAttributes(schema, attributes);
  const entries = new Map<Column, unknown>();
  for (const key of Object.keys(attributes)) {
    const value = attributes[key];
    if (value === undefined) continue;
    const association = schema.findAssociation(key);
    if (association) entries.set(association.links[0].from, parentKey(association, value));
    else entries.set(schema.column(key), value);
  }
  return entries;
}

export async function updateAll(state: QueryState, attributes: unknown): Promise<number> {
  const { schema } = state;
  const entries = [...entriesFrom(schema, attributes)];
  if (entries.length === 0) throw invalidQuery(`updateAll on ${schema.name} was given no value to set.`);
  const database = databaseFor(schema);
  const facts = await factsOf(database, schema);
  const { isExpression } = kyselyModule();
  let errors: ValidationMessages | undefined;
  for (const [column, value] of entries) {
    const message = !isExpression(value) && columnMessage(column, value, facts[column.index]!);
    if (message) (errors ??= {})[column.property] = [message];
  }
  if (errors) throw new ValidationError(errors);
  try {
    return await failingAlone(database, () => updateRows(state, entries));
  } catch (error) {
    throw await explained(
      schema,
      error,
      entries.filter(([, value]) => !isExpression(value)),
    );
  }
}

export async function deleteAll(state: QueryState, force: boolean): Promise<number> {
  const { deletedAt } = state.schema;
  if (force || !deletedAt) return failingAlone(databaseFor(state.schema), () => deleteRows(state));
  const live: Condition = { kind: 'null', column: deletedAt };
  return updateRows({ ...state, scope: [...state.scope, live] }, [[deletedAt, deletionTime(false)]]);
}

/** A failed statement ends the transaction that it is in, unless it has a savepoint of its own. */
function failingAlone<T>(database: Database, write: () => Promise<T>): Promise<T> {
  return database.$inTransaction ? database.transaction(write) : write();
}

export function updateRows(state: QueryState, entries: Entries): Promise<number> {
  const { table, updatedAt } = state.schema;
  const touches = updatedAt && !entries.some(([column]) => column === updatedAt);
  const all: Entries = touches ? [...entries, [updatedAt, new Date(clock.now())]] : entries;
  return change(state, (draft, where) => {
    const { isExpression } = kyselyModule();
    const set = all.map(
      ([column, value]) =>
        [column.name, isExpression(value) ? draft.embed(value) : draft.value(column, value)] as const,
    );
    return { verb: 'update', table, set, where };
  });
}

export function deleteRows(state: QueryState): Promise<number> {
  const { schema } = state;
  return unlessReferenced(schema, () =>
    change(state, (_, where) => ({ verb: 'delete', table: schema.table, where })),
  );
}

async function change(
  state: QueryState,
  statement: (draft: Draft, where?: Expression) => Statement,
): Promise<number> {
  const draft = new Draft(databaseFor(state.schema));
  const { affected } = await draft.run(statement(draft, targetRows(draft, state)));
  await state.owner?.refresh();
  return affected;
}

/** The dialects share no syntax for a join or a limit in UPDATE and DELETE, so those go in a subquery. */
function targetRows(draft: Draft, state: QueryState): Expression | undefined {
  const plain = { ...state, joins: [], tableJoins: [] };
  const tables = new Tables(draft, plain);
  const hasJoins = state.joins.length + state.tableJoins.length > 0;
  const conditions = [...state.scope, ...state.conditions].flatMap(partsOf);
  const readsTables = conditions.some((condition) => has(condition, ['associated', 'reached']));
  if (!hasJoins && !isWindowed(state) && !(readsTables && draft.dialect === 'mysql')) {
    return filterSql(draft, state, tables).where;
  }
  const { keys } = state.schema;
  const order = isWindowed(state) ? state.order : [];
  const fields = [...keys.map(ownField), ...(state.distinct ? order : [])];
  const table = selectSql(draft, { ...state, order, lock: undefined }, { fields });
  // MySQL reads the table being changed only through a derived table.
  const extras = keys.map((_, i): Expression => ['id', 'source', `c${i}`]);
  const select: Select = { verb: 'select', from: { table, as: 'source' }, extras };
  const identity: Expression = ['join', ', ', keys.map((key) => reference(tables.root, key))];
  // After waiting for another writer, PostgreSQL tests the row again, but does not run the subquery again.
  const own = conditions.filter((condition) => !has(condition, ['associated', 'reached', 'custom']));
  const { where = ALWAYS } = filterSql(draft, { ...plain, scope: [], conditions: own }, tables);
  return allOf([['sql', '(?) in ?', identity, ['select', select]], where]);
}

function partsOf(condition: Condition): Condition[] {
  return condition.kind === 'all' ? condition.conditions.flatMap(partsOf) : [condition];
}

function has(condition: Condition, kinds: readonly Condition['kind'][]): boolean {
  if (condition.kind === 'not') return has(condition.condition, kinds);
  if (condition.kind === 'all' || condition.kind === 'any')
    return condition.conditions.some((part) => has(part, kinds));
  return kinds.includes(condition.kind);
}
