/** Tells the kinds of record apart, and names them in messages. */
import { keyOf } from './journal';
import type { CatalogRecord, DatabaseObject, Routine, Table } from './model';
import { tableName } from './table-facts';

export const isTable = (record: CatalogRecord): record is Table => 'columns' in record;
export const isRoutine = (record: CatalogRecord): record is Routine => 'signature' in record;
export const isObject = (record: CatalogRecord): record is DatabaseObject =>
  'dependencies' in record && !isTable(record) && !isRoutine(record);

/** Where the name of an object has to be unique: on its table or server, in its schema, or in the database. */
export function placeOf({
  owner,
  schema,
  within,
}: Pick<DatabaseObject, 'owner' | 'schema' | 'within'>) {
  return owner ?? (schema && keyOf(schema, within));
}

/** `table`, or `table(column)`, in backticks. */
export function named(table: Table, ...columns: readonly string[]): string {
  return `\`${tableName(table)}${columns.length > 0 ? `(${columns.join(', ')})` : ''}\``;
}

/** A kind of relation in words, such as "materialized view". */
export const nounOf = (kind: string) =>
  kind.replace(/[A-Z]/, (letter) => ` ${letter.toLowerCase()}`);

/** The name and schema that RENAME or SET SCHEMA leaves a routine or an object with. */
export function placeAfter<Schema>(
  old: { name: string; schema: Schema; schemaIsKnown?: boolean },
  { renameTo, moveTo }: { renameTo?: string; moveTo?: string },
) {
  return {
    name: renameTo ?? old.name,
    schema: moveTo ?? old.schema,
    schemaIsKnown: old.schemaIsKnown === true || moveTo !== undefined,
  };
}
