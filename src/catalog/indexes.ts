/** Creates, attaches, rebuilds and drops indexes. */
import type { IndexDefinition, IndexElement, OperationOf } from '../sql/operations';
import { noteEnumUse } from './enum-values';
import {
  isIndexed,
  keyColumn,
  keyNames,
  predicateText,
  primaryKeyOf,
  replicaIndexOf,
  servesForeignKey,
} from './index-facts';
import type { Index, Site, Table } from './model';
import { chooseIndexName, indexColumnNames } from './names';
import type { Session } from './session';
import { columnNamed, isPublished } from './table-facts';
import { isBuiltIn } from './type-facts';

type NewIndex = IndexDefinition & Partial<Omit<Index, keyof IndexDefinition>>;

/** A column cast to its own type is just that column. */
function withoutIdleCast(table: Table, key: IndexElement): IndexElement {
  if (key.expression.kind !== 'cast') return key;
  const { type, args } = key.expression;
  const column = columnNamed(table, keyColumn({ expression: args[0] }));
  const isIdle = !type.array && type.modifiers.length === 0 && isBuiltIn(column?.type, type.name);
  return isIdle ? { ...key, expression: args[0] } : key;
}

function buildIndex({ catalog }: Session, table: Table, definition: NewIndex, site: Site): Index {
  const columnNames = definition.columnNames ?? indexColumnNames(definition);
  const name =
    definition.name ?? chooseIndexName(catalog, table, columnNames, definition.constraint);
  const keys = definition.keys.map((key) => withoutIdleCast(table, key));
  const { method, unique, nullsNotDistinct, include, predicate, temporal, operators } = definition;
  const { constraint, deferrable, invalid, parent, implied } = definition;
  return {
    id: catalog.next(),
    name,
    site,
    method,
    unique,
    nullsNotDistinct,
    keys,
    include,
    predicate,
    temporal,
    operators,
    columnNames,
    constraint,
    deferrable,
    invalid,
    parent,
    implied,
  };
}

/** Adds the index, and unless it is `invalid` gives each partition its part of it. */
export function addIndex(session: Session, table: Table, definition: NewIndex, site: Site): Index {
  const index = buildIndex(session, table, definition, site);
  const taken = session.findIndex({ schema: table.schema, name: index.name });
  if (taken?.table.schema === table.schema)
    removeIndexes(session, taken.table, [taken.index], site);
  session.update(table, ({ indexes }) => ({ indexes: [...indexes, index] }));
  if (!index.invalid) {
    for (const partition of session.catalog.partitionsOf(table)) {
      extendIndex(session, index, partition, site);
    }
  }
  return index;
}

export function updateIndex(session: Session, table: Table, { id }: Index, change: Partial<Index>) {
  return session.update(table, ({ indexes }) => ({
    indexes: indexes.map((index) => (index.id === id ? { ...index, ...change } : index)),
  }));
}

/** What CompareIndexInfo looks at. */
function shapeOf(index: Index): string {
  const { method, unique, nullsNotDistinct, keys, include } = index;
  const classes = keys.map(({ operatorClass, collation }) => [operatorClass, collation]);
  const parts = [method, unique, nullsNotDistinct, keyNames(index), classes, include];
  return JSON.stringify([...parts, predicateText(index)]);
}

/** The partition's own index that can serve as its part of the parent's. */
export function matchingIndex(index: Index, partition: Table): Index | undefined {
  return partition.indexes.find(
    (own) =>
      own.parent === undefined &&
      !own.invalid &&
      (!index.constraint || own.constraint) &&
      shapeOf(own) === shapeOf(index),
  );
}

/** Whether each partition has the index already, so that the parent's only adopts them. */
export function isPrebuilt(partitions: Table[], index: Index): boolean {
  return partitions.length > 0 && partitions.every((each) => matchingIndex(index, each));
}

/** Partitions that a function made are known only by later statements, and by a name like their parent's. */
function unseenPartitions({ catalog }: Session, parent: Table): Table[] {
  if (!parent.partitionBy) return [];
  return catalog.tables().filter(({ site, name }) => !site && name.startsWith(`${parent.name}_`));
}

export function extendIndex(session: Session, index: Index, partition: Table, site: Site): void {
  if (partition.kind === 'foreignTable') return;
  const own = matchingIndex(index, session.current(partition));
  const part = { ...index, name: undefined, parent: index.id, invalid: false };
  if (own) updateIndex(session, partition, own, { parent: index.id });
  else addIndex(session, partition, part, site);
}

/** A doubted index may be on another table, and that of a doubted table be gone already. */
export function noteIndexesGone(
  session: Session,
  indexes: readonly Index[],
  isSure = true,
  renamedTo?: string,
): void {
  for (const { name } of indexes) {
    const isKnown = isSure && session.knows.name(name);
    session.noteRemoval('table', name, { renamedTo });
    if (!isKnown) session.doubts.addName(name, ['keys']);
  }
}

