/** Finds the names in a query that can only mean a column which the history has taken away. */
import { isPartlyUnread, columnNamed, type Catalog, type Table } from '../catalog';
import { fateOf, type Fate } from '../catalog/former-columns';
import { namedColumns, type NamedColumn } from '../sql/named-columns';
import { splitSql } from '../sql/split';
import { tableMeant } from './known-table';
import { withPlainParameters } from './parse-query';

export interface MissingColumn extends Fate {
  table: Table;
  start: number;
  end: number;
}

function resolve(catalog: Catalog, { column, scopes, start, end }: NamedColumn): MissingColumn[] {
  const missing: MissingColumn[] = [];
  for (const { table: name, isOpaque } of scopes.flat()) {
    const table = name && !isOpaque && tableMeant(catalog, name.name, name.schema);
    if (!table || isPartlyUnread(catalog, table) || columnNamed(table, column)) return [];
    const fate = fateOf(catalog, table, column);
    if (fate) missing.push({ ...fate, table, start, end });
    else if (table.moreColumns || !table.site) return [];
  }
  // `row.f` may also be a call of `f(row)`.
  return catalog.function(column) ? [] : missing.slice(0, 1);
}

export function missingColumns(sql: string, catalog: Catalog): MissingColumn[] {
  return splitSql(sql).pieces.flatMap(({ start: offset, end }) =>
    namedColumns(withPlainParameters(sql.slice(offset, end))).flatMap((named) =>
      resolve(catalog, { ...named, start: named.start + offset, end: named.end + offset }),
    ),
  );
}
