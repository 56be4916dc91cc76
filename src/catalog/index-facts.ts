/** Questions about one index, or about what an index does for a foreign key. */
import { columnsIn, conjuncts, describeExpression, notNullColumn } from '../sql/expression';
import type { Expression, IndexDefinition, IndexElement } from '../sql/operations';
import type { ForeignKey, Index, Table } from './model';
import { columnNamed } from './table-facts';
import { isBuiltIn } from './type-facts';

/** The column that a key is; undefined for an expression. */
export function keyColumn({ expression }: Pick<IndexElement, 'expression'>): string | undefined {
  return expression.kind === 'column' ? expression.name : undefined;
}

/** Each key's column, or the text of its expression. */
export function keyNames({ keys }: IndexDefinition): string[] {
  return keys.map(({ expression }) => describeExpression(expression));
}

export function expressionsOf({ keys, predicate }: IndexDefinition): Expression[] {
  return keys.map(({ expression }) => expression).concat(predicate ?? []);
}

export function usesColumn(index: IndexDefinition, column: string): boolean {
  return (
    index.include.includes(column) ||
    expressionsOf(index).some((expression) => columnsIn(expression).includes(column))
  );
}

export function primaryKeyOf(table: Table): Index | undefined {
  return table.indexes.find(({ constraint }) => constraint === 'primary');
}

export function isBtreeOrHash({ method }: IndexDefinition): boolean {
  return method === 'btree' || method === 'hash';
}

export function predicateText({ predicate }: IndexDefinition): string {
  return predicate ? conjuncts(predicate).map(describeExpression).sort().join(' and ') : '';
}

/** Up to here, going through the indexes is quicker than grouping them. */
const FEW_INDEXES = 32;
let lastMany: { indexes: readonly Index[]; byColumn: Map<string | undefined, Index[]> } | undefined;

/** The indexes whose first key is this column, or with no column an expression. */
export function indexesStartingWith(
  { indexes }: Table,
  column: string | undefined,
): readonly Index[] {
  const firstOf = ({ keys: [first] }: Index) => first && keyColumn(first);
  if (indexes.length <= FEW_INDEXES) return indexes.filter((index) => firstOf(index) === column);
  if (lastMany?.indexes !== indexes) {
    const byColumn = new Map<string | undefined, Index[]>();
    for (const index of indexes) {
      if (!byColumn.get(firstOf(index))?.push(index)) byColumn.set(firstOf(index), [index]);
    }
    lastMany = { indexes, byColumn };
  }
  return lastMany.byColumn.get(column) ?? [];
}

/** Whether the index finds the rows that refer to one parent without reading others. */
export function servesForeignKey(
  index: IndexDefinition & Pick<Index, 'invalid'>,
  { columns }: Pick<ForeignKey, 'columns'>,
): boolean {
  if (index.invalid || !isBtreeOrHash(index)) return false;
  const isKeyColumn = (column: string | undefined) =>
    column !== undefined && columns.includes(column);
  if (index.predicate && !conjuncts(index.predicate).map(notNullColumn).every(isKeyColumn)) {
    return false;
  }
  const keys = index.keys.map(keyColumn);
  const leading = keys.slice(0, columns.length);
  // A unique index on some of the columns finds at most one row, which serves as well.
  return (
    columns.every((column) => leading.includes(column)) || (index.unique && keys.every(isKeyColumn))
  );
}

export function isIndexed(table: Table, key: ForeignKey): boolean {
  return key.columns.some((column) =>
    indexesStartingWith(table, column).some((index) => servesForeignKey(index, key)),
  );
}

/** The index that logical replication identifies a row by. */
export function replicaIndexOf(table: Table): Index | undefined {
  const identity = table.replicaIdentity;
  if (identity === undefined) return primaryKeyOf(table);
  return typeof identity === 'object'
    ? table.indexes.find(({ id }) => id === identity.index)
    : undefined;
}

/** A B-tree or hash index over all rows that enforces nothing, so it is there only to be searched. */
export function isOrdinary(index: Index): boolean {
  return isBtreeOrHash(index) && !index.unique && !index.constraint && !index.predicate;
}

export function isBooleanIndex(table: Table, index: Index): boolean {
  const isBoolean = (key: IndexElement) =>
    isBuiltIn(columnNamed(table, keyColumn(key))?.type, 'bool');
  return isOrdinary(index) && index.keys.every(isBoolean);
}

export function backsForeignKey(table: Table, index: Index): boolean {
  return table.foreignKeys.some((key) => servesForeignKey(index, key));
}
