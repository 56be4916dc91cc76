/** Applies CREATE TABLE, with what it inherits and copies. */
import type { ConstraintDefinition, LikeClause, OperationOf } from '../sql/operations';
import { submit } from './checking';
import { defineColumn } from './columns';
import { addConstraint } from './constraints';
import { isPartlyUnread } from './doubts';
import { noteEnumUse } from './enum-values';
import { keyNames, predicateText } from './index-facts';
import { addIndex } from './indexes';
import type { Check, Column, Site, Table } from './model';
import { newRelation, noteNewRelation } from './new-relations';
import { createHypertable, joinPartition } from './partitions';
import { noteSerial } from './sequences';
import type { Session } from './session';

/** Copies a column as a LIKE clause does, or without one as a child table inherits it. */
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
  const site = session.site();
  const blank = newRelation(session, operation, site);
  if (!blank) return;

  const server = session.catalog.object('server', operation.server ?? '');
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
    ...blank,
    dependencies: server && session.knows.object(server) ? [{ on: server.id }] : [],
    columns: [...columns.values()],
    checks: [...checks.values()],
    ofType: rowType?.id,
    moreColumns:
      (operation.ofType !== undefined && !rowType) ||
      sources.some(({ moreColumns }) => moreColumns),
    unlogged: persistence === 'unlogged',
    partitionBy: operation.partitionBy,
    strategy: operation.strategy,
    bound: operation.bound,
    defaultPartition: operation.bound?.kind === 'default',
    inherits: partitionOf ? undefined : parents.map(({ id }) => id),
  });
  const copiesUnseen = ({ indexes, source }: (typeof likes)[number]) =>
    indexes && (!source.site || isPartlyUnread(session.catalog, source));
  if (likes.some(copiesUnseen)) session.doubts.addUnread(table);
  if (partitionOf && parents[0]) joinPartition(session, parents[0], table, site);
  for (const column of table.columns) {
    noteEnumUse(session, table, column.default, column.site ?? site, column.name);
    noteSerial(session, table, column);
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

  noteNewRelation(session, operation, table);
  // What it took from a table in doubt is in doubt too.
  for (const source of operation.ofType ? [rowType] : sources) {
    if (!source || !session.knows.allColumns(source)) session.doubts.addTable(table);
    else if (!session.knows.allKeys(source)) session.doubts.addKeys(table);
  }
  submit(session, { kind: 'created', table: session.current(table), operation });
}
