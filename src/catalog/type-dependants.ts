/** What a type change builds or checks again, even where it leaves the heap alone. */
import { columnsIn } from '../sql/expression';
import type { Catalog } from './catalog';
import type { ChangeOf } from './changes';
import { keyColumn, usesColumn } from './index-facts';
import type { Column, ColumnType, Index, Table } from './model';
import { baseType, typeText } from './type-facts';

/** Types that borrow another's default operator classes. */
const INDEXED_AS = new Map([
  ['varchar', 'text'],
  ['cidr', 'inet'],
]);

function operatorsOf(catalog: Catalog, type: ColumnType): string {
  const { name, id } = baseType(catalog, type);
  return String(id ?? INDEXED_AS.get(name) ?? name);
}

const collationOf = ({ collation = 'default' }: Pick<Column, 'collation'>) => collation;

/** The indexes, checks and foreign keys that a type change builds or checks again. Undefined if there are none. */
export function redoneByTypeChange(
  catalog: Catalog,
  table: Table,
  old: Column,
  next: { type: ColumnType; collation?: string },
): Pick<ChangeOf<'redoDependants'>, 'sameType' | 'indexes' | 'checks' | 'foreignKeys'> | undefined {
  const { name } = old;
  const otherOperators =
    old.type !== undefined && operatorsOf(catalog, old.type) !== operatorsOf(catalog, next.type);
  const otherCollation = old.type !== undefined && collationOf(old) !== collationOf(next);

  // As CheckIndexCompatible decides. The parts of a partitioned index are never kept.
  const isRebuilt = ({ keys, predicate }: Index) =>
    predicate !== undefined ||
    catalog.partitionsOf(table).length > 0 ||
    keys.some((key) => {
      if (keyColumn(key) !== name) return keyColumn(key) === undefined;
      const followsColumn = key.collation === undefined || key.collation === collationOf(old);
      return (otherOperators && !key.operatorClass) || (otherCollation && followsColumn);
    });

  const indexes = table.indexes.filter((index) => usesColumn(index, name) && isRebuilt(index));
  const checks = table.checks.filter(
    ({ validated, expression }) => validated && columnsIn(expression).includes(name),
  );
  const foreignKeys = table.foreignKeys.filter(
    ({ validated, columns }) => otherOperators && validated && columns.includes(name),
  );
  const count = indexes.length + checks.length + foreignKeys.length;
  const sameType =
    !otherCollation &&
    old.type !== undefined &&
    typeText(catalog, old.type) === typeText(catalog, next.type);
  return count > 0 ? { sameType, indexes, checks, foreignKeys } : undefined;
}
