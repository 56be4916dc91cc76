import { columnsIn } from '../sql/expression';
import type { AlterationOf, ConstraintDefinition, KeyKind } from '../sql/operations';
import { changeColumn } from './change-column';
import { submit } from './checking';
import { isStillEmpty } from './data';
import { noteEnumUse } from './enum-values';
import { keyColumn, keyNames, primaryKeyOf } from './index-facts';
import { addIndex, isPrebuilt, noteIndexesGone, removeIndexes, updateIndex } from './indexes';
import { keepInChildren, tablesLosing } from './inheritance';
import type { Check, ForeignKey, Site, Table } from './model';
import { useIndex, useTable } from './name-uses';
import { chooseConstraintName } from './names';
import {
  addNotNull,
  dropNotNull,
  notNullConstraintNamed,
  setNotNull,
  validateNotNull,
} from './not-null';
import type { Session } from './session';
import { constraintsOf, isPublished } from './table-facts';

type Definition<Kind> = ConstraintDefinition & { kind: Kind };

/** Where a constraint is added. */
export interface Addition {
  /** In CREATE TABLE, where there is nothing to check and NOT VALID is ignored. */
  withTable?: boolean;
  /** In the definition of a new column that is null in every row. */
  withEmptyColumn?: boolean;
  only?: boolean;
}

const hasConstraint = (table: Table, wanted: string | undefined) =>
  constraintsOf(table).some(({ name }) => name === wanted);

function addKey(
  session: Session,
  table: Table,
  key: Definition<KeyKind>,
  addition: Addition,
): void {
  const { kind: constraint, usingIndex, deferrable } = key;
  const site = session.site(key.origin);
  const replaced = constraint === 'primary' ? primaryKeyOf(table) : undefined;
  if (replaced && session.step.block) return;
  // The statement worked, so the old key went in a way that wasn't seen.
  if (replaced) removeIndexes(session, table, [replaced], site);

  const partitions = session.catalog.partitionsOf(table);
  let index = useIndex(session, table, usingIndex);
  if (index) {
    index = { ...index, name: key.name ?? index.name, constraint, deferrable, site };
    updateIndex(session, table, index, index);
  } else {
    const invalid = addition.only && partitions.length > 0;
    const name = key.name ?? usingIndex;
    index = addIndex(session, table, { name, constraint, deferrable, invalid, ...key.index }, site);
  }
  if (!addition.withTable) {
    const builds =
      usingIndex === undefined &&
      !(addition.only && table.partitionBy) &&
      !isPrebuilt(partitions, index);
    session.record({ kind: 'addKey', site, table, index, builds });
  }
  if (constraint !== 'primary') return;
  for (const column of keyNames(index)) {
    setNotNull(session, table, column, site, {
      cause: usingIndex === undefined ? 'newKey' : 'primaryKey',
      only: addition.only,
    });
  }
}

/** The unique index that a foreign key to these columns rests on. */
export function referencedKey(table: Table, columns: readonly string[]) {
  if (columns.length === 0) return primaryKeyOf(table);
  return table.indexes.find(
    ({ unique, predicate, deferrable, keys }) =>
      unique &&
      !predicate &&
      !deferrable &&
      keys.length === columns.length &&
      columns.every((column) => keys.some((key) => keyColumn(key) === column)),
  );
}

/** The partition's own foreign key that can serve as its part of the parent's. */
export function matchingKey(key: ForeignKey, partition: Table): ForeignKey | undefined {
  return partition.foreignKeys.find(
    ({ parent, references, columns, validated }) =>
      parent === undefined &&
      validated &&
      references === key.references &&
      columns.join('\0') === key.columns.join('\0'),
  );
}

/** Gives a partition, and its own, their part of the parent's foreign key. */
export function extendForeignKey(session: Session, key: ForeignKey, partition: Table): void {
  const table = session.current(partition);
  const own = matchingKey(key, table);
  if (own) {
    const foreignKeys = table.foreignKeys.map((each) =>
      each === own ? { ...own, parent: key.id } : each,
    );
    session.save({ ...table, foreignKeys });
    return;
  }
  const name = hasConstraint(table, key.name)
    ? chooseConstraintName(session.catalog, table, key.columns, 'fkey')
    : key.name;
  putForeignKey(session, table, { ...key, id: session.catalog.next(), name, parent: key.id });
}

