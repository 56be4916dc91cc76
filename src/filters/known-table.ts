import { isPartlyUnread, type Catalog, type Table } from '../catalog';
import { TEMPORARY_SCHEMA } from '../catalog/model';

/** Partitions that only have their parent's indexes add nothing to what the parent shows. */
function showsAllIndexes(catalog: Catalog, table: Table): boolean {
  if (!table.site || isPartlyUnread(catalog, table) || table.moreColumns) return false;
  return catalog
    .childrenOf(table)
    .every(
      (child) =>
        child.partitionOf !== undefined &&
        child.indexes.every(({ parent }) => parent !== undefined) &&
        showsAllIndexes(catalog, child),
    );
}

/** The table that a query means by a name. */
export function tableMeant(catalog: Catalog, name: string, schema?: string): Table | undefined {
  const inSchemas = (schemas: readonly string[]) =>
    schemas.flatMap((each) => catalog.owner(each, name) ?? []).filter((each) => each.name === name);
  let [table] = inSchemas(schema ? [schema] : [TEMPORARY_SCHEMA, ...catalog.facts.searchPath]);
  if (!table && !schema) {
    // The application sets a search path of its own, which can only lead to a table of that name.
    const elsewhere = inSchemas(catalog.schemas());
    if (elsewhere.length === 1) [table] = elsewhere;
  }
  return table?.kind === 'table' && table.schema !== TEMPORARY_SCHEMA ? table : undefined;
}

/** The table that a query means by a name, if the history has seen all of its indexes. */
export function knownTable(catalog: Catalog, name: string, schema?: string): Table | undefined {
  const table = tableMeant(catalog, name, schema);
  return table && showsAllIndexes(catalog, table) ? table : undefined;
}

const letters = (name: string) => name.replaceAll('_', '').toLowerCase();

/** Whether a mapping of names that we don't see, as from `userId` to `user_id`, may lead to a column. */
export function hasRespelling(table: Table, name: string): boolean {
  return table.columns.some((each) => each.name !== name && letters(each.name) === letters(name));
}
