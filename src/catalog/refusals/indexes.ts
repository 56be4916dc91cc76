/** Creating, attaching, rebuilding and dropping indexes. */
import { SYSTEM_COLUMNS } from '../../sql/demands/column-faults';
import { columnsIn } from '../../sql/expression';
import type { IndexDefinition, OperationOf } from '../../sql/operations';
import { expressionsOf, keyColumn } from '../index-facts';
import type { Index, Table } from '../model';
import { vetKeyDrop } from './dependants';
import { typeOf, vetExpression, vetFeature } from './expressions';
import { named, type Hearing } from './hearing';
import { findColumn, findRelation, findTable, requireSchema } from './lookups';
import { vetIndexName } from './names';
import { vetOperatorClass } from './operator-classes';

export function vetIndexDefinition(
  hearing: Hearing,
  table: Table,
  index: IndexDefinition,
  isKey: boolean,
) {
  const { method, keys, include, predicate } = index;
  const columns = [...expressionsOf(index).flatMap(columnsIn), ...include];
  const grounds = { aboutIndex: !isKey };
  const role = {
    grounds,
    ifMutable: (does: string) => `it ${does}, and an index may use only what is immutable`,
  };
  for (const { expression } of keys) vetExpression(hearing, table, expression, role);
  for (const name of include) findColumn(hearing, table, name);
  vetExpression(hearing, table, predicate, { ...role, isCondition: true });
  const system = columns.find((name) => SYSTEM_COLUMNS.has(name));
  if (system) hearing.refuse(`the system column \`${system}\` can't be indexed`);
  const virtual = columns.find(
    (name) => hearing.knows.column(table, name)?.generation === 'virtual',
  );
  if (virtual !== undefined) {
    const remedy = 'Make it STORED, or index its expression.';
    hearing.refuse(`the virtual column ${named(table, virtual)} can't be indexed`, remedy);
  }
  for (const key of keys) {
    const type = typeOf(hearing, table, key.expression);
    vetOperatorClass(hearing, method, key, type, grounds);
    if (key.collation) vetFeature(hearing, type, 'collation');
  }
  if (isKey && !index.unique && /^(gin|brin)$/.test(method))
    hearing.refuse(`${method} can't enforce an exclusion constraint`);
  const foreign = index.unique
    ? hearing.session.family(table).find(({ kind }) => kind === 'foreignTable')
    : undefined;
  if (foreign && table.partitionBy && hearing.knows.table(foreign))
    hearing.refuse(`the partition ${named(foreign)} is a foreign table, so no key can be enforced`);
}

export function vetCreateIndex(hearing: Hearing, operation: OperationOf<'createIndex'>): void {
  const table = findTable(hearing, operation.table);
  if (!table) return;
  if (!/^(table|materializedView)$/.test(table.kind) && hearing.knows.table(table)) {
    hearing.refuse(`${named(table)} isn't a table or a materialized view, so it can't be indexed`);
  }
  vetIndexDefinition(hearing, table, operation.index, false);
  if (!operation.ifNotExists) vetIndexName(hearing, table, operation.index.name);
}

export function vetDropIndex(hearing: Hearing, operation: OperationOf<'dropIndex'>): void {
  for (const name of operation.names) {
    const { table, index } = findRelation(hearing, name, { optional: true }) ?? {};
    if (!table || !index || !hearing.knows.key(table, index)) continue;
    if (index.parent !== undefined && operation.names.length === 1) {
      hearing.refuse(`\`${index.name}\` is part of a partitioned table's index`, 'Drop that one.');
    } else if (index.constraint) {
      hearing.refuse(
        `the index \`${index.name}\` belongs to a constraint of ${named(table)}`,
        'Use ALTER TABLE … DROP CONSTRAINT.',
      );
    }
    if (!operation.cascade) vetKeyDrop(hearing, table, index);
  }
}