function putForeignKey(session: Session, table: Table, key: ForeignKey): void {
  session.update(table, ({ foreignKeys }) => ({ foreignKeys: [...foreignKeys, key] }));
  for (const partition of session.catalog.partitionsOf(table)) {
    extendForeignKey(session, key, partition);
  }
}

function addForeignKey(
  session: Session,
  table: Table,
  definition: Definition<'foreign'>,
  { withTable, withEmptyColumn }: Addition,
): void {
  const { columns, referencedColumns, notValid, notEnforced } = definition;
  const referenced = useTable(session, definition.references);
  const index = referencedKey(referenced, referencedColumns);
  const site = session.site(definition.origin);
  const key: ForeignKey = {
    id: session.catalog.next(),
    name: definition.name ?? chooseConstraintName(session.catalog, table, columns, 'fkey'),
    site,
    columns,
    references: referenced.id,
    referencedIndex: index?.id,
    referencedColumns:
      index && referencedColumns.length === 0 ? keyNames(index) : referencedColumns,
    validated: !notEnforced && (withTable === true || !notValid),
    notEnforced,
    deferred: definition.deferred,
    acts: definition.onUpdate !== 'a' || definition.onDelete !== 'a',
  };
  session.lock(referenced, 'SHARE ROW EXCLUSIVE', false);
  const partitions = session.catalog.partitionsOf(table);
  const adopts = partitions.length > 0 && partitions.every((each) => matchingKey(key, each));
  putForeignKey(session, table, key);
  const scans = !notValid && !withEmptyColumn && !adopts;
  if (withTable) return;
  const onEmptyColumn = columns.some((column) => isStillEmpty(session, table, column));
  session.record({ kind: 'addForeignKey', site, table, key, referenced, scans, onEmptyColumn });
}

function addCheck(
  session: Session,
  table: Table,
  definition: Definition<'check'>,
  addition: Addition,
) {
  const { expression, notValid, noInherit, notEnforced } = definition;
  const site = session.site(definition.origin);
  const columns = columnsIn(expression);
  const name =
    definition.name ??
    chooseConstraintName(session.catalog, table, columns.length === 1 ? columns : [], 'check');
  const check: Check = {
    name,
    site,
    expression,
    validated: addition.withTable === true || !notValid,
    noInherit,
    notEnforced,
  };
  noteEnumUse(session, table, expression, site);
  for (const member of noInherit ? [table] : session.catalog.family(table)) {
    const own = member.id === table.id ? check : { ...check, inherited: true };
    if (!hasConstraint(member, name)) session.save({ ...member, checks: [...member.checks, own] });
  }
  if (addition.withTable) return;
  session.record({ kind: 'addCheck', site, table, check });
}

export function addConstraint(
  session: Session,
  target: Table,
  definition: ConstraintDefinition,
  addition: Addition,
): void {
  submit(session, {
    kind: 'constraint',
    table: session.current(target),
    constraint: definition,
    withTable: addition.withTable ?? false,
  });
  if (hasConstraint(session.current(target), definition.name)) {
    // A DO block may catch the error. Elsewhere the statement worked, so the name was free.
    if (session.step.block) return;
    dropConstraint(session, target, definition.name ?? '', session.site(definition.origin));
  }
  const table = session.current(target);
  switch (definition.kind) {
    case 'foreign':
      return addForeignKey(session, table, definition, addition);
    case 'check':
      return addCheck(session, table, definition, addition);
    case 'notNull':
      return addNotNull(session, table, definition, addition.withTable);
    default:
      return addKey(session, table, definition, addition);
  }
}

/** Removes foreign keys from a table, and their parts from its partitions. */
export function removeForeignKeys(session: Session, table: Table, dropped: ForeignKey[]): void {
  if (dropped.length === 0) return;
  const ids = new Set<number | undefined>(dropped.map(({ id }) => id));
  session.update(table, ({ foreignKeys }) => ({
    foreignKeys: foreignKeys.filter(({ id }) => !ids.has(id)),
  }));
  for (const { references } of dropped) {
    session.lock(session.catalog.table(references), 'ACCESS EXCLUSIVE', false);
  }
  for (const partition of session.catalog.partitionsOf(table)) {
    const parts = partition.foreignKeys.filter(({ parent }) => ids.has(parent));
    removeForeignKeys(session, partition, parts);
  }
}

