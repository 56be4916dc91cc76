import type { ConstraintDefinition, LikeClause, Name, OperationOf } from '../sql/operations';
import { TEMPORARY_SCHEMA } from './catalog';
import { defineColumn } from './columns';
import { addConstraint } from './constraints';
import { removeTable } from './drop';
import { checkEnumUse } from './enum-values';
import { keyNames, predicateText } from './index-facts';
import { addIndex } from './indexes';
import type { Check, Column, Site, Table } from './model';
import { createHypertable, joinPartition } from './partitions';
import { defineView, runQuery } from './queries';
import type { Session } from './session';
import { columnNamed } from './table-facts';
import { resolveType } from './type-facts';

/** Frees the name for a new relation. Returns false if the statement leaves the old one instead. */
function makeRoom(session: Session, name: Name, ifNotExists: boolean): boolean {
  const old = session.catalog.owner(session.schemaFor(name), name.name);
  if (old?.name !== name.name) return !(old && ifNotExists);
  // A DO block may catch the error. Elsewhere the statement worked, so the name was free.
  if (ifNotExists || session.step.block) return false;
  removeTable(session, old);
  return true;
}

function nameFor(name: Name, temporary: boolean): Name {
  return temporary ? { ...name, schema: TEMPORARY_SCHEMA } : name;
}

/** Without `like`, it is for a child of the column's table. */
function copyColumn(column: Column, site: Site, copied?: LikeClause): Column {
  const like: Partial<LikeClause> = copied ?? { defaults: true, generated: true };
  const { name, type, collation, generation } = column;
  const notNull = copied
    ? column.notNull
    : (column.notNull || !!column.notNullAddedAt) && !column.notNullAlone;
  const kept =
    generation === 'serial'
      ? like.defaults
      : generation === 'identity'
        ? like.identity
        : like.generated;
  const copy = {
    name,
    type,
    collation,
    notNull,
    site,
    inherited: !copied,
    default: like.defaults ? column.default : undefined,
  };
  return kept ? { ...copy, generation, generatedFrom: column.generatedFrom } : copy;
}

/** Adds a column, or merges it into an inherited one of the same name. */
function merge(columns: Map<string, Column>, column: Column): void {
  const old = columns.get(column.name);
  columns.set(
    column.name,
    old
      ? {
          ...column,
          type: column.type ?? old.type,
          collation: column.collation ?? old.collation,
          // With no type, it only adds options.
          inherited: column.inherited ?? !column.type,
          default: column.default ?? old.default,
          generation: column.generation ?? old.generation,
          generatedFrom: column.generatedFrom ?? old.generatedFrom,
          notNull: column.notNull || old.notNull,
        }
      : column,
  );
}

/** The primary key first, and a key written twice only once, as in transformIndexConstraints. */
export function distinctKeys(constraints: ConstraintDefinition[]): ConstraintDefinition[] {
  const written = constraints.filter((each) => 'index' in each);
  if (written.length < 2) return written;
  const keys = new Map<string, ConstraintDefinition>();
  const primaryFirst = written.toSorted(
    (a, b) => Number(b.kind === 'primary') - Number(a.kind === 'primary'),
  );
  for (const key of primaryFirst) {
    const { index, deferrable } = key;
    const { method, include, nullsNotDistinct, unique } = index;
    const shape = JSON.stringify([
      keyNames(index),
      predicateText(index),
      method,
      include,
      nullsNotDistinct,
      unique,
      deferrable,
    ]);
    const first = keys.get(shape);
    keys.set(shape, first ? { ...first, name: first.name ?? key.name } : key);
  }
  return [...keys.values()];
}

