/** The schema as plain data, in the shape that `schema --json` prints. */
import { describeExpression } from '../sql/expression';
import type { Catalog } from './catalog';
import { isPartlyUnread } from './doubts';
import { isIndexed, keyNames, primaryKeyOf } from './index-facts';
import type { Table } from './model';
import { tableName } from './table-facts';
import { typeText } from './type-facts';

function describeTable(catalog: Catalog, table: Table) {
  const nameOf = (id: number | undefined) => {
    const other = catalog.table(id);
    return other ? tableName(other) : null;
  };
  const key = primaryKeyOf(table);
  return {
    name: tableName(table),
    columns: table.columns.map(({ name, type, notNull, default: value, generation }) => ({
      name,
      type: type ? typeText(catalog, type) : null,
      notNull,
      default: value ? describeExpression(value) : null,
      generated: generation ?? null,
    })),
    primaryKey: key ? keyNames(key) : null,
    foreignKeys: table.foreignKeys.map((foreignKey) => ({
      name: foreignKey.name,
      columns: foreignKey.columns,
      referencedTable: nameOf(foreignKey.references),
      referencedColumns: foreignKey.referencedColumns,
      validated: foreignKey.validated,
      indexed: isIndexed(table, foreignKey),
    })),
    indexes: table.indexes.map((index) => ({
      name: index.name,
      columns: keyNames(index),
      include: index.include,
      method: index.method,
      unique: index.unique,
      predicate: index.predicate ? describeExpression(index.predicate) : null,
      constraint: index.constraint ?? null,
      valid: !index.invalid,
    })),
    checks: table.checks.map(({ name, expression, validated }) => ({
      name,
      expression: describeExpression(expression),
      validated,
    })),
    partitionBy: table.partitionBy?.map(describeExpression) ?? null,
    partitionOf: nameOf(table.partitionOf),
    complete: table.site !== undefined && !isPartlyUnread(catalog, table) && !table.moreColumns,
  };
}

export type TableDescription = ReturnType<typeof describeTable>;

export function describeSchema(catalog: Catalog): { tables: TableDescription[] } {
  const tables = catalog.tables().filter(({ kind }) => kind === 'table');
  return {
    tables: tables
      .map((table) => describeTable(catalog, table))
      .sort((a, b) => Number(a.name > b.name) - Number(a.name < b.name)),
  };
}
