/** Holds each operation against the schema, just before it is applied and just after. */
import { SYSTEM_COLUMNS } from '../../sql/demands/table-faults';
import type { Name, Operation, OperationOf } from '../../sql/operations';
import { TEMPORARY_SCHEMA } from '../catalog';
import { keyColumn } from '../index-facts';
import type { Table } from '../model';
import { vetOwnCheck, vetUntyped } from './alterations';
import { vetColumnDefinition, vetOwnColumn, vetRetypedKeys } from './columns';
import {
  describeKey,
  keysReferencing,
  vetRelationDrop,
  vetSchemaDrop,
  vetTypeDrop,
} from './dependants';
import { named, type Hearing } from './hearing';
import { findConstraint, vetConstraintName, vetCreateIndex, vetDropIndex } from './keys';
import { findColumn, findRelation, findTable, requireSchema } from './lookups';
import { refuseDuplicate, vetIndexName, vetNewName } from './names';
import { vetBound, vetKinship, vetPartitionKey } from './partitions';
import { vetPendingEvents } from './pending-events';
import { vetSequenceDrop } from './sequences';
import { isSame, knownType, writtenType } from './types';

const RELATIONS_AND_TYPES = { relations: true, types: true };

/** The name under which a statement creates a relation. */
export function newName(operation: OperationOf<'createTable' | 'createFromQuery'>): Name {
  const isTemporary =
    operation.kind === 'createTable' ? operation.persistence === 'temporary' : operation.temporary;
  return isTemporary ? { ...operation.table, schema: TEMPORARY_SCHEMA } : operation.table;
}

/** Whether IF NOT EXISTS may find the name taken, and then looks at nothing else. */
export function maySkip(
  { session, knows }: Hearing,
  operation: OperationOf<'createTable' | 'createFromQuery'>,
) {
  const name = newName(operation);
  if (!operation.ifNotExists) return false;
  return (
    session.catalog.owner(session.schemaFor(name), name.name) !== undefined ||
    !knows.name(name.name)
  );
}

function vetCreateTable(hearing: Hearing, operation: OperationOf<'createTable'>): void {
  const { partitionOf, inherits, elements, bound } = operation;
  const name = newName(operation);
  vetNewName(hearing, name, RELATIONS_AND_TYPES);
  const parents = inherits
    .concat(partitionOf ?? [])
    .flatMap((each) => findTable(hearing, each) ?? []);
  if (new Set(parents).size < parents.length) hearing.refuse('it inherits from one table twice');
  for (const parent of parents) {
    vetKinship(hearing, parent, name.schema === TEMPORARY_SCHEMA, partitionOf !== undefined);
    if (bound) vetBound(hearing, parent, bound);
  }
  for (const element of elements) {
    if ('like' in element) {
      const source = findTable(hearing, element.like);
      if (source?.kind === 'sequence' && hearing.knows.table(source))
        hearing.refuse(`${named(source)} is a sequence`);
      const twice = elements.find(
        (each) => 'name' in each && source && hearing.knows.column(source, each.name),
      );
      if (twice && 'name' in twice)
        hearing.refuse(`LIKE already gives it the column \`${twice.name}\``);
      continue;
    }
    for (const parent of parents) {
      const inherited = partitionOf
        ? findColumn(hearing, parent, element.name)
        : hearing.knows.column(parent, element.name);
      const [theirs, own] = [
        knownType(hearing, inherited?.type),
        writtenType(hearing, element.type),
      ];
      if (theirs && own && !isSame(theirs, own)) {
        hearing.refuse(
          `\`${element.name}\` is ${own.text}, but ${theirs.text} in ${named(parent)}`,
        );
      }
    }
  }
}

function vetRenameRelation(hearing: Hearing, { name, to, isTable }: OperationOf<'renameRelation'>) {
  const found = findRelation(hearing, name, { optional: true });
  if (!found) return;
  const { table, index } = found;
  const types = isTable && !index && table.kind !== 'sequence';
  if (index ? hearing.knows.key(table, index) : hearing.knows.table(table)) {
    vetNewName(hearing, { schema: table.schema, name: to }, { relations: true, types }, true);
  }
  if (index?.constraint) vetConstraintName(hearing, table, to);
}

function vetRenameInTable(
  hearing: Hearing,
  operation: OperationOf<'renameColumn' | 'renameConstraint'>,
) {
  const { kind, name, to, ifExists } = operation;
  const table = findTable(hearing, operation.table, ifExists);
  if (table?.kind !== 'table') return;
  if (kind === 'renameConstraint') {
    const found = findConstraint(hearing, table, name);
    if (found && 'expression' in found) vetOwnCheck(hearing, table, name, 'Rename');
    vetConstraintName(hearing, table, to);
    if (found && 'method' in found) vetIndexName(hearing, table, to);
    return;
  }
  vetUntyped(hearing, table);
  findColumn(hearing, table, name);
  vetOwnColumn(hearing, table, name, 'Rename');
  const old = hearing.knows.column(table, to);
  if (old) refuseDuplicate(hearing, `the column ${named(table, to)}`, to, old.site);
  if (SYSTEM_COLUMNS.has(to)) hearing.refuse(`\`${to}\` is the name of a system column`);
}

function vetMove(
  hearing: Hearing,
  { name, schema, ifExists }: OperationOf<'moveRelation' | 'moveType'>,
) {
  const table = findTable(hearing, name, ifExists);
  if (table ?? !ifExists) requireSchema(hearing, schema);
  // If it seems to be there already, it was created under a search path that the runner set.
  if (table?.schema === schema) hearing.knows.doubtName(name.name);
  if (!table || table.schema === schema || !hearing.knows.table(table)) return;
  if (!hearing.ledger.births.get(hearing.catalog.owner(schema, table.name)?.id ?? 0)?.qualified)
    return;
  vetNewName(hearing, { schema, name: table.name }, RELATIONS_AND_TYPES, true);
}

