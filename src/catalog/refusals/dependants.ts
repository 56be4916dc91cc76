/** What keeps a table, a column, a key or a type from being dropped or changed. */
import { columnsIn } from '../../sql/expression';
import { usesColumn } from '../index-facts';
import type { ForeignKey, Id, Index, Table } from '../model';
import { named, nounOf, type Hearing } from './hearing';
import { ancestorsOf } from './inheritance';
import type { Definition } from './ledger';
import { describeRoutine } from './objects/routine-lookups';
import { directUserOf } from './own-types';

export function describeDefinition(
  { catalog }: Hearing,
  { object, name, owner }: Definition,
): string {
  const table = catalog.table(owner);
  if (!table) return `the ${object} \`${name}\``;
  if (object !== 'view') return `the ${object} \`${name}\` on ${named(table)}`;
  return `the ${nounOf(table.kind)} ${named(table)}`;
}

export function definitionUsing(hearing: Hearing, table: Table, column?: string, doomed?: Set<Id>) {
  const goesAlong = ({ object }: Definition) =>
    object === 'statistics object' || (object === 'publication' && column === undefined);
  const found = hearing.ledger
    .usersOf(table.id, column)
    .find(
      ([, each]) =>
        !goesAlong(each) && !doomed?.has(each.owner ?? 0) && hearing.knows.definition(each),
    );
  return found && describeDefinition(hearing, found[1]);
}

/** Refuses a statement that has dropped what something that is left can't do without. */
export function vetDropped(hearing: Hearing): void {
  const { ledger, knows } = hearing;
  for (const [id, { what, user }] of hearing.dropped) {
    const definition = ledger.definitions
      .values()
      .find(
        (each) =>
          each.object !== 'publication' && each.needs.includes(id) && knows.definition(each),
      );
    const routine = ledger
      .routines()
      .find((each) => each.needs.includes(id) && knows.routine(each));
    refuseDrop(
      hearing,
      what,
      user ??
        (definition && describeDefinition(hearing, definition)) ??
        (routine && describeRoutine(routine)),
    );
  }
}

/** The foreign keys that are sure to refer to the table. */
export function keysReferencing({ catalog, knows }: Hearing, table: Table) {
  return catalog
    .tablesReferencing(table)
    .flatMap((from) => from.foreignKeys.map((key) => ({ from, key })))
    .filter(({ from, key }) => key.references === table.id && knows.key(from, key));
}

export function describeKey({ from, key }: { from: Table; key: ForeignKey }): string {
  return `the foreign key \`${key.name}\` of ${named(from)}`;
}

export function refuseDrop(hearing: Hearing, what: string, dependant: string | undefined): void {
  if (dependant === undefined) return;
  hearing.refuse(
    `${dependant} depends on ${what}`,
    'Drop that first, or along with it by CASCADE.',
  );
}

export function vetKeyDrop(hearing: Hearing, table: Table, index: Index): void {
  if (!index.unique || !hearing.knows.allKeys(table)) return;
  const user = keysReferencing(hearing, table).find(({ key }) => key.referencedIndex === index.id);
  const [, grouper] =
    hearing.ledger
      .usersOf(table.id)
      .find(
        ([, each]) =>
          each.uses.some(({ key }) => key === index.id) && hearing.knows.definition(each),
      ) ?? [];
  refuseDrop(
    hearing,
    `\`${index.name}\``,
    user ? describeKey(user) : grouper && describeDefinition(hearing, grouper),
  );
}

export function generatedFrom({ knows }: Hearing, table: Table, column: string) {
  const found = table.columns.find(
    (each) => each.generatedFrom && columnsIn(each.generatedFrom).includes(column),
  );
  return knows.column(table, found?.name) && `the generated column \`${found?.name ?? ''}\``;
}

export function vetColumnDrop(hearing: Hearing, table: Table, column: string): void {
  const what = named(table, column);
  const user = keysReferencing(hearing, table).find(({ from, key }) => {
    const index = table.indexes.find(({ id }) => id === key.referencedIndex);
    const goesToo = from.id === table.id && key.columns.includes(column);
    return !goesToo && (index ? usesColumn(index, column) : key.referencedColumns.includes(column));
  });
  if (hearing.knows.key(table, table)) refuseDrop(hearing, what, user && describeKey(user));
  refuseDrop(hearing, what, definitionUsing(hearing, table, column));
  const generated = generatedFrom(hearing, table, column);
  if (generated) {
    hearing.refuse(`${generated} depends on ${what}`, 'Drop that first.', { refusedFrom: 15 });
  }
}

export function vetRelationDrop(hearing: Hearing, tables: Table[]): void {
  const { session, catalog, knows } = hearing;
  const partitions = (table: Table) => (table.partitionBy ? session.family(table) : [table]);
  const doomed = new Set(tables.flatMap(partitions).map(({ id }) => id));
  for (const table of tables.flatMap(partitions).filter((each) => knows.table(each))) {
    const user = keysReferencing(hearing, table).find(({ from }) => !doomed.has(from.id));
    const above = ancestorsOf(hearing, table)
      .flatMap((parent) => (doomed.has(parent.id) ? [] : keysReferencing(hearing, parent)))
      .find(({ from }) => !doomed.has(from.id));
    if (hearing.ledger.rowTypes.get(table.id))
      hearing.dropped.set(table.id, {
        what: named(table),
        user: directUserOf(hearing, table.id, doomed),
      });
    if (above) refuseDrop(hearing, named(table), describeKey(above));
    const heir = catalog
      .childrenOf(table)
      .find((each) => !doomed.has(each.id) && knows.table(each));
    refuseDrop(hearing, named(table), user && describeKey(user));
    refuseDrop(hearing, named(table), definitionUsing(hearing, table, undefined, doomed));
    refuseDrop(hearing, named(table), heir && `the inheriting table ${named(heir)}`);
  }
}
