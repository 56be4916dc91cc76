/** Checks ALTER TABLE, each subcommand against the table as those before it have left it. */
import type { Part } from '../catalog/checking';
import { keyColumn } from '../catalog/index-facts';
import { tablesLosing } from '../catalog/inheritance';
import { keysReferencing } from '../catalog/knowledge';
import type { Table } from '../catalog/model';
import { notNullConstraintNamed } from '../catalog/not-null';
import { named } from '../catalog/records';
import type { Relation } from '../catalog/session';
import { knownType } from '../catalog/typing/types';
import type { Versions } from '../sql/faults';
import { altering } from '../sql/objects';
import {
  altersTable,
  type Alteration,
  type AlterationOf,
  type OperationOf,
} from '../sql/operations';
import { optionFault, type StorageOption } from '../sql/storage-options';
import { checkAddColumn, checkDropColumn, checkSetDefault, requireUntyped } from './columns';
import { checkKeyDrop, checkPendingEvents } from './dependants';
import { checkFeature } from './expressions';
import { refuseIf } from './family';
import { checkSetExpression, checkSetGeneration, requireGeneration } from './generated';
import { checkNewChild } from './inheritance';
import type { Judge } from './judge';
import { findConstraint, requireOwnCheck } from './keys';
import { checkRelation, findColumn, findRelation, findTable, requireKind } from './lookups';
import { checkAddNotNull, checkDropNotNull } from './not-null';
import { checkAlterObject } from './objects';
import { checkBound } from './partitions';
import { checkClustering } from './relations';
import { checkSetType } from './type-changes';
import { checkRowType } from './types';

function checkDropConstraint(
  judge: Judge,
  table: Table,
  alteration: AlterationOf<'dropConstraint'>,
) {
  const { name, ifExists, cascade } = alteration;
  const found = findConstraint(judge, table, name, ifExists);
  const required = judge.knows.column(table, notNullConstraintNamed(table, name)?.name);
  if (required && !found && (required.notNullName ?? !ifExists))
    checkDropNotNull(judge, table, required, { refusedFrom: 18 });
  if (!found) return;
  if ('expression' in found) requireOwnCheck(judge, table, name, 'Drop');
  else if (found.parent !== undefined)
    judge.refuse(`\`${name}\` comes from the parent of ${named(table)}`, 'Drop it there.');
  if (!('method' in found)) return;
  if (!cascade) checkKeyDrop(judge, table, found);
}

function checkReplicaIndex(judge: Judge, table: Table, name: string): void {
  const { knows } = judge;
  const found = findRelation(judge, { schema: table.schema, name }, { noun: 'index' });
  const index = found?.index;
  if (!index || !knows.key(found.table, index)) return;
  const isOpen = (column?: string) => !column || knows.column(table, column)?.notNull === false;
  const suits =
    found.table.id === table.id && index.unique && !index.predicate && !index.deferrable;
  if (suits && !index.keys.map(keyColumn).some(isOpen)) return;
  judge.refuse(
    `the index \`${name}\` can't be the replica identity of ${named(table)}`,
    'That must be unique, on plain NOT NULL columns, and neither partial nor deferrable.',
  );
}

function checkSetLogged(judge: Judge, table: Table, logged: boolean): void {
  const { catalog, knows } = judge;
  const others = logged
    ? table.foreignKeys.flatMap(
        (key) => (knows.key(table, key) && catalog.table(key.references)) || [],
      )
    : keysReferencing(judge, table).map(({ from }) => from);
  const other = others.find(
    (each) => each.id !== table.id && each.unlogged === logged && knows.table(each),
  );
  if (other)
    judge.refuse(
      `a logged table can't refer to an unlogged one, and a key joins ${named(table)} to ${named(other)}`,
    );
}

/** Where ONLY can't do this to a table with these children, the versions in which it can't. */
function needsChildren(
  { knows }: Judge,
  table: Table,
  children: Table[],
  alteration: Alteration,
): Versions | false {
  const isPartitioned = table.partitionBy !== undefined;
  const isOpen = (name = '') =>
    isPartitioned &&
    knows.column(table, name)?.notNull === false &&
    children.some((child) => knows.column(child, name)?.notNull === false);
  switch (alteration.kind) {
    case 'addColumn':
      return !alteration.ifNotExists && {};
    case 'setType':
      return {};
    case 'addIdentity':
    case 'dropGeneration':
      return knows.column(table, alteration.column)?.generatedFrom
        ? {}
        : isPartitioned && { refusedFrom: 17 };
    case 'dropColumn':
      return isPartitioned && !alteration.ifExists && {};
    case 'setNotNull':
      return alteration.notNull
        ? isOpen(alteration.column) && {}
        : isPartitioned && { acceptedFrom: 18 };
    case 'dropConstraint':
      return (
        isPartitioned &&
        table.checks.some(({ name }) => name === alteration.name) && { acceptedFrom: 18 }
      );
    case 'addConstraint': {
      const { constraint } = alteration;
      if (constraint.kind === 'check') return !constraint.noInherit && {};
      return (
        (constraint.kind === 'primary'
          ? constraint.index.keys.map(keyColumn).some(isOpen)
          : constraint.kind === 'foreign' && isPartitioned) && {}
      );
    }
    default:
      return false;
  }
}

