/** Follows the statements that create, rename, move and drop tables, views and sequences. */
import { tableName } from '../catalog';
import type { OperationOf, RelationKind } from '../sql/operations';
import type { Deploy } from './deploy';
import { storedColumn } from './formulas';
import { addConstraint, constraintIn, isNameTaken, missingIndex } from './members';
import { familyOf, keysTo, newRelation, type Column, type Relation } from './model';

export const NOUNS: Record<RelationKind, string> = {
  table: 'table',
  view: 'view',
  materializedView: 'materialized view',
  sequence: 'sequence',
  foreignTable: 'foreign table',
  compositeType: 'type',
};

type Creation = OperationOf<'createTable' | 'createFromQuery' | 'createSequence'>;

function defineTable(deploy: Deploy, table: Relation, operation: OperationOf<'createTable'>): void {
  const { elements, constraints, inherits, partitionOf, partitionBy } = operation;
  table.isPartitioned = partitionBy !== undefined;
  for (const name of partitionOf ? [partitionOf] : inherits) {
    const parent = deploy.relation(name);
    parent?.children.push(table);
  }
  const columns = elements.flatMap((element) => ('like' in element ? [] : element));
  table.columns = columns.map(({ name, notNull }) => storedColumn(name, { notNull }));
  for (const constraint of constraints) addConstraint(deploy, table, constraint);
}

export function createRelation(deploy: Deploy, operation: Creation): void {
  const { table: name, ifNotExists, relation } = operation;
  const isTemporary =
    'temporary' in operation ? operation.temporary : operation.persistence === 'temporary';
  const schema = isTemporary ? 'pg_temp' : deploy.schemaFor(name);
  if (schema !== 'pg_temp' && !deploy.database.schemas.has(schema))
    deploy.missing('schema', schema);
  const old = deploy.find({ schema, name: name.name });
  if (old && 'replace' in operation && operation.replace) old.reads = [];
  else if (isNameTaken(deploy, schema, name.name, ifNotExists)) return;
  if (old) return;
  const created = newRelation({
    schema,
    name: name.name,
    noun: NOUNS[relation],
    isPartial: true,
    isEmpty: true,
  });
  deploy.database.relations.add(created);
  if (operation.kind === 'createTable') defineTable(deploy, created, operation);
  if (operation.kind === 'createFromQuery' && operation.withData)
    created.gains = `the query ${deploy.current.place}`;
}

function remove(deploy: Deploy, relation: Relation, cascade: boolean): void {
  const { relations } = deploy.database;
  for (const each of familyOf(relation)) {
    if (!relations.delete(each)) continue;
    releaseFromViews(deploy, each, cascade);
  }
  for (const parent of relations) {
    if (!parent.children.includes(relation)) continue;
    parent.children = parent.children.filter((each) => each !== relation);
    if (!relation.isEmpty) parent.loses = `the DROP ${deploy.current.place}`;
  }
}

/** Drops the views that read a relation or a column, or reports that they are in the way. */
export function releaseFromViews(deploy: Deploy, read: Relation | Column, cascade: boolean): void {
  for (const view of deploy.database.relations) {
    if (!view.reads.includes(read)) continue;
    if (cascade) remove(deploy, view, true);
    else {
      const problem = `The ${view.noun} \`${tableName(view)}\` depends on \`${read.name}\`.`;
      deploy.drift('dependant', view.name, problem);
    }
  }
}

export function dropRelations(deploy: Deploy, dropped: Relation[], cascade: boolean): void {
  // What one statement drops doesn't stand in its own way.
  for (const each of dropped) each.reads = [];
  for (const each of dropped) remove(deploy, each, cascade);
  for (const parent of dropped) {
    for (const { child, key } of keysTo(deploy.database, parent)) {
      child.members = child.members.filter((each) => each !== key);
      const problem = `The foreign key \`${key.name}\` of \`${tableName(child)}\` refers to \`${tableName(parent)}\`.`;
      if (!cascade) deploy.drift('dependant', key.name, problem);
    }
  }
}

export function renameRelation(
  deploy: Deploy,
  { name, to, ifExists, relation }: OperationOf<'renameRelation'>,
): void {
  const index = deploy.findIndex(name);
  const found = index ?? deploy.find(name);
  if (found) {
    if (!isNameTaken(deploy, found.schema, to)) (index?.index ?? found).name = to;
  } else if (relation === 'index' && !ifExists) {
    missingIndex(deploy, name.name);
    deploy.doubts.set(to, `it may be the index that is renamed ${deploy.current.place}`);
  } else if (relation === 'sequence' || name.name.endsWith('_seq')) {
    const schema = deploy.schemaFor(name);
    deploy.database.relations.add(newRelation({ schema, name: to, noun: 'sequence' }));
  } else if (relation !== 'index') {
    const assumed = deploy.relation(name, ifExists, NOUNS[relation]);
    if (assumed) assumed.name = to;
  }
}

export function renameMember(
  deploy: Deploy,
  { kind, table: owner, name, to, ifExists }: OperationOf<'renameColumn' | 'renameConstraint'>,
): void {
  const table = deploy.relation(owner, ifExists);
  if (!table) return;
  if (kind === 'renameConstraint') {
    const member = constraintIn(deploy, table, name);
    if (member && constraintIn(deploy, table, to, true)) deploy.exists('constraint', to);
    else if (member) member.name = to;
  } else if (deploy.column(table, name)) {
    if (table.columns.some((column) => column.name === to))
      return deploy.exists('column', to, `${tableName(table)}.${to}`);
    for (const { columns } of familyOf(table))
      for (const column of columns) if (column.name === name) column.name = to;
  }
}
