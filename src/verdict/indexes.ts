/** Creating, attaching, rebuilding and dropping indexes. */
import { expressionsOf, keyColumn } from '../catalog/index-facts';
import type { Index, Table } from '../catalog/model';
import { named } from '../catalog/records';
import { SYSTEM_COLUMNS } from '../sql/column-types';
import { columnsIn } from '../sql/expression';
import type { IndexDefinition, OperationOf } from '../sql/operations';
import { checkKeyDrop, checkPendingEvents } from './dependants';
import { checkExpression, checkFeature } from './expressions';
import type { Judge } from './judge';
import { checkRelation, findColumn, findRelation, findTable, requireSchema } from './lookups';
import { checkIndexName } from './names';
import { checkOperatorClass } from './operator-classes';

export function checkIndexDefinition(
  judge: Judge,
  table: Table,
  index: IndexDefinition,
  isKey: boolean,
) {
  const { method, keys, include, predicate } = index;
  const columns = [...expressionsOf(index).flatMap(columnsIn), ...include];
  const more = { aboutIndex: !isKey };
  const role = {
    more,
    ifMutable: (does: string) => `it ${does}, and an index may use only what is immutable`,
  };
  const types = keys.map(({ expression }) => checkExpression(judge, table, expression, role)?.type);
  for (const name of include) findColumn(judge, table, name);
  checkExpression(judge, table, predicate, { ...role, isCondition: true });
  const system = columns.find((name) => SYSTEM_COLUMNS.has(name));
  if (system) judge.refuse(`the system column \`${system}\` can't be indexed`);
  const virtual = columns.find((name) => judge.knows.column(table, name)?.generation === 'virtual');
  if (virtual !== undefined) {
    const remedy = 'Make it STORED, or index its expression.';
    judge.refuse(`the virtual column ${named(table, virtual)} can't be indexed`, remedy);
  }
  for (const [at, key] of keys.entries()) {
    const type = types[at];
    checkOperatorClass(judge, method, key, type, more);
    if (key.collation) checkFeature(judge, type, 'collation');
  }
  if (isKey && !index.unique && /^(gin|brin)$/.test(method))
    judge.refuse(`${method} can't enforce an exclusion constraint`);
  const foreign = index.unique
    ? judge.catalog.family(table).find(({ kind }) => kind === 'foreignTable')
    : undefined;
  if (foreign && table.partitionBy && judge.knows.table(foreign))
    judge.refuse(`the partition ${named(foreign)} is a foreign table, so no key can be enforced`);
}

export function checkCreateIndex(judge: Judge, operation: OperationOf<'createIndex'>): void {
  const table = findTable(judge, operation.table);
  if (!table) return;
  if (!/^(table|materializedView)$/.test(table.kind) && judge.knows.table(table)) {
    judge.refuse(`${named(table)} isn't a table or a materialized view, so it can't be indexed`);
  }
  checkIndexDefinition(judge, table, operation.index, false);
  if (!operation.ifNotExists) checkIndexName(judge, table, operation.index.name);
  checkPendingEvents(judge, table);
}

export function checkDropIndex(judge: Judge, operation: OperationOf<'dropIndex'>): void {
  for (const name of operation.names) {
    const { table, index } =
      checkRelation(judge, name, { expects: ['index'], ifExists: operation.ifExists }) ?? {};
    if (!table || !index || !judge.knows.key(table, index)) continue;
    if (index.parent !== undefined && operation.names.length === 1) {
      judge.refuse(`\`${index.name}\` is part of a partitioned table's index`, 'Drop that one.');
    } else if (index.constraint) {
      judge.refuse(
        `the index \`${index.name}\` belongs to a constraint of ${named(table)}`,
        'Use ALTER TABLE … DROP CONSTRAINT.',
      );
    }
    if (!operation.cascade) checkKeyDrop(judge, table, index);
  }
}

export function checkAttachIndex(judge: Judge, operation: OperationOf<'attachIndex'>): void {
  const [parent, child] = [operation.parent, operation.child].map((name) =>
    findRelation(judge, name, { noun: 'index' }),
  );
  const table = [parent, child].find((each) => each && !each.index)?.table;
  if (table && judge.knows.table(table)) judge.refuse(`${named(table)} is no index`);
  if (!parent?.index || !child?.index || !judge.knows.table(child.table)) return;
  if (!judge.knows.key(parent.table, parent.index) || !judge.knows.key(child.table, child.index))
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
    judge.refuse(`${named(child.table)} isn't a partition of ${named(parent.table)}`);
  } else if (isTaken) {
    judge.refuse(`another index of ${named(child.table)} is attached to \`${a.name}\``);
  } else if (differs) {
    judge.refuse(`\`${b.name}\` and \`${a.name}\` are defined differently`);
  }
}

export function checkReindex(
  judge: Judge,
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
    judge.refuse("a system catalog can't be reindexed concurrently");
  }
  const found =
    name && (scope === 'index' || scope === 'table') && findRelation(judge, name, { noun: scope });
  if (name && scope === 'schema') requireSchema(judge, name.name);
  if (
    !found ||
    !(found.index ? judge.knows.key(found.table, found.index) : judge.knows.table(found.table))
  )
    return;
  const isStored = !found.index && /^(table|materializedView)$/.test(found.table.kind);
  if (scope === 'index' ? !found.index : !isStored) judge.refuse(`\`${name.name}\` is no ${scope}`);
  if (found.index && found.table.partitionBy)
    judge.refuse(
      'REINDEX of a partitioned index needs version 14',
      "Rebuild each partition's index.",
      { acceptedFrom: 14 },
    );
  if (concurrently && found.index?.constraint === 'exclusion') {
    judge.refuse("an exclusion constraint's index can't be rebuilt concurrently");
  }
}
