/** The tables and columns that queries and writes name. */
import type { ColumnUse, DemandOf, References } from '../../sql/demands/model';
import { SYSTEM_COLUMNS } from '../../sql/demands/table-faults';
import type { Name } from '../../sql/operations';
import { keyColumn } from '../index-facts';
import type { Table } from '../model';
import { columnNamed } from '../table-facts';
import { vetAssignment } from './expressions';
import { named, type Hearing } from './hearing';
import type { Use } from './ledger';
import { findColumn, findTable, refuseColumn } from './lookups';
import { noteWrite } from './pending-events';
import { knownType } from './types';

/** `row.f` may also be a call of `f(row)`. */
const TAKES_A_ROW = /^(count|(row_)?to_jsonb?|\w+_agg)$/;

function resolve(
  hearing: Hearing,
  { column, scopes, qualified }: ColumnUse,
  tableOf: (name?: Name) => Table | undefined,
): Use[] {
  const { knows, session, catalog } = hearing;
  const searched = new Set<Table>();
  for (const scope of scopes) {
    const tables = scope.map(({ table }) => tableOf(table));
    const known = tables.filter((table) => table !== undefined);
    if (column === undefined) {
      return known.flatMap((table) =>
        table.columns.flatMap(({ name }) =>
          knows.column(table, name) ? { table: table.id, column: name } : [],
        ),
      );
    }
    const [owner, other] = known.filter((table) => columnNamed(table, column));
    if (owner) return other || !knows.column(owner, column) ? [] : [{ table: owner.id, column }];
    if (!tables.every((table) => table && knows.lacksColumn(table, column))) return [];
    for (const table of known) searched.add(table);
  }
  if (column === undefined || searched.size === 0 || SYSTEM_COLUMNS.has(column)) return [];
  const mayBeOther = qualified
    ? TAKES_A_ROW.test(column) || catalog.function(column)
    : session.step.block;
  if (!mayBeOther) refuseColumn(hearing, [...searched], column);
  return [];
}

/** Refuses a query that names what isn't there. Returns what it is sure to use. */
export function vetQuery(hearing: Hearing, { tables, columns }: References): Use[] {
  for (const { name } of tables) hearing.mentioned.add(name);
  const found = new Map(tables.map((name) => [name, findTable(hearing, name)]));
  const tableOf = (name?: Name) =>
    name && (found.has(name) ? found.get(name) : findTable(hearing, name, true));
  const read = [...found.values()].flatMap((table) => (table ? { table: table.id } : []));
  return [...read, ...columns.flatMap((use) => resolve(hearing, use, tableOf))];
}

export function vetWrite(hearing: Hearing, write: DemandOf<'write'>): void {
  const { knows } = hearing;
  const { columns = [], arbiter } = write;
  const table = findTable(hearing, write.table, true);
  if (table?.kind !== 'table') return;
  for (const { name, given, value } of columns) {
    const column = findColumn(hearing, table, name);
    const what = named(table, name);
    if (column?.generatedFrom && given)
      hearing.refuse(`${what} is a generated column, so it can't be written`);
    if (value)
      vetAssignment(
        hearing,
        table,
        value,
        knownType(hearing, column?.type),
        `the value for ${what}`,
      );
  }
  const matches = table.indexes.some(
    ({ unique, keys }) =>
      unique &&
      keys.every((key) => arbiter?.includes(keyColumn(key) ?? '')) &&
      arbiter?.every((name) => keys.some((key) => keyColumn(key) === name)),
  );
  if (arbiter && !matches && knows.allKeys(table)) {
    hearing.refuse(`no unique key matches ${named(table, ...arbiter)}, which ON CONFLICT names`);
  }
  noteWrite(hearing, table, write);
}
