/** What keeps a table, a column, a key or a type from being dropped or changed. */
import { columnsIn } from '../../sql/expression';
import type { Name } from '../../sql/operations';
import { usesColumn } from '../index-facts';
import type { ForeignKey, Id, Index, Table } from '../model';
import { named, type Hearing } from './hearing';
import type { Definition } from './ledger';

export function describeDefinition(
  { catalog }: Hearing,
  { object, name, owner }: Definition,
): string {
  const table = catalog.table(owner);
  if (!table) return `the ${object} \`${name}\``;
  if (object !== 'view') return `the ${object} \`${name}\` on ${named(table)}`;
  return `the ${table.kind === 'view' ? 'view' : 'materialized view'} ${named(table)}`;
}

export function definitionUsing(hearing: Hearing, table: Table, column?: string, doomed?: Set<Id>) {
  const found = hearing.ledger
    .usersOf(table.id, column)
    .find(([, each]) => !doomed?.has(each.owner ?? 0) && hearing.knows.definition(each));
  return found && describeDefinition(hearing, found[1]);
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
  refuseDrop(hearing, `\`${index.name}\``, user && describeKey(user));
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
    const parent = catalog.table(table.partitionOf);
    const above =
      parent &&
      !doomed.has(parent.id) &&
      keysReferencing(hearing, parent).find(({ from }) => !doomed.has(from.id));
    if (above) refuseDrop(hearing, named(table), describeKey(above));
    const heir = catalog
      .childrenOf(table)
      .find((each) => !doomed.has(each.id) && knows.table(each));
    refuseDrop(hearing, named(table), user && describeKey(user));
    refuseDrop(hearing, named(table), definitionUsing(hearing, table, undefined, doomed));
    refuseDrop(hearing, named(table), heir && `the inheriting table ${named(heir)}`);
  }
}

export function vetTypeDrop(hearing: Hearing, names: Name[]): void {
  const { session, catalog, knows } = hearing;
  const types = names.flatMap((name) => session.findType(name) ?? []);
  for (const type of types.filter((each) => knows.type(each))) {
    const what = `the type \`${type.name}\``;
    for (const table of catalog.tables()) {
      const column = table.columns.find((each) => each.type?.id === type.id);
      if (column && knows.column(table, column.name)) {
        refuseDrop(hearing, what, `the column ${named(table, column.name)}`);
      }
    }
    const user = hearing.ledger.functions
      .values()
      .flat()
      .find(
        ({ signature, name, site }) =>
          signature.split(/,|\[\]/).includes(String(type.id)) &&
          knows.name(name.name) &&
          knows.clearSince(site, 'functions'),
      );
    refuseDrop(hearing, what, user && `the function \`${user.name.name}\``);
    const domain = catalog
      .types()
      .find((each) => each.kind === 'domain' && each.base.id === type.id && !types.includes(each));
    if (domain && knows.type(domain)) refuseDrop(hearing, what, `the domain \`${domain.name}\``);
  }
}

export function vetSchemaDrop(hearing: Hearing, { name }: Name): void {
  const { catalog, knows, ledger } = hearing;
  // An object that was created without a schema may be in another one, where the runner sets a path.
  const isIn = ({ id, schema }: Pick<Table, 'id' | 'schema'>) =>
    schema === name && ledger.births.get(id)?.qualified;
  const table = catalog.tables().find((each) => isIn(each) && knows.table(each));
  const type = catalog.types().find((each) => isIn(each) && knows.type(each));
  const inside = table ? named(table) : type && `the type \`${type.name}\``;
  refuseDrop(hearing, `the schema \`${name}\``, inside);
}