function checkAlterConstraint(
  judge: Judge,
  table: Table,
  { name, noInherit }: AlterationOf<'alterConstraint'>,
): void {
  if (noInherit) refuseIf(judge, table, 'partitioned', 'a NO INHERIT constraint');
  // A constraint trigger is a constraint too.
  const found = judge.catalog.object('trigger', name, table.id)
    ? undefined
    : findConstraint(judge, table, name);
  if (!found) return;
  if (noInherit !== undefined)
    judge.refuse(
      `\`${name}\` is no NOT NULL constraint, so it can't be made NO INHERIT or INHERIT`,
    );
  else if (!('references' in found))
    judge.refuseOn(
      { acceptedFrom: 'expression' in found ? 19 : undefined },
      `\`${name}\` is no foreign key, so it can't be altered`,
    );
  else if (found.parent !== undefined)
    judge.refuse(`\`${name}\` comes from the parent of ${named(table)}`, 'Alter it there.');
}

function checkOptions(judge: Judge, { table, index }: Relation, options: StorageOption[]): void {
  if (!judge.knows.key(table, index ?? table)) return;
  const isHeap = /^(table|materializedView)$/.test(table.kind);
  const fault = optionFault(index?.method ?? (isHeap ? 'table' : table.kind), options);
  if (fault) judge.refuse(fault.problem);
  if (!index && table.partitionBy && options.every(({ namespace }) => !namespace))
    judge.refuse(
      "a partitioned table can't have storage parameters",
      'Set them on each partition.',
    );
}

function checkTuning(
  judge: Judge,
  { table, index }: Relation,
  { target, feature }: AlterationOf<'tuneColumn'>,
): void {
  if (!index) {
    const column = typeof target === 'string' ? findColumn(judge, table, target) : undefined;
    return feature && checkFeature(judge, knownType(judge.session, column?.type), feature);
  }
  const key =
    index.keys[typeof target === 'number' ? target - 1 : index.columnNames.indexOf(target)];
  if (judge.knows.key(table, index) && (!key || keyColumn(key) !== undefined))
    judge.refuse(
      `column ${target} of \`${index.name}\` is no expression, and only those have statistics of their own`,
    );
}

/** The subcommands that change no definition, and that other relations than tables may take too. */
function checkSetting(judge: Judge, relation: Relation, alteration: Alteration): void {
  const { table, index } = relation;
  const notPartitioned = (what: string, versions?: Versions) =>
    index ?? refuseIf(judge, table, 'partitioned', what, versions);
  switch (alteration.kind) {
    case 'setOptions':
      return checkOptions(judge, relation, alteration.options);
    case 'tuneColumn':
      return checkTuning(judge, relation, alteration);
    case 'toggle': {
      const { object, name } = alteration;
      if (object === 'rule') requireKind(judge, relation, ['table']);
      return checkAlterObject(judge, altering(object, name, { table }));
    }
    case 'rewrite':
      if (alteration.clause === 'SET ACCESS METHOD')
        notPartitioned('SET ACCESS METHOD before version 17', { acceptedFrom: 17 });
      return;
    case 'setLogged':
      notPartitioned('SET LOGGED or UNLOGGED', { refusedFrom: 18 });
      return requireKind(judge, relation, ['table', 'sequence']);
    case 'clusterOn':
      notPartitioned('an index to cluster on');
      return alteration.index === undefined
        ? undefined
        : checkClustering(judge, table, alteration.index);
    case 'setRowSecurity':
    case 'setRowType':
    case 'alterConstraint':
      return requireKind(judge, relation, ['table']);
    case 'other':
      if (alteration.tablesOnly) requireKind(judge, relation, ['table']);
  }
}

/** The statement as a whole. The catalog then shows each subcommand that it applies to `checkAlteration`. */
export function checkAlterTable(judge: Judge, operation: OperationOf<'alterTable'>): void {
  const { relation, table: name, ifExists, cascade, alterations } = operation;
  const isType = relation === 'compositeType';
  const found =
    relation === 'table' || isType
      ? findRelation(judge, name, { optional: ifExists || isType })
      : checkRelation(judge, name, { expects: [relation], ifExists });
  if (!found) return;
  const { table, index } = found;
  if (isType && !cascade) refuseIf(judge, table, 'rowType', 'a change without CASCADE');
  if (altersTable(operation) && !index) return checkPendingEvents(judge, table);
  for (const alteration of alterations) checkSetting(judge, found, alteration);
  // ALTER TABLE takes an index, but only for what ALTER INDEX could do.
  const isForTables = (each: Alteration) =>
    !('lock' in each) &&
    each.kind !== 'rewrite' &&
    (each.kind !== 'attachPartition' || !table.partitionBy);
  if (
    index &&
    altersTable(operation) &&
    alterations.some(isForTables) &&
    judge.knows.key(table, index)
  )
    judge.refuse(`\`${name.name}\` is an index, not a table`);
}

