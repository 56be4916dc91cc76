/** What keeps a table, a column, a key or a type from being dropped or changed. */
import { usersOfKey } from '../catalog/drop';
import { usesColumn } from '../catalog/index-facts';
import { keysReferencing } from '../catalog/knowledge';
import type { CatalogRecord, ForeignKey, Id, Index, Table, User } from '../catalog/model';
import { isObject, isRoutine, isTable, named, nounOf } from '../catalog/records';
import { routineNoun } from '../catalog/routine-lookups';
import { recordsIn } from '../catalog/schemas';
import { hasOneSchema, sequenceUsers } from '../catalog/sequences';
import { columnsIn } from '../sql/expression';
import type { Name, OperationOf } from '../sql/operations';
import { ancestorsOf } from './family';
import type { Judge } from './judge';
import { checkRelation, requireSchema } from './lookups';

/** A record in words, as in "the trigger `stamp` on `users`". */
export function describeRecord({ catalog }: Judge, record: CatalogRecord): string {
  if (isTable(record)) return `the ${nounOf(record.kind)} ${named(record)}`;
  if (isRoutine(record)) return `the ${routineNoun(record.kind)} \`${record.name}\``;
  if (!isObject(record)) return `the type \`${record.name}\``;
  const table = catalog.table(record.owner);
  return `the ${record.kind} \`${record.name}\`${table ? ` on ${named(table)}` : ''}`;
}

/** The view, function or object that is sure to use a record, or that column of a table. `dropped` go in the same statement. */
export function describeUser(
  judge: Judge,
  record: { id: Id },
  column?: string,
  dropped?: ReadonlySet<Id>,
): string | undefined {
  const goesAlong = (user: User) =>
    (user.kind === 'statistics object' && judge.catalog.table(record.id)) ||
    (user.kind === 'publication' && column === undefined) ||
    dropped?.has(user.id) ||
    ('owner' in user && judge.catalog.table(user.owner) && dropped?.has(user.owner ?? 0));
  const user = judge.catalog
    .usersOf(record, column)
    .find((each) => !goesAlong(each) && judge.knows.record(each));
  return user && describeRecord(judge, user);
}

/** The column, typed table or type that is of this type, or an array of it. `dropped` go in the same statement. */
export function describeTypeUser(
  { catalog, knows }: Judge,
  { id }: { id: Id },
  dropped: ReadonlySet<Id>,
): string | undefined {
  for (const user of [...catalog.dependantsOf('type', id), ...catalog.dependantsOf('parent', id)]) {
    if (dropped.has(user.id) || user.kind === 'multirange') continue;
    if (!isTable(user)) {
      if (knows.record(user)) return `the ${user.kind} \`${user.name}\``;
      continue;
    }
    const column = user.columns.find(({ type }) => type?.id === id);
    if (column && knows.column(user, column.name)) return `the column ${named(user, column.name)}`;
    if (user.ofType === id && knows.table(user)) return named(user);
  }
  return undefined;
}

export function describeKey({ from, key }: { from: Table; key: ForeignKey }): string {
  return `the foreign key \`${key.name}\` of ${named(from)}`;
}

export function refuseDrop(judge: Judge, what: string, dependant: string | undefined): void {
  if (dependant === undefined) return;
  judge.refuse(`${dependant} depends on ${what}`, 'Drop that first, or along with it by CASCADE.');
}

export function generatedFrom({ knows }: Judge, table: Table, column: string) {
  const found = table.columns.find(
    (each) => each.generatedFrom && columnsIn(each.generatedFrom).includes(column),
  );
  return knows.column(table, found?.name) && `the generated column \`${found?.name ?? ''}\``;
}