/** Changes the check of that name in the table and in those that inherit it; undefined drops it. */
function changeCheck(
  session: Session,
  table: Table,
  name: string,
  change?: Partial<Check>,
  only = false,
): void {
  const isAlone = table.checks.some((check) => check.name === name && check.noInherit);
  const members = isAlone
    ? [table]
    : change
      ? session.catalog.family(table)
      : tablesLosing(session, table, 'checks', name, only);
  for (const member of members.map((each) => session.current(each))) {
    if (!member.checks.some((check) => check.name === name)) continue;
    const checks = member.checks.flatMap((check) =>
      check.name !== name ? check : change ? { ...check, ...change } : [],
    );
    session.save({ ...member, checks });
  }
}

function changeForeignKey(
  session: Session,
  table: Table,
  name: string,
  change: Partial<ForeignKey>,
) {
  session.update(table, ({ foreignKeys }) => ({
    foreignKeys: foreignKeys.map((key) => (key.name === name ? { ...key, ...change } : key)),
  }));
}

export function dropConstraint(
  session: Session,
  target: Table,
  name: string,
  site: Site,
  only = false,
): void {
  const table = session.current(target);
  const keys = table.indexes.filter((index) => index.constraint && index.name === name);
  if (hasConstraint(table, name)) session.noteRemoval('constraint', name, { place: table.id });
  for (const index of keys) session.record({ kind: 'dropKey', site, table, index });
  removeIndexes(session, table, keys, site);
  if (!table.site && !table.replicaIdentity && keys.length === 0 && name.endsWith('_pkey')) {
    const published = isPublished(session.catalog, table);
    session.record({ kind: 'dropReplicaIdentity', site, table, key: name, published });
  }
  removeForeignKeys(
    session,
    table,
    table.foreignKeys.filter((key) => key.name === name),
  );
  if (table.checks.some((check) => check.name === name))
    changeCheck(session, table, name, undefined, only);
  else if (keys.length === 0) {
    const required = notNullConstraintNamed(table, name);
    if (required)
      dropNotNull(session, only ? [table] : session.catalog.family(table), required.name);
  }
  if (only) keepInChildren(session, table, 'checks', name);
}

/** Only a foreign key can be deferred or switched off. Enforcing it checks every row. */
export function alterConstraint(
  session: Session,
  table: Table,
  { name, enforced, deferred, origin }: AlterationOf<'alterConstraint'>,
): void {
  const key = table.foreignKeys.find((candidate) => candidate.name === name);
  for (const member of key && deferred !== undefined ? session.catalog.family(table) : [])
    changeForeignKey(session, member, name, { deferred });
  if (!key || enforced === undefined || !key.notEnforced === enforced) return;
  const referenced = session.catalog.table(key.references);
  const site = session.site(origin);
  session.lock(referenced, enforced ? 'SHARE ROW EXCLUSIVE' : 'ACCESS EXCLUSIVE', false);
  if (enforced) session.record({ kind: 'enforceForeignKey', site, table, key, referenced });
  changeForeignKey(session, table, name, { notEnforced: !enforced, validated: enforced });
}

export function validateConstraint(session: Session, table: Table, name: string, site: Site): void {
  const key = table.foreignKeys.find((candidate) => candidate.name === name);
  const known = key ?? table.checks.find((candidate) => candidate.name === name);
  if (known?.validated) return;
  if (!known && notNullConstraintNamed(table, name))
    return validateNotNull(session, table, name, site);
  const referenced = session.catalog.table(key?.references);
  session.lock(referenced, 'ROW SHARE', false);
  session.record({ kind: 'validate', site, table, name, added: known?.site, referenced });
  if (key) changeForeignKey(session, table, name, { validated: true });
  else changeCheck(session, table, name, { validated: true });
}

export function renameConstraint(session: Session, table: Table, name: string, to: string): void {
  const index = table.indexes.find((each) => each.constraint && each.name === name);
  const required = notNullConstraintNamed(table, name);
  if (hasConstraint(table, name))
    session.noteRemoval('constraint', name, { place: table.id, renamedTo: to });
  if (index) noteIndexesGone(session, [index], true, to);
  if (index) updateIndex(session, table, index, { name: to });
  else if (required) changeColumn(session, [table], required.name, { notNullName: to });
  else if (table.checks.some((check) => check.name === name))
    changeCheck(session, table, name, { name: to });
  else changeForeignKey(session, table, name, { name: to });
}