export function checkAlteration(
  judge: Judge,
  { table, unaltered, alteration, only }: Part & { kind: 'alteration' },
): void {
  const { knows, catalog } = judge;
  checkSetting(judge, { table }, alteration);
  judge.origin = alteration.origin;
  if (!/^(table|foreignTable|compositeType)$/.test(table.kind)) {
    const changesShape =
      /^(add|drop)Column$|Constraint$|Partition$|nherit$|^setType|^setNotNull/.test(
        alteration.kind,
      );

    if (changesShape && knows.table(table)) {
      judge.refuse(`${named(table)} isn't a table`);
    }
    return;
  }
  const children = only ? catalog.childrenOf(table).filter((each) => knows.table(each)) : [];
  const versions =
    children.length > 0 &&
    table.kind !== 'compositeType' &&
    needsChildren(judge, table, children, alteration);
  if (versions)
    judge.refuse(
      `the change must reach the children of ${named(table)} too`,
      'Leave out ONLY.',
      versions,
    );
  if (/^(addColumn|dropColumn|setType|inherit)$/.test(alteration.kind))
    requireUntyped(judge, table);
  switch (alteration.kind) {
    case 'addColumn':
      return checkAddColumn(judge, table, alteration);
    case 'dropColumn':
      return checkDropColumn(
        judge,
        table,
        alteration,
        tablesLosing(judge.session, table, 'columns', alteration.column, only),
      );
    case 'addConstraint':
      if ('noInherit' in alteration.constraint && alteration.constraint.noInherit)
        refuseIf(judge, table, 'partitioned', 'a NO INHERIT constraint');
      return;
    case 'alterConstraint':
      return checkAlterConstraint(judge, table, alteration);
    case 'alterIdentity':
      requireGeneration(judge, table, alteration.column, 'identity');
      return refuseIf(judge, table, 'partition', 'an identity of its own', { refusedFrom: 17 });
    case 'setExpression':
      return checkSetExpression(judge, table, alteration);
    case 'setRowType':
      if (alteration.type) checkRowType(judge, table, alteration.type);
      else if (table.ofType === undefined && knows.allColumns(table))
        judge.refuse(`${named(table)} doesn't take its columns from a type`);
      return;
    case 'setDefault':
      return checkSetDefault(judge, table, alteration);
    case 'setType':
      return checkSetType(judge, table, alteration, unaltered);
    case 'addIdentity':
    case 'dropGeneration':
      return checkSetGeneration(judge, table, alteration);
    case 'setNotNull': {
      const column = findColumn(judge, table, alteration.column);
      if (alteration.notNull)
        return only
          ? undefined
          : checkAddNotNull(judge, table, alteration.column, { validates: true });
      return column && checkDropNotNull(judge, table, column);
    }
    case 'dropConstraint':
      return checkDropConstraint(judge, table, alteration);
    case 'validateConstraint': {
      const found = findConstraint(judge, table, alteration.name);
      if (found && 'method' in found)
        judge.refuse(`\`${found.name}\` is a key, which needs no validating`);
      else if (found?.notEnforced)
        judge.refuse(`\`${found.name}\` is NOT ENFORCED, so it can't be validated`);
      return;
    }
    case 'attachPartition': {
      const partition = findTable(judge, alteration.partition);
      if (partition) checkNewChild(judge, table, partition, true);
      return checkBound(judge, table, alteration.bound);
    }
    case 'detachPartition': {
      const partition = findTable(judge, alteration.partition);
      if (!table.partitionBy && knows.table(table))
        judge.refuse(`${named(table)} isn't partitioned`);
      const fallback = catalog.defaultPartitionOf(table);
      if (alteration.concurrently && fallback && knows.table(fallback))
        judge.refuse(
          `nothing can be detached concurrently beside the default partition ${named(fallback)}`,
        );
      if (partition && partition.partitionOf !== table.id && knows.table(partition)) {
        judge.refuse(`${named(partition)} isn't a partition of ${named(table)}`);
      }
      return;
    }
    case 'inherit':
    case 'noInherit': {
      const parent = findTable(judge, alteration.parent);
      if (parent && alteration.kind === 'inherit') checkNewChild(judge, parent, table, false);
      else if (parent && knows.table(table) && !table.inherits?.includes(parent.id)) {
        judge.refuse(`${named(table)} doesn't inherit from ${named(parent)}`);
      }
      return;
    }
    case 'replicaIdentity':
      if (typeof alteration.identity === 'object')
        checkReplicaIndex(judge, table, alteration.identity.index);
      return;
    case 'setLogged':
      return checkSetLogged(judge, table, alteration.logged);
  }
}