export function checkColumnDrop(judge: Judge, table: Table, column: string): void {
  const what = named(table, column);
  const user = keysReferencing(judge, table).find(({ from, key }) => {
    const index = table.indexes.find(({ id }) => id === key.referencedIndex);
    const goesToo = from.id === table.id && key.columns.includes(column);
    return !goesToo && (index ? usesColumn(index, column) : key.referencedColumns.includes(column));
  });
  if (judge.knows.key(table, table)) refuseDrop(judge, what, user && describeKey(user));
  refuseDrop(judge, what, describeUser(judge, table, column));
  const generated = generatedFrom(judge, table, column);
  if (generated) {
    judge.refuse(`${generated} depends on ${what}`, 'Drop that first.', { refusedFrom: 15 });
  }
}

export function checkKeyDrop(judge: Judge, table: Table, index: Index): void {
  if (!index.unique || !judge.knows.allKeys(table)) return;
  const key = keysReferencing(judge, table).find((each) => each.key.referencedIndex === index.id);
  const view = usersOfKey(judge.catalog, table, index).find((each) => judge.knows.record(each));
  refuseDrop(
    judge,
    `\`${index.name}\``,
    key ? describeKey(key) : view && describeRecord(judge, view),
  );
}

export function checkDropRelation(
  judge: Judge,
  { relation, names, ifExists, cascade }: OperationOf<'dropRelation'>,
): void {
  const { catalog, knows } = judge;
  const found = names.flatMap(
    (name) => checkRelation(judge, name, { expects: [relation], ifExists }) ?? [],
  );
  if (cascade) return;
  if (relation === 'sequence') for (const name of names) checkSequenceDrop(judge, name);
  const tables = found.flatMap(({ table, index }) =>
    index ? [] : table.partitionBy ? catalog.family(table) : table,
  );
  const dropped = new Set(tables.map(({ id }) => id));
  for (const table of tables.filter((each) => knows.table(each))) {
    // A foreign key to a partitioned table refers to each of its partitions.
    const key = [...ancestorsOf(judge, table), table]
      .flatMap((each) => keysReferencing(judge, each))
      .find(({ from }) => !dropped.has(from.id));
    const child = catalog
      .childrenOf(table)
      .find((each) => !dropped.has(each.id) && knows.table(each));
    const user =
      (key && describeKey(key)) ??
      describeUser(judge, table, undefined, dropped) ??
      (child && `the inheriting table ${named(child)}`) ??
      describeTypeUser(judge, table, dropped);
    refuseDrop(judge, named(table), user);
  }
}

/** An object that was created without a schema may be in another one, where the runner sets a path. */
export function checkDropSchema(
  judge: Judge,
  { names, ifExists, cascade }: OperationOf<'dropSchema'>,
): void {
  for (const name of names) {
    if (!ifExists) requireSchema(judge, name);
    const inside = cascade
      ? undefined
      : recordsIn(judge.catalog, name).find(
          (each) => each.schemaIsKnown && judge.knows.record(each),
        );
    refuseDrop(
      judge,
      `the schema \`${name}\``,
      inside && (isTable(inside) ? named(inside) : describeRecord(judge, inside)),
    );
  }
}

function checkSequenceDrop(judge: Judge, { name }: Name): void {
  if (!judge.catalog.sequence(name) || !hasOneSchema(judge.catalog)) return;
  const user = sequenceUsers(judge.session).find(({ sequence }) => sequence === name);
  refuseDrop(
    judge,
    `the sequence \`${name}\``,
    user && `the default of ${named(user.table, user.column.name)}`,
  );
}

/** The server won't alter a table for which the check of a deferred foreign key is waiting. */
export function checkPendingEvents(judge: Judge, table: Table): void {
  const pending = judge.session.pendingEvents.get(table.id);
  if (!pending) return;
  judge.refuse(
    `${named(table)} has pending trigger events if the ${pending.verb} before it wrote a row, ` +
      `because the foreign key \`${pending.key}\` is checked only at COMMIT`,
    'Run SET CONSTRAINTS ALL IMMEDIATE in between.',
    { after: pending.step },
  );
}
