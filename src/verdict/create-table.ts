/** Checks CREATE TABLE: its name and its parents before, and its columns once the table has them all. */
import { primaryKeyOf } from '../catalog/index-facts';
import { TEMPORARY_SCHEMA, type Table } from '../catalog/model';
import { newName } from '../catalog/new-relations';
import { named } from '../catalog/records';
import { altering } from '../sql/objects';
import type { OperationOf } from '../sql/operations';
import { checkColumnDefinition } from './columns';
import { checkForeignPartition, checkInheritedColumns, checkParent } from './inheritance';
import type { Judge } from './judge';
import { findColumn, findTable } from './lookups';
import { checkNewName } from './names';
import { checkAlterObject } from './objects';
import { checkBound, checkPartitionKey } from './partitions';

export function checkCreateTable(judge: Judge, operation: OperationOf<'createTable'>): void {
  const { partitionOf, inherits, bound } = operation;
  const name = newName(operation);
  checkNewName(judge, name, { relations: true, types: true, fillsShell: true });
  const parents = inherits
    .concat(partitionOf ?? [])
    .flatMap((each) => findTable(judge, each) ?? []);
  if (new Set(parents).size < parents.length) judge.refuse('it inherits from one table twice');
  for (const parent of parents) {
    checkParent(judge, parent, name.schema === TEMPORARY_SCHEMA, partitionOf !== undefined);
    if (bound) checkBound(judge, parent, bound);
  }
  checkInheritedColumns(judge, parents, operation);
  if (operation.relation === 'foreignTable' && partitionOf)
    for (const parent of parents) checkForeignPartition(judge, parent);
  checkCopiedColumns(judge, operation);
  if (operation.server) checkAlterObject(judge, altering('server', operation.server));
}

function checkCopiedColumns(
  judge: Judge,
  { elements, constraints, partitionBy, ofType }: OperationOf<'createTable'>,
): void {
  const { knows, session } = judge;
  const names = new Set(elements.flatMap((each) => ('name' in each ? each.name : [])));
  const rowType = ofType && session.findComposite(ofType);
  let hasKey = constraints.some(({ kind }) => kind === 'primary');
  if (rowType) for (const name of names) findColumn(judge, rowType, name);
  for (const like of elements.filter((each) => 'like' in each)) {
    const source = findTable(judge, like.like);
    if (!source || !knows.table(source)) continue;
    const key = like.indexes ? primaryKeyOf(source) : undefined;
    if (source.kind === 'sequence') judge.refuse(`${named(source)} is a sequence`);
    for (const { name } of source.columns.filter((each) => knows.column(source, each.name))) {
      if (names.has(name)) judge.refuse(`LIKE already gives it the column \`${name}\``);
      names.add(name);
    }
    if (key && hasKey && knows.key(source, key))
      judge.refuse(`LIKE gives it a second primary key, that of ${named(source)}`);
    hasKey ||= key !== undefined && knows.key(source, key);
    if (
      partitionBy &&
      like.constraints &&
      source.checks.some((check) => check.noInherit && knows.key(source, check))
    )
      judge.refuse("a partitioned table can't have a NO INHERIT constraint");
  }
}

/** Checks the columns and partition key of a table that has just been created, as they may use any of its columns. */
export function checkNewTable(
  judge: Judge,
  table: Table,
  { elements, partitionClasses }: OperationOf<'createTable'>,
): void {
  for (const element of elements)
    if ('name' in element) checkColumnDefinition(judge, table, element);
  judge.origin = undefined;
  checkPartitionKey(judge, table, partitionClasses);
}