/** Removes indexes from a table, with their parts in partitions and the foreign keys that rest on them. */
export function removeIndexes(session: Session, table: Table, dropped: Index[], site: Site): void {
  if (dropped.length === 0) return;
  const { catalog } = session;
  const ids = new Set<number | undefined>(dropped.map(({ id }) => id));
  const before = session.current(table);
  const after = { ...before, indexes: before.indexes.filter(({ id }) => !ids.has(id)) };
  const foreignKeys = before.foreignKeys.map((key) =>
    dropped.some((index) => servesForeignKey(index, key)) && !isIndexed(after, key)
      ? { ...key, uncoveredAt: site }
      : key,
  );
  const keyDroppedAt = ids.has(primaryKeyOf(before)?.id ?? 0) ? site : before.keyDroppedAt;
  session.save({ ...after, foreignKeys, keyDroppedAt });
  noteIndexesGone(session, dropped);

  const index = replicaIndexOf(before);
  if (index && ids.has(index.id) && index.parent === undefined) {
    const published = isPublished(catalog, before);
    session.record({
      kind: 'dropReplicaIdentity',
      site,
      table: before,
      key: index.name,
      published,
    });
  }
  for (const partition of catalog.partitionsOf(table)) {
    const parts = partition.indexes.filter(({ parent }) => ids.has(parent));
    removeIndexes(session, partition, parts, site);
  }
  if (!dropped.some(({ unique }) => unique)) return;
  for (const referencing of catalog.tablesReferencing(table)) {
    const kept = referencing.foreignKeys.filter(({ referencedIndex }) => !ids.has(referencedIndex));
    if (kept.length < referencing.foreignKeys.length) {
      session.lock(referencing, 'ACCESS EXCLUSIVE', false);
      session.save({ ...referencing, foreignKeys: kept });
    }
  }
}

export function createIndex(session: Session, operation: OperationOf<'createIndex'>): void {
  const { index: definition, concurrently, ifNotExists, only } = operation;
  const table = session.table(operation.table);
  const site = session.site();
  session.lock(table, concurrently ? 'SHARE UPDATE EXCLUSIVE' : 'SHARE');
  session.pendingEvents.delete(table.id);
  noteEnumUse(session, table, definition.predicate, site);

  // Without IF NOT EXISTS the statement worked all the same, so the name must have been free.
  const guarded = ifNotExists || session.step.block !== undefined;
  const exists = guarded && session.catalog.owner(table.schema, definition.name ?? '');
  const partitions = session.catalog.partitionsOf(table);
  const waits = only && partitions.length > 0;
  const index = exists
    ? buildIndex(session, table, definition, site)
    : addIndex(session, table, { invalid: waits, ...definition }, site);
  const parentOnly = only && (table.partitionBy !== undefined || !table.site);
  const adopts = isPrebuilt(
    partitions.length > 0 ? partitions : unseenPartitions(session, table),
    index,
  );
  const builds = !exists && !parentOnly && !operation.perChunk && !adopts;
  session.record({ kind: 'createIndex', site, table, index, concurrently, ifNotExists, builds });
}

export function dropIndex(session: Session, operation: OperationOf<'dropIndex'>): void {
  const { concurrently, ifExists } = operation;
  for (const name of operation.names) {
    const found = session.findIndex(name, !ifExists);
    const site = session.site();
    const gone = !found && session.wasRemoved(name);
    session.record({
      kind: 'dropIndex',
      site,
      name: name.name,
      ...found,
      concurrently,
      ifExists,
      gone,
    });
    if (!found) continue;
    session.lock(found.table, concurrently ? 'SHARE UPDATE EXCLUSIVE' : 'ACCESS EXCLUSIVE');
    removeIndexes(session, found.table, [found.index], site);
  }
}

/** A partitioned table's index becomes valid once every partition has attached a valid part. */
function validateIfComplete(session: Session, table: Table | undefined, id: number | undefined) {
  const index = table?.indexes.find((candidate) => candidate.id === id);
  if (!table || !index?.invalid) return;
  const complete = session.catalog
    .partitionsOf(table)
    .every(({ indexes }) => indexes.some((part) => part.parent === id && !part.invalid));
  if (!complete) return;
  updateIndex(session, table, index, { invalid: false });
  validateIfComplete(session, session.catalog.table(table.partitionOf), index.parent);
}

export function attachIndex(session: Session, operation: OperationOf<'attachIndex'>): void {
  const parent = session.findIndex(operation.parent, true);
  const child = session.findIndex(operation.child, true);
  if (!parent || !child) return;
  updateIndex(session, child.table, child.index, { parent: parent.index.id });
  validateIfComplete(session, parent.table, parent.index.id);
}

export function reindex(session: Session, operation: OperationOf<'reindex'>): void {
  const { scope, name, concurrently } = operation;
  const found = name && scope === 'index' ? session.findIndex(name, true) : undefined;
  let tables = found ? [found.table] : [];
  if (name && scope === 'table') tables = [session.table(name)];
  if (scope === 'schema' || scope === 'database') {
    tables = session.catalog
      .tables()
      .filter(
        ({ schema, indexes }) =>
          indexes.length > 0 && (scope !== 'schema' || schema === name?.name),
      );
  }
  for (const table of tables)
    session.lock(table, concurrently ? 'SHARE UPDATE EXCLUSIVE' : 'SHARE');
  const site = session.site();
  const index = found?.index;
  const partitioned = (scope === 'index' || scope === 'table') && !!tables[0]?.partitionBy;
  session.record({
    kind: 'reindex',
    site,
    scope,
    partitioned,
    name: name?.name,
    tables,
    index,
    concurrently,
  });
}
