/** Holds each operation against the schema, just before it is applied and just after. */
import { SYSTEM_COLUMNS } from '../../sql/demands/column-faults';
import type { Name, Operation, OperationOf } from '../../sql/operations';
import { TEMPORARY_SCHEMA } from '../catalog';
import { primaryKeyOf } from '../index-facts';
import type { Table } from '../model';
import { vetOwnCheck, vetUntyped } from './alterations';
import { vetColumnDefinition, vetOwnColumn } from './columns';
import { describeKey, keysReferencing, vetRelationDrop } from './dependants';
import { named, type Hearing } from './hearing';
import {
  vetAlteredIndex,
  vetAttachIndex,
  vetCreateIndex,
  vetDropIndex,
  vetReindex,
} from './indexes';
import { vetForeignPartition, vetInheritedColumns, vetKinship, vetSoleSource } from './inheritance';
import { findConstraint, vetConstraintName } from './keys';
import { keyOf } from './ledger';
import { findColumn, findRelation, findTable, requireSchema } from './lookups';
import { refuseDuplicate, vetIndexName, vetNewName } from './names';
import { vetSchemaDrop } from './objects/schemas';
import { vetMultirangeName, vetTypeDrop } from './own-types';
import { vetBound, vetPartitionKey } from './partitions';
import { vetPendingEvents } from './pending-events';
import { vetClustering } from './relations';
import { vetSequenceDrop } from './sequences';
import { vetRetypedExpressions, vetRetypedKeys } from './type-changes';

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
    !knows.name(
      name.name,
      session.catalog.ledger.removals.get(keyOf('table', undefined, name.name))?.site,
    )
  );
}

function vetCreateTable(hearing: Hearing, operation: OperationOf<'createTable'>): void {
  const { partitionOf, inherits, bound } = operation;
  const name = newName(operation);
  vetNewName(hearing, name, { relations: true, types: true, fillsShell: true });
  const parents = inherits
    .concat(partitionOf ?? [])
    .flatMap((each) => findTable(hearing, each) ?? []);
  if (new Set(parents).size < parents.length) hearing.refuse('it inherits from one table twice');
  for (const parent of parents) {
    vetKinship(hearing, parent, name.schema === TEMPORARY_SCHEMA, partitionOf !== undefined);
    if (bound) vetBound(hearing, parent, bound);
  }
  vetInheritedColumns(hearing, parents, operation);
  if (operation.relation === 'foreignTable' && partitionOf)
    for (const parent of parents) vetForeignPartition(hearing, parent);
  vetCopiedColumns(hearing, operation);
}

function vetCopiedColumns(
  hearing: Hearing,
  { elements, constraints, partitionBy, ofType }: OperationOf<'createTable'>,
): void {
  const { knows, session } = hearing;
  const names = new Set(elements.flatMap((each) => ('name' in each ? each.name : [])));
  const rowType = ofType && session.findComposite(ofType);
  let hasKey = constraints.some(({ kind }) => kind === 'primary');
  if (rowType) for (const name of names) findColumn(hearing, rowType, name);
  for (const like of elements.filter((each) => 'like' in each)) {
    const source = findTable(hearing, like.like);
    if (!source || !knows.table(source)) continue;
    const key = like.indexes ? primaryKeyOf(source) : undefined;
    if (source.kind === 'sequence') hearing.refuse(`${named(source)} is a sequence`);
    for (const { name } of source.columns.filter((each) => knows.column(source, each.name))) {
      if (names.has(name)) hearing.refuse(`LIKE already gives it the column \`${name}\``);
      names.add(name);
    }
    if (key && hasKey && knows.key(source, key))
      hearing.refuse(`LIKE gives it a second primary key, that of ${named(source)}`);
    hasKey ||= key !== undefined && knows.key(source, key);
    if (
      partitionBy &&
      like.constraints &&
      source.checks.some((check) => check.noInherit && knows.key(source, check))
    )
      hearing.refuse("a partitioned table can't have a NO INHERIT constraint");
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
  if (!table || table.kind === 'sequence') return;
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
  vetSoleSource(hearing, table, name);
  const old = hearing.knows.column(table, to);
  if (old) refuseDuplicate(hearing, `the column ${named(table, to)}`, to, old.site);
  if (SYSTEM_COLUMNS.has(to) && /able$/.test(table.kind))
    hearing.refuse(`\`${to}\` is the name of a system column`);
}

function vetMove(
  hearing: Hearing,
  { name, schema, ifExists }: OperationOf<'moveRelation' | 'moveType'>,
) {
  const table = findTable(hearing, name, ifExists);
  if (table ?? !ifExists) requireSchema(hearing, schema);
  // If it seems to be there already, it was created under a search path that the runner set.
  if (table?.schema === schema && !hearing.ledger.births.get(table.id)?.placed)
    hearing.knows.doubtName(name.name, []);
  if (!table || table.schema === schema || !hearing.knows.table(table)) return;
  for (const each of [table, ...table.indexes.filter((index) => hearing.knows.key(table, index))]) {
    const { id = 0 } =
      hearing.catalog.owner(schema, each.name) ??
      hearing.catalog.typeNamed(schema, each.name) ??
      {};
    if (hearing.ledger.births.get(id)?.placed)
      vetNewName(
        hearing,
        { schema, name: each.name },
        { relations: true, types: each === table && table.kind !== 'sequence' },
        true,
      );
  }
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
      vetAlteredIndex(hearing, operation);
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
      return vetTypeDrop(hearing, operation);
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
      const { session } = hearing;
      const { schema } =
        session.findType(operation.name, true) ?? session.findComposite(operation.name, true) ?? {};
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
      return vetNewName(hearing, operation.type, {
        relations: false,
        types: true,
        fillsShell: true,
      });
    case 'createBaseType':
      return vetNewName(hearing, operation.type, {
        relations: false,
        types: true,
        fillsShell: !operation.shell,
      });
    case 'createRange':
      vetNewName(hearing, operation.type, { relations: false, types: true, fillsShell: true });
      return vetMultirangeName(hearing, operation.multirange);
    case 'moveType':
      return requireSchema(hearing, operation.schema);
    case 'truncate':
      return vetTruncate(hearing, operation);
    case 'reindex':
      return vetReindex(hearing, operation);
    case 'lock':
    case 'analyze':
      return void tablesOf(operation.tables);
    case 'rewrite':
      for (const table of tablesOf(operation.tables))
        if (operation.command === 'CLUSTER') vetClustering(hearing, table, operation.index);
  }
}

/** For a table that has just been created, and so has all the columns that its definitions use. */
export function vetNewTable(
  hearing: Hearing,
  table: Table,
  { elements, partitionClasses }: OperationOf<'createTable'>,
): void {
  for (const element of elements)
    if ('name' in element) vetColumnDefinition(hearing, table, element);
  hearing.origin = undefined;
  vetPartitionKey(hearing, table, partitionClasses);
}

export function vetAlteredTable(
  hearing: Hearing,
  table: Table,
  { alterations }: OperationOf<'alterTable'>,
): void {
  for (const alteration of alterations) {
    hearing.origin = alteration.origin;
    if (alteration.kind !== 'setType') continue;
    vetRetypedKeys(hearing, table, alteration.column);
    vetRetypedExpressions(hearing, table, alteration.column);
  }
}
