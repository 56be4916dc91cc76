/** The subcommands of ALTER TABLE, each against the table as those before it have left it. */
import type { Alteration, AlterationOf } from '../../sql/operations';
import { keyColumn } from '../index-facts';
import type { Table } from '../model';
import {
  parentsOf,
  vetAddColumn,
  vetDropColumn,
  vetDropNotNull,
  vetSetDefault,
  vetSetGeneration,
  vetSetType,
} from './columns';
import { dropUsers } from './definitions';
import { keysReferencing, vetKeyDrop } from './dependants';
import { named, type Hearing } from './hearing';
import { findConstraint } from './keys';
import { findColumn, findRelation, findTable } from './lookups';
import { vetAdoption, vetBound } from './partitions';

/** `verb` is what can be done to a check only in the table that it comes from. */
export function vetOwnCheck(hearing: Hearing, table: Table, name: string, verb: string): void {
  const has = (parent: Table) =>
    parent.checks.some((check) => check.name === name && hearing.knows.key(parent, check));
  const parent = parentsOf(hearing, table).find(has);
  if (parent) hearing.refuse(`\`${name}\` is inherited`, `${verb} it in ${named(parent)}.`);
}

export function vetUntyped(hearing: Hearing, table: Table): void {
  if (!hearing.ledger.births.get(table.id)?.typed || !hearing.knows.table(table)) return;
  hearing.refuse(`${named(table)} takes its columns from a type`, 'Alter the type, with CASCADE.');
}

function vetDropConstraint(
  hearing: Hearing,
  table: Table,
  alteration: AlterationOf<'dropConstraint'>,
) {
  const { name, ifExists, cascade } = alteration;
  const found = findConstraint(hearing, table, name, ifExists);
  if (!found) return;
  if ('expression' in found) vetOwnCheck(hearing, table, name, 'Drop');
  else if (found.parent !== undefined)
    hearing.refuse(`\`${name}\` comes from the parent of ${named(table)}`, 'Drop it there.');
  if ('method' in found && !cascade) vetKeyDrop(hearing, table, found);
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

/** What ONLY can't do to a table that has children. */
function needsChildren(table: Table, alteration: Alteration): boolean {
  if (alteration.kind === 'addColumn') return !alteration.ifNotExists;
  if (alteration.kind === 'setType') return true;
  const isCheck =
    alteration.kind === 'addConstraint' && /check|foreign/.test(alteration.constraint.kind);
  const isDrop = alteration.kind === 'dropColumn' && !alteration.ifExists;
  return table.partitionBy !== undefined && (isCheck || isDrop);
}

export function vetAlteration(
  hearing: Hearing,
  table: Table,
  alteration: Alteration,
  only: boolean,
): void {
  const { knows, catalog } = hearing;
  hearing.origin = alteration.origin;
  if (table.kind !== 'table') {
    const changesShape = /Column$|Constraint$|^setType|^setNotNull/.test(alteration.kind);
    if (changesShape && table.kind !== 'foreignTable' && knows.table(table)) {
      hearing.refuse(`${named(table)} isn't a table`);
    }
    return;
  }
  if (
    only &&
    needsChildren(table, alteration) &&
    catalog.childrenOf(table).some((each) => knows.table(each))
  ) {
    hearing.refuse(`the change must reach the children of ${named(table)} too`, 'Leave out ONLY.');
  }
  if (/^(addColumn|dropColumn|setType|inherit)$/.test(alteration.kind)) vetUntyped(hearing, table);
  switch (alteration.kind) {
    case 'addColumn':
      return vetAddColumn(hearing, table, alteration);
    case 'dropColumn':
      vetDropColumn(hearing, table, alteration);
      // The later subcommands find them gone.
      for (const member of alteration.cascade ? hearing.session.family(table) : [])
        dropUsers(hearing, member, alteration.column);
      return;
    case 'setDefault':
      return vetSetDefault(hearing, table, alteration);
    case 'setType':
      return vetSetType(hearing, table, alteration);
    case 'setGeneration':
      return vetSetGeneration(hearing, table, alteration);
    case 'setNotNull': {
      const column = findColumn(hearing, table, alteration.column);
      return column && !alteration.notNull ? vetDropNotNull(hearing, table, column) : undefined;
    }
    case 'dropConstraint':
      return vetDropConstraint(hearing, table, alteration);
    case 'validateConstraint': {
      const found = findConstraint(hearing, table, alteration.name);
      if (found && 'method' in found)
        hearing.refuse(`\`${found.name}\` is a key, which needs no validating`);
      return;
    }
    case 'attachPartition': {
      const partition = findTable(hearing, alteration.partition);
      if (partition) vetAdoption(hearing, table, partition, true);
      return vetBound(hearing, table, alteration.bound);
    }
    case 'detachPartition': {
      const partition = findTable(hearing, alteration.partition);
      if (
        partition &&
        partition.partitionOf !== table.id &&
        knows.table(partition) &&
        partition.kind === 'table'
      ) {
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
