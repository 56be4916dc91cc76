/** The subcommands of ALTER TABLE, each against the table as those before it have left it. */
import type { Versions } from '../../sql/demands/model';
import type { Alteration, AlterationOf } from '../../sql/operations';
import { keyColumn } from '../index-facts';
import { losersOf } from '../inheritance';
import type { Table } from '../model';
import { notNullConstraintNamed } from '../not-null';
import { vetAddColumn, vetDropColumn, vetSetDefault } from './columns';
import { keysReferencing, vetKeyDrop } from './dependants';
import { vetSetExpression, vetSetGeneration } from './generated';
import { named, type Hearing } from './hearing';
import { parentsOf, vetAdoption } from './inheritance';
import { findConstraint } from './keys';
import { findColumn, findRelation, findTable } from './lookups';
import { vetAddNotNull, vetDropNotNull } from './not-null';
import { dropStatistics, dropUsers } from './objects/cascade';
import { vetRowType } from './own-types';
import { vetBound } from './partitions';
import { vetClustering } from './relations';
import { vetSetType } from './type-changes';

/** `verb` is what can be done to a check only in the table that it comes from. */
export function vetOwnCheck(hearing: Hearing, table: Table, name: string, verb: string): void {
  const has = (parent: Table) =>
    parent.checks.some(
      (check) => check.name === name && !check.noInherit && hearing.knows.key(parent, check),
    );
  const parent = parentsOf(hearing, table).find(has);
  if (parent) hearing.refuse(`\`${name}\` is inherited`, `${verb} it in ${named(parent)}.`);
}

export function vetUntyped(hearing: Hearing, table: Table): void {
  if (table.ofType === undefined || !hearing.knows.table(table)) return;
  hearing.refuse(`${named(table)} takes its columns from a type`, 'Alter the type, with CASCADE.');
}

function vetDropConstraint(
  hearing: Hearing,
  table: Table,
  alteration: AlterationOf<'dropConstraint'>,
) {
  const { name, ifExists, cascade } = alteration;
  const found = findConstraint(hearing, table, name, ifExists);
  const required = hearing.knows.column(table, notNullConstraintNamed(table, name)?.name);
  if (required && !found && (required.notNullName ?? !ifExists))
    vetDropNotNull(hearing, table, required, { refusedFrom: 18 });
  if (!found) return;
  if ('expression' in found) vetOwnCheck(hearing, table, name, 'Drop');
  else if (found.parent !== undefined)
    hearing.refuse(`\`${name}\` comes from the parent of ${named(table)}`, 'Drop it there.');
  if (!('method' in found)) return;
  if (cascade) dropUsers(hearing, table, { key: found.id });
  else vetKeyDrop(hearing, table, found);
}

function vetReplicaIndex(hearing: Hearing, table: Table, name: string): void {
  const { knows } = hearing;
  const found = findRelation(hearing, { schema: table.schema, name }, { noun: 'index' });
  const index = found?.index;
  if (!index || !knows.key(found.table, index)) return;
  const isOpen = (column?: string) => !column || knows.column(table, column)?.notNull === false;
  const suits =
    found.table.id === table.id && index.unique && !index.predicate && !index.deferrable;
  if (suits && !index.keys.map(keyColumn).some(isOpen)) return;
  hearing.refuse(
    `the index \`${name}\` can't be the replica identity of ${named(table)}`,
    'That must be unique, on plain NOT NULL columns, and neither partial nor deferrable.',
  );
}

function vetSetLogged(hearing: Hearing, table: Table, logged: boolean): void {
  const { catalog, knows } = hearing;
  const others = logged
    ? table.foreignKeys.flatMap(
        (key) => (knows.key(table, key) && catalog.table(key.references)) || [],
      )
    : keysReferencing(hearing, table).map(({ from }) => from);
  const other = others.find(
    (each) => each.id !== table.id && each.unlogged === logged && knows.table(each),
  );
  if (other)
    hearing.refuse(
      `a logged table can't refer to an unlogged one, and a key joins ${named(table)} to ${named(other)}`,
    );
}