function vetTruncate(hearing: Hearing, { tables: names, cascade }: OperationOf<'truncate'>): void {
  const tables = names.flatMap((name) => findTable(hearing, name) ?? []);
  const emptied = new Set(
    tables.flatMap((table) => hearing.session.family(table)).map(({ id }) => id),
  );
  for (const table of tables.filter((each) => hearing.knows.table(each))) {
    const user = keysReferencing(hearing, table).find(({ from }) => !emptied.has(from.id));
    if (!/^(table|foreignTable)$/.test(table.kind)) hearing.refuse(`${named(table)} isn't a table`);
    if (user && !cascade) {
      hearing.refuse(
        `${describeKey(user)} refers to ${named(table)}`,
        'Truncate both in one statement, or use DELETE.',
      );
    }
    vetPendingEvents(hearing, table);
  }
}

function vetAttachIndex(hearing: Hearing, operation: OperationOf<'attachIndex'>): void {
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
  const differs =
    a.method !== b.method ||
    a.unique !== b.unique ||
    !a.predicate !== !b.predicate ||
    (a.constraint !== undefined && b.constraint === undefined) ||
    a.keys.map(keyColumn).join() !== b.keys.map(keyColumn).join();
  if (child.table.partitionOf !== parent.table.id) {
    hearing.refuse(`${named(child.table)} isn't a partition of ${named(parent.table)}`);
  } else if (isTaken) {
    hearing.refuse(`another index of ${named(child.table)} is attached to \`${a.name}\``);
  } else if (differs) {
    hearing.refuse(`\`${b.name}\` and \`${a.name}\` are defined differently`);
  }
}

function vetReindex(hearing: Hearing, { scope, name, concurrently }: OperationOf<'reindex'>): void {
  if (
    concurrently &&
    scope !== 'schema' &&
    /^pg_(class|catalog|toast)/.test(name?.schema ?? name?.name ?? '')
  ) {
    hearing.refuse("a system catalog can't be reindexed concurrently");
  }
  const found =
    name &&
    (scope === 'index' || scope === 'table') &&
    findRelation(hearing, name, { noun: scope });
  if (!found || !hearing.knows.key(found.table, found.index ?? found.table)) return;
  if (scope === 'index' ? !found.index : found.index)
    hearing.refuse(`\`${name.name}\` is no ${scope}`);
  if (concurrently && found.index?.constraint === 'exclusion') {
    hearing.refuse("an exclusion constraint's index can't be rebuilt concurrently");
  }
}

export function vetOperation(hearing: Hearing, operation: Operation): void {
  const tablesOf = (names: Name[], optional = false) =>
    names.flatMap((name) => findTable(hearing, name, optional) ?? []);
  switch (operation.kind) {
    case 'createTable':
      return maySkip(hearing, operation) ? undefined : vetCreateTable(hearing, operation);
    case 'createFromQuery': {
      const types = operation.relation !== 'sequence';
      if (!maySkip(hearing, operation))
        vetNewName(hearing, newName(operation), { relations: true, types });
      return;
    }
    case 'alterTable':
      [hearing.unaltered] = tablesOf([operation.table], operation.ifExists);
      return hearing.unaltered && vetPendingEvents(hearing, hearing.unaltered);
    case 'createIndex':
      vetCreateIndex(hearing, operation);
      return tablesOf([operation.table], true).forEach((table) => vetPendingEvents(hearing, table));
    case 'attachIndex':
      return vetAttachIndex(hearing, operation);
    case 'dropIndex':
      return vetDropIndex(hearing, operation);
    case 'dropRelation':
      if (operation.relation === 'sequence' && !operation.cascade)
        operation.names.forEach((name) => vetSequenceDrop(hearing, name));
      return operation.cascade
        ? undefined
        : vetRelationDrop(hearing, tablesOf(operation.names, true));
    case 'dropType':
      return operation.cascade ? undefined : vetTypeDrop(hearing, operation.names);
    case 'dropSchema':
      return operation.cascade
        ? undefined
        : operation.names.forEach((name) => vetSchemaDrop(hearing, name));
    case 'renameRelation':
      return vetRenameRelation(hearing, operation);
    case 'renameColumn':
    case 'renameConstraint':
      return vetRenameInTable(hearing, operation);
    case 'renameType': {
      const schema = hearing.session.findType(operation.name, true)?.schema;
      if (schema)
        vetNewName(
          hearing,
          { schema, name: operation.to },
          { relations: false, types: true },
          true,
        );
      return;
    }
    case 'moveRelation':
      return vetMove(hearing, operation);
    case 'createEnum':
    case 'createDomain':
      return vetNewName(hearing, operation.type, { relations: false, types: true });
    case 'truncate':
      return vetTruncate(hearing, operation);
    case 'reindex':
      return vetReindex(hearing, operation);
    case 'lock':
    case 'analyze':
    case 'rewrite':
      tablesOf(operation.tables);
  }
}

/** For a table that has just been created, and so has all the columns that its definitions use. */
export function vetNewTable(
  hearing: Hearing,
  table: Table,
  { elements }: OperationOf<'createTable'>,
): void {
  for (const element of elements)
    if ('name' in element) vetColumnDefinition(hearing, table, element);
  hearing.origin = undefined;
  vetPartitionKey(hearing, table);
}

export function vetAlteredTable(
  hearing: Hearing,
  table: Table,
  { alterations }: OperationOf<'alterTable'>,
): void {
  for (const alteration of alterations) {
    hearing.origin = alteration.origin;
    if (alteration.kind === 'setType') vetRetypedKeys(hearing, table, alteration.column);
  }
}
