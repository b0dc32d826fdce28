import { clock } from '../../support/clock';
import { ValidationError, type ValidationMessages } from '../../validation/validation-error';
import type { Column } from '../definition/column';
import { canonical } from '../definition/column-values';
import type { Schema } from '../definition/schema';
import { defaultOf } from '../record/assignment';
import { columnMessage, isSupplied } from '../record/validation';
import type { TableFacts } from '../sql/table-facts';
import { entriesFrom } from './bulk-changes';

/** A row to insert: a value for each column that is written, and the columns that the caller gave. */
export interface Row {
  readonly columns: readonly Column[];
  readonly values: readonly unknown[];
  readonly given: readonly Column[];
}

const MOST_ERRORS = 100;

/**
 * Completes rows with defaults and timestamps, and refuses what a column cannot hold.
 *
 * @param numbered Whether an error's path starts with the number of its row.
 */
export function checkedRows(
  schema: Schema,
  facts: TableFacts,
  list: readonly unknown[],
  numbered: boolean,
): Row[] {
  const now = new Date(clock.now());
  const errors: ValidationMessages = {};
  let errorCount = 0;
  const rows = Array.from(list, (attributes, number): Row => {
    const entries = entriesFrom(schema, attributes);
    const row = { columns: [] as Column[], values: [] as unknown[], given: [] as Column[] };
    for (const column of schema.columns) {
      const known = facts[column.index]!;
      let value = entries.has(column) ? entries.get(column) : defaultOf(column);
      if (value === undefined && (column === schema.createdAt || column === schema.updatedAt)) value = now;
      if (value === undefined && isSupplied(schema, column, known)) continue;
      const message = columnMessage(column, value, known);
      if (message) errors[numbered ? `${number}.${column.property}` : column.property] = [message];
      if (message && ++errorCount === MOST_ERRORS) throw new ValidationError(errors);
      row.columns.push(column);
      row.values.push(typeof value === 'string' && !message ? canonical(column, value) : (value ?? null));
      if (entries.has(column)) row.given.push(column);
    }
    return row;
  });
  if (errorCount > 0) throw new ValidationError(errors);
  return rows;
}