/** Where ONLY can't do this to a table with these children, the versions in which it can't. */
function needsChildren(
  { knows }: Hearing,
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
    case 'setGeneration':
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

export function vetAlteration(
  hearing: Hearing,
  table: Table,
  alteration: Alteration,
  only: boolean,
): void {
  const { knows, catalog } = hearing;
  hearing.origin = alteration.origin;
  if (!/^(table|foreignTable|compositeType)$/.test(table.kind)) {
    const changesShape = /Column$|Constraint$|Partition$|nherit$|^setType|^setNotNull/.test(
      alteration.kind,
    );
    if (alteration.kind === 'clusterOn' && alteration.index !== undefined)
      vetClustering(hearing, table, alteration.index);
    if (changesShape && knows.table(table)) {
      hearing.refuse(`${named(table)} isn't a table`);
    }
    return;
  }
  const children = only ? catalog.childrenOf(table).filter((each) => knows.table(each)) : [];
  const versions =
    children.length > 0 &&
    table.kind !== 'compositeType' &&
    needsChildren(hearing, table, children, alteration);
  if (versions)
    hearing.refuse(
      `the change must reach the children of ${named(table)} too`,
      'Leave out ONLY.',
      versions,
    );
  if (/^(addColumn|dropColumn|setType|inherit)$/.test(alteration.kind)) vetUntyped(hearing, table);
  switch (alteration.kind) {
    case 'addColumn':
      return vetAddColumn(hearing, table, alteration);
    case 'dropColumn': {
      const { column, cascade } = alteration;
      const losers = losersOf(hearing.session, table, 'columns', column, only);
      vetDropColumn(hearing, table, alteration, losers);
      // The later subcommands find them gone.
      for (const member of losers) {
        dropStatistics(hearing, member, column);
        if (cascade) dropUsers(hearing, member, { column });
      }
      return;
    }
    case 'setExpression':
      return vetSetExpression(hearing, table, alteration);
    case 'setRowType':
      if (alteration.type) vetRowType(hearing, table, alteration.type);
      else if (table.ofType === undefined && knows.allColumns(table))
        hearing.refuse(`${named(table)} doesn't take its columns from a type`);
      return;
    case 'clusterOn':
      return alteration.index === undefined
        ? undefined
        : vetClustering(hearing, table, alteration.index);
    case 'setDefault':
      return vetSetDefault(hearing, table, alteration);
    case 'setType':
      return vetSetType(hearing, table, alteration);
    case 'setGeneration':
      return vetSetGeneration(hearing, table, alteration);
    case 'setNotNull': {
      const column = findColumn(hearing, table, alteration.column);
      if (alteration.notNull)
        return only
          ? undefined
          : vetAddNotNull(hearing, table, alteration.column, { validates: true });
      return column && vetDropNotNull(hearing, table, column);
    }
    case 'dropConstraint':
      return vetDropConstraint(hearing, table, alteration);
    case 'validateConstraint': {
      const found = findConstraint(hearing, table, alteration.name);
      if (found && 'method' in found)
        hearing.refuse(`\`${found.name}\` is a key, which needs no validating`);
      else if (found?.notEnforced)
        hearing.refuse(`\`${found.name}\` is NOT ENFORCED, so it can't be validated`);
      return;
    }
    case 'attachPartition': {
      const partition = findTable(hearing, alteration.partition);
      if (partition) vetAdoption(hearing, table, partition, true);
      return vetBound(hearing, table, alteration.bound);
    }
    case 'detachPartition': {
      const partition = findTable(hearing, alteration.partition);
      if (!table.partitionBy && knows.table(table))
        hearing.refuse(`${named(table)} isn't partitioned`);
      const fallback = catalog
        .partitionsOf(table)
        .find((each) => each.defaultPartition && knows.table(each));
      if (alteration.concurrently && fallback)
        hearing.refuse(
          `nothing can be detached concurrently beside the default partition ${named(fallback)}`,
        );
      if (partition && partition.partitionOf !== table.id && knows.table(partition)) {
        hearing.refuse(`${named(partition)} isn't a partition of ${named(table)}`);
      }
      return;
    }
    case 'inherit':
    case 'noInherit': {
      const parent = findTable(hearing, alteration.parent);
      if (parent && alteration.kind === 'inherit') vetAdoption(hearing, parent, table, false);
      else if (parent && knows.table(table) && !table.inherits?.includes(parent.id)) {
        hearing.refuse(`${named(table)} doesn't inherit from ${named(parent)}`);
      }
      return;
    }
    case 'replicaIdentity':
      if (typeof alteration.identity === 'object')
        vetReplicaIndex(hearing, table, alteration.identity.index);
      return;
    case 'setLogged':
      return vetSetLogged(hearing, table, alteration.logged);
  }
}
