/** What a clause demands of the relation that it is for: its kind, its place in a family, a part of it. */
import type { DemandOf, TableTrait } from '../../sql/demands/model';
import { optionObjection } from '../../sql/demands/storage-options';
import { columnsIn } from '../../sql/expression';
import { keyColumn } from '../index-facts';
import type { Table } from '../model';
import { named, nounOf, withArticle, type Hearing } from './hearing';
import { findConstraint } from './keys';
import { keyOf } from './ledger';
import { findColumn, findRelation, findTable } from './lookups';
import { vetSequenceName } from './sequences';

export function vetRelation(
  hearing: Hearing,
  { name, expects, columns = [], ifExists }: DemandOf<'relation'>,
) {
  const { knows } = hearing;
  const [wanted = 'table'] = expects ?? [];
  const found = findRelation(hearing, name, { optional: ifExists === true, noun: nounOf(wanted) });
  if (!found && !ifExists && /_seq$/.test(name.name)) vetSequenceName(hearing, name);
  if (!found) return;
  const { table, index } = found;
  const kind = index ? 'index' : table.kind;
  if (
    expects &&
    !expects.includes(kind) &&
    (index ? knows.key(table, index) : knows.table(table))
  ) {
    hearing.refuse(
      `\`${name.name}\` is ${withArticle(nounOf(kind))}, not ${withArticle(nounOf(wanted))}`,
    );
  }
  for (const column of index ? [] : columns) findColumn(hearing, table, column);
}

export function vetTrait(hearing: Hearing, demand: DemandOf<'lacks'>): void {
  const { trait, what, check, acceptedFrom, refusedFrom } = demand;
  const { catalog, knows } = hearing;
  const table = findTable(hearing, demand.table, true);
  if (!table || !knows.table(table)) return;
  const children = catalog.childrenOf(table).filter((each) => knows.table(each));
  const isShared =
    check === undefined || table.checks.some((each) => each.name === check && !each.noInherit);
  const has: Record<TableTrait, [unknown, string]> = {
    partitioning: [table.partitionBy, 'is partitioned'],
    partitionParent: [table.partitionOf, 'is a partition'],
    parent: [table.partitionOf ?? table.inherits?.length, 'has a parent'],
    children: [children.length > 0 && isShared, 'has children'],
    typedTables: [children.length > 0, 'gives its columns to a table'],
  };
  const [applies, words] = has[trait];
  if (applies)
    hearing.refuse(`${named(table)} ${words}, so it can't have ${what}`, undefined, {
      acceptedFrom,
      refusedFrom,
    });
}

export function vetNamedConstraint(
  hearing: Hearing,
  { table: name, name: constraint, expects }: DemandOf<'constraint'>,
): void {
  // ALTER TABLE looks for the table itself.
  const table = findTable(hearing, name, expects !== undefined);
  // A constraint trigger is a constraint too.
  if (
    table?.kind !== 'table' ||
    hearing.ledger.definitions.get(keyOf('trigger', table.id, constraint))
  )
    return;
  const found = findConstraint(hearing, table, constraint);
  if (!found || !expects) return;
  if (expects === 'notNull')
    hearing.refuse(
      `\`${constraint}\` is no NOT NULL constraint, so it can't be made NO INHERIT or INHERIT`,
    );
  else if (!('references' in found))
    hearing.refuse(`\`${constraint}\` is no foreign key, so it can't be altered`, undefined, {
      acceptedFrom: 'expression' in found ? 19 : undefined,
    });
  else if (found.parent !== undefined)
    hearing.refuse(`\`${constraint}\` comes from the parent of ${named(table)}`, 'Alter it there.');
}

export function vetStorageOptions(
  hearing: Hearing,
  { relation, options }: DemandOf<'storageOptions'>,
): void {
  const { table, index } = findRelation(hearing, relation, { optional: true }) ?? {};
  if (!table || !hearing.knows.key(table, index ?? table)) return;
  const isHeap = /^(table|materializedView)$/.test(table.kind);
  const objection = optionObjection(index?.method ?? (isHeap ? 'table' : table.kind), options);
  if (objection) hearing.refuse(objection.problem);
  if (!index && table.partitionBy && options.every(({ namespace }) => !namespace))
    hearing.refuse(
      "a partitioned table can't have storage parameters",
      'Set them on each partition.',
    );
}

export function vetIndexColumn(
  hearing: Hearing,
  { index: name, column }: DemandOf<'indexColumn'>,
): void {
  const { table, index } = findRelation(hearing, name, { optional: true }) ?? {};
  if (!table || !index || !hearing.knows.key(table, index)) return;
  const key =
    index.keys[typeof column === 'number' ? column - 1 : index.columnNames.indexOf(column)];
  if (!key || keyColumn(key) !== undefined)
    hearing.refuse(
      `column ${column} of \`${index.name}\` is no expression, and only those have statistics of their own`,
    );
}

export function vetRefresh(hearing: Hearing, demand: DemandOf<'refreshConcurrently'>): void {
  const view = findTable(hearing, demand.view, true);
  const hasKey = view?.indexes.some(
    ({ unique, predicate, keys }) =>
      unique && (!predicate || columnsIn(predicate).length === 0) && keys.every(keyColumn),
  );
  if (!view || hasKey || !hearing.knows.allKeys(view)) return;
  hearing.refuse(
    `${named(view)} has no unique index on plain columns, which a concurrent refresh needs`,
  );
}

/** `name` is missing for a bare CLUSTER. */
export function vetClustering(hearing: Hearing, table: Table, name: string | undefined): void {
  const { knows } = hearing;
  if (name === undefined) {
    const isMarked = table.indexes.some(({ id }) => id === table.clusteredOn);
    if (!isMarked && knows.allKeys(table))
      hearing.refuse(
        `${named(table)} has no index that it was clustered on`,
        'Name one with USING.',
      );
    return;
  }
  const { table: owner, index } =
    findRelation(hearing, { schema: table.schema, name }, { noun: 'index' }) ?? {};
  if (!owner || !index || !knows.key(owner, index)) return;
  const flaw =
    owner.id !== table.id
      ? 'is on another table'
      : index.predicate
        ? 'is partial'
        : index.invalid
          ? 'is invalid'
          : /^(hash|gin|brin|spgist)$/.test(index.method) && 'keeps no order';
  if (flaw)
    hearing.refuse(`the index \`${name}\` ${flaw}, so ${named(table)} can't be clustered on it`);
}