export function createTable(session: Session, operation: OperationOf<'createTable'>): void {
  const { elements, constraints, partitionOf, persistence } = operation;
  const name = nameFor(operation.table, persistence === 'temporary');
  if (!makeRoom(session, name, operation.ifNotExists)) return;
  const site = session.site();
  const parents = operation.inherits.concat(partitionOf ?? []).map((each) => session.table(each));
  const columns = new Map<string, Column>();
  const rowType = operation.ofType && session.findComposite(operation.ofType, true);
  for (const parent of parents) {
    session.lock(parent, partitionOf ? 'ACCESS EXCLUSIVE' : 'SHARE UPDATE EXCLUSIVE', false);
  }
  for (const parent of rowType ? [rowType] : parents) {
    for (const column of parent.columns) merge(columns, copyColumn(column, site));
  }
  const likes: (LikeClause & { source: Table })[] = [];
  for (const element of elements) {
    if ('like' in element) {
      const source = session.table(element.like);
      likes.push({ ...element, source });
      for (const column of source.columns) merge(columns, copyColumn(column, site, element));
    } else {
      merge(columns, defineColumn(session, element));
    }
  }
  const sources = [...parents, ...likes.map(({ source }) => source)];
  const checks = new Map<string, Check>();
  for (const check of parents.flatMap((parent) => parent.checks)) {
    if (!check.noInherit) checks.set(check.name, { ...check, validated: true, inherited: true });
  }
  for (const check of likes.flatMap((like) => (like.constraints ? like.source.checks : []))) {
    checks.set(check.name, { ...check, validated: true, inherited: false });
  }
  const table = session.save({
    ...session.blankTable(name, operation.relation, site),
    columns: [...columns.values()],
    checks: [...checks.values()],
    ofType: rowType?.id,
    moreColumns:
      (operation.ofType !== undefined && !rowType) ||
      sources.some(({ moreColumns }) => moreColumns),
    doubtful: likes.some(
      ({ indexes, source }) => indexes && (source.doubtful === true || !source.site),
    ),
    unlogged: persistence === 'unlogged',
    partitionBy: operation.partitionBy,
    strategy: operation.strategy,
    defaultPartition: operation.bound?.kind === 'default',
    inherits: partitionOf ? undefined : parents.map(({ id }) => id),
  });
  if (partitionOf && parents[0]) joinPartition(session, parents[0], table, site);
  for (const column of table.columns) {
    checkEnumUse(session, table, column.default, column.site ?? site, column.name);
  }

  // The order decides which of two equal generated names gets a number.
  const add = (definitions: ConstraintDefinition[]) => {
    for (const each of definitions) addConstraint(session, table, each, { withTable: true });
  };
  add(constraints.filter(({ kind }) => kind === 'check' || kind === 'notNull'));
  add(distinctKeys(constraints));
  for (const index of likes.flatMap((like) => (like.indexes ? like.source.indexes : []))) {
    const copy = { ...index, name: undefined, parent: undefined, invalid: false, implied: true };
    addIndex(session, table, copy, site);
  }
  add(constraints.filter(({ kind }) => kind === 'foreign'));

  if (operation.hypertableColumn !== undefined) {
    const time = [operation.hypertableColumn];
    createHypertable(session, {
      kind: 'createHypertable',
      table,
      columns: time,
      defaultIndexes: true,
    });
  }
}

/** CREATE TABLE AS, views, and the other relations whose columns aren't written out. */
export function createFromQuery(session: Session, operation: OperationOf<'createFromQuery'>): void {
  const { relation, columnNames, withData, query } = operation;
  const name = nameFor(operation.table, operation.temporary);
  const known = (names: Name[]) => names.flatMap((each) => session.findTable(each, true) ?? []);
  const reads = known(operation.reads);
  const site = session.site();
  let moreColumns = false as boolean;
  const columns = operation.columns
    .flatMap((column): Pick<Column, 'name' | 'type'>[] => {
      if ('allOf' in column) {
        const tables = known(column.allOf);
        moreColumns ||= tables.length < Math.max(1, column.allOf.length);
        moreColumns ||= tables.some((table) => table.moreColumns);
        return tables.flatMap((table) => table.columns);
      }
      const { from } = column;
      const type = column.type
        ? resolveType(session, column.type)
        : known(from?.tables ?? [])
            .map((table) => columnNamed(table, from?.column)?.type)
            .find(Boolean);
      return [{ name: column.name, type }];
    })
    .map(({ name, type }, at) => ({ name: columnNames[at] ?? name, type, notNull: false, site }));
  const shape = {
    columns: [...new Map(columns.map((column) => [column.name, column])).values()],
    moreColumns,
    reads: relation === 'table' ? undefined : reads.map(({ id }) => id),
    definition: relation === 'table' ? undefined : defineView(session, query),
  };
  if (!makeRoom(session, name, operation.ifNotExists)) {
    // For a view, `ifNotExists` stands for OR REPLACE.
    const old = relation === 'view' && operation.ifNotExists && session.findTable(name);
    if (old && old.kind === 'view') session.save({ ...old, ...shape });
    return;
  }
  if (withData && relation === 'table') runQuery(session, 'CREATE TABLE AS', query);
  if (withData && relation === 'materializedView')
    runQuery(session, 'CREATE MATERIALIZED VIEW', query);
  session.save({
    ...session.blankTable(name, relation, site),
    ...shape,
    filled: relation === 'table' && withData,
  });
}