export function vetAttachIndex(hearing: Hearing, operation: OperationOf<'attachIndex'>): void {
  const [parent, child] = [operation.parent, operation.child].map((name) =>
    findRelation(hearing, name, { noun: 'index' }),
  );
  const table = [parent, child].find((each) => each && !each.index)?.table;
  if (table && hearing.knows.table(table)) hearing.refuse(`${named(table)} is no index`);
  if (!parent?.index || !child?.index || !hearing.knows.table(child.table)) return;
  if (
    !hearing.knows.key(parent.table, parent.index) ||
    !hearing.knows.key(child.table, child.index)
  )
    return;
  const [a, b] = [parent.index, child.index];
  const isTaken = child.table.indexes.some((each) => each.parent === a.id && each.id !== b.id);
  // Two ways of writing an expression may mean the same, but not with other columns.
  const shapeOf = ({
    method,
    unique,
    operators,
    nullsNotDistinct,
    keys,
    include,
    predicate,
  }: Index) =>
    JSON.stringify([
      method,
      unique,
      operators,
      nullsNotDistinct,
      include,
      predicate && columnsIn(predicate),
      keys.map((key) => [
        keyColumn(key) ?? columnsIn(key.expression),
        key.operatorClass?.includes('pattern') ?? false,
      ]),
    ]);
  const collates = a.keys.some(
    ({ collation }, at) => collation && b.keys[at]?.collation && collation !== b.keys[at].collation,
  );
  const differs =
    shapeOf(a) !== shapeOf(b) ||
    collates ||
    (a.constraint !== undefined && b.constraint === undefined);
  if (child.table.partitionOf !== parent.table.id) {
    hearing.refuse(`${named(child.table)} isn't a partition of ${named(parent.table)}`);
  } else if (isTaken) {
    hearing.refuse(`another index of ${named(child.table)} is attached to \`${a.name}\``);
  } else if (differs) {
    hearing.refuse(`\`${b.name}\` and \`${a.name}\` are defined differently`);
  }
}

export function vetReindex(
  hearing: Hearing,
  { scope, name, concurrently }: OperationOf<'reindex'>,
): void {
  if (
    concurrently &&
    scope !== 'schema' &&
    (scope === 'system' ||
      /^pg_(catalog|toast|(class|attribute|type|proc|index|constraint|depend|statistic|largeobject)(_\w+_index)?$)/.test(
        name?.schema ?? name?.name ?? '',
      ))
  ) {
    hearing.refuse("a system catalog can't be reindexed concurrently");
  }
  const found =
    name &&
    (scope === 'index' || scope === 'table') &&
    findRelation(hearing, name, { noun: scope });
  if (name && scope === 'schema') requireSchema(hearing, name.name);
  if (
    !found ||
    !(found.index ? hearing.knows.key(found.table, found.index) : hearing.knows.table(found.table))
  )
    return;
  const isStored = !found.index && /^(table|materializedView)$/.test(found.table.kind);
  if (scope === 'index' ? !found.index : !isStored)
    hearing.refuse(`\`${name.name}\` is no ${scope}`);
  if (found.index && found.table.partitionBy)
    hearing.refuse(
      'REINDEX of a partitioned index needs version 14',
      "Rebuild each partition's index.",
      { acceptedFrom: 14 },
    );
  if (concurrently && found.index?.constraint === 'exclusion') {
    hearing.refuse("an exclusion constraint's index can't be rebuilt concurrently");
  }
}

/** ALTER TABLE takes an index, but only for what ALTER INDEX could do. */
export function vetAlteredIndex(
  hearing: Hearing,
  { table: name, alterations }: OperationOf<'alterTable'>,
): void {
  const found = hearing.session.findTable(name) ? undefined : hearing.session.findIndex(name);
  const isForTables = alterations.some(
    ({ kind }) =>
      kind !== 'other' &&
      kind !== 'rewrite' &&
      (kind !== 'attachPartition' || !found?.table.partitionBy),
  );
  if (found && isForTables && hearing.knows.key(found.table, found.index))
    hearing.refuse(`\`${name.name}\` is an index, not a table`);
}
