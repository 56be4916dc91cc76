/** Indexes and constraints. */
import { SYSTEM_COLUMNS } from '../../sql/demands/table-faults';
import { columnsIn } from '../../sql/expression';
import type {
  ConstraintDefinition,
  IndexDefinition,
  IndexElement,
  KeyKind,
  OperationOf,
} from '../../sql/operations';
import { TEMPORARY_SCHEMA } from '../catalog';
import { referencedKey } from '../constraints';
import { expressionsOf, keyColumn, keyNames, primaryKeyOf } from '../index-facts';
import type { ForeignKey, Table } from '../model';
import { notNullConstraintNamed } from '../not-null';
import { columnNamed } from '../table-facts';
import { vetKeyDrop } from './dependants';
import { typeOf, vetExpression, vetFeature } from './expressions';
import { named, type Hearing } from './hearing';
import { vetCheckInFamily } from './inheritance';
import { keyOf } from './ledger';
import { findColumn, findRelation, findTable } from './lookups';
import { refuseDuplicate, vetIndexName } from './names';
import { didYouMean, nearest } from './nearest';
import { vetOperatorClass } from './operator-classes';
import { canReference, knownType } from './typing/types';

type Definition<Kind> = ConstraintDefinition & { kind: Kind };

export function constraintsOf({ indexes, foreignKeys, checks }: Table) {
  return [...indexes.filter(({ constraint }) => constraint), ...foreignKeys, ...checks];
}

/** The constraint, if it is sure to be there. One that is sure not to be is refused. */
export function findConstraint(hearing: Hearing, table: Table, name: string, optional = false) {
  const { knows, ledger } = hearing;
  const all = constraintsOf(table);
  const found = all.find((each) => each.name === name);
  if (found) return knows.key(table, found) && knows.name(name) ? found : undefined;
  // From version 18 a NOT NULL is a constraint with a name. An heir may have checks of its own.
  const mayBeUnseen =
    notNullConstraintNamed(table, name) !== undefined ||
    /_not_null\d*$/.test(name) ||
    table.inherits?.length;
  if (optional || mayBeUnseen || !knows.allKeys(table) || !knows.name(name)) return undefined;
  const removal = ledger.removals.get(keyOf('constraint', table.id, name));
  const names = all.map((each) => each.name);
  const has =
    names.length > 0 && names.length < 5 ? `It has \`${names.join('`, `')}\`.` : undefined;
  hearing.refuse(
    `${named(table)} has no constraint \`${name}\``,
    table.indexes.some((index) => index.name === name)
      ? 'That is an index, which DROP INDEX and ALTER INDEX take.'
      : ((removal && hearing.fate(removal)) ?? didYouMean(name, nearest(name, names)) ?? has),
  );
  return undefined;
}

export function vetConstraintName(hearing: Hearing, table: Table, name: string | undefined): void {
  const old = constraintsOf(table).find((each) => each.name === name);
  // A check merges with an inherited one of its name.
  const mayMerge = old && 'expression' in old && (table.partitionOf ?? table.inherits?.length);
  if (!old || mayMerge || !hearing.knows.key(table, old) || !hearing.knows.name(old.name)) return;
  refuseDuplicate(hearing, `the constraint \`${old.name}\` of ${named(table)}`, old.name, old.site);
}

function vetIndexDefinition(
  hearing: Hearing,
  table: Table,
  index: IndexDefinition,
  isKey: boolean,
) {
  const { method, keys, include, predicate } = index;
  const columns = [...expressionsOf(index).flatMap(columnsIn), ...include];
  const grounds = { aboutIndex: !isKey };
  const role = {
    grounds,
    ifMutable: (does: string) => `it ${does}, and an index may use only what is immutable`,
  };
  for (const { expression } of keys) vetExpression(hearing, table, expression, role);
  for (const name of include) findColumn(hearing, table, name);
  vetExpression(hearing, table, predicate, { ...role, isCondition: true });
  const system = columns.find((name) => SYSTEM_COLUMNS.has(name));
  if (system) hearing.refuse(`the system column \`${system}\` can't be indexed`);
  const virtual = columns.find(
    (name) => hearing.knows.column(table, name)?.generation === 'virtual',
  );
  if (virtual !== undefined) {
    const remedy = 'Make it STORED, or index its expression.';
    hearing.refuse(`the virtual column ${named(table, virtual)} can't be indexed`, remedy);
  }
  for (const key of keys) {
    const type = typeOf(hearing, table, key.expression);
    vetOperatorClass(hearing, method, key, type, grounds);
    if (key.collation) vetFeature(hearing, type, 'collation');
  }
  if (isKey && !index.unique && /^(gin|brin)$/.test(method))
    hearing.refuse(`${method} can't enforce an exclusion constraint`);
  const foreign = index.unique
    ? hearing.session.family(table).find(({ kind }) => kind === 'foreignTable')
    : undefined;
  if (foreign && table.partitionBy && hearing.knows.table(foreign))
    hearing.refuse(`the partition ${named(foreign)} is a foreign table, so no key can be enforced`);
}

export function vetCreateIndex(hearing: Hearing, operation: OperationOf<'createIndex'>): void {
  const table = findTable(hearing, operation.table);
  if (!table) return;
  if (!/^(table|materializedView)$/.test(table.kind) && hearing.knows.table(table)) {
    hearing.refuse(`${named(table)} isn't a table or a materialized view, so it can't be indexed`);
  }
  vetIndexDefinition(hearing, table, operation.index, false);
  if (!operation.ifNotExists) vetIndexName(hearing, table, operation.index.name);
}

export function vetDropIndex(hearing: Hearing, operation: OperationOf<'dropIndex'>): void {
  for (const name of operation.names) {
    const { table, index } = findRelation(hearing, name, { optional: true }) ?? {};
    if (!table || !index || !hearing.knows.key(table, index)) continue;
    if (index.parent !== undefined && operation.names.length === 1) {
      hearing.refuse(`\`${index.name}\` is part of a partitioned table's index`, 'Drop that one.');
    } else if (index.constraint) {
      hearing.refuse(
        `the index \`${index.name}\` belongs to a constraint of ${named(table)}`,
        'Use ALTER TABLE … DROP CONSTRAINT.',
      );
    }
    if (!operation.cascade) vetKeyDrop(hearing, table, index);
  }
}

function vetAdoptedIndex(hearing: Hearing, table: Table, name: string): void {
  const found = findRelation(hearing, { schema: table.schema, name }, { noun: 'index' });
  const index = found?.index;
  if (table.partitionBy) hearing.refuse("a partitioned table's key can't be made USING INDEX");
  if (!index || !hearing.knows.key(found.table, index)) return;
  const isRecollated = (key: IndexElement) =>
    key.collation &&
    key.collation !== (columnNamed(table, keyColumn(key))?.collation ?? 'default') &&
    !columnNamed(table, keyColumn(key))?.type?.id;
  const isPlain = index.keys.every(
    (key) =>
      keyColumn(key) &&
      !key.descending &&
      !key.nullsFirst &&
      !/pattern_ops$/.test(key.operatorClass ?? '') &&
      !isRecollated(key),
  );
  const flaw = (
    [
      [found.table.id !== table.id, 'is on another table'],
      [index.constraint, 'already belongs to a constraint'],
      [!index.unique, "isn't unique"],
      [index.predicate, 'is partial'],
      [!isPlain, 'has an expression, or an order of its own'],
    ] as const
  ).find(([applies]) => applies);
  if (flaw) hearing.refuse(`the index \`${name}\` ${flaw[1]}, so it can't become the key`);
}

function vetKey(hearing: Hearing, table: Table, key: Definition<KeyKind>): void {
  const primary = key.kind === 'primary' ? primaryKeyOf(table) : undefined;
  if (key.usingIndex === undefined) vetIndexDefinition(hearing, table, key.index, true);
  else vetAdoptedIndex(hearing, table, key.usingIndex);
  if (primary && hearing.knows.key(table, primary)) {
    hearing.refuse(
      `${named(table)} already has the primary key \`${primary.name}\``,
      'Drop that constraint first.',
      { duplicate: primary.name === key.name },
    );
  }
  if (key.name !== key.usingIndex) vetIndexName(hearing, table, key.name);
  if (key.kind === 'exclusion' && table.partitionBy) {
    const problem = 'an exclusion constraint on a partitioned table needs version 17';
    hearing.refuse(problem, undefined, { acceptedFrom: 17 });
  }
}

/** Each of a foreign key's columns must be comparable with the one that it refers to. */
export function vetKeyTypes(
  hearing: Hearing,
  table: Table,
  target: Table,
  { columns, referencedColumns }: Pick<ForeignKey, 'columns' | 'referencedColumns'>,
  remedy: string,
): void {
  const typeIn = (owner: Table, name?: string) =>
    knownType(hearing, hearing.knows.column(owner, name)?.type);
  columns.forEach((name, at) => {
    const other = referencedColumns[at] ?? '';
    const [own, key] = [typeIn(table, name), typeIn(target, other)];
    if (!own || !key || canReference(own, key)) return;
    hearing.refuse(
      `${named(table, name)} is ${own.text}, and a foreign key can't compare that with ` +
        `${named(target, other)}, which is ${key.text}`,
      remedy,
    );
  });
}

function vetForeignKey(hearing: Hearing, table: Table, key: Definition<'foreign'>, isNew: boolean) {
  const { columns, referencedColumns: written } = key;
  const target = findTable(hearing, key.references);
  for (const name of columns) findColumn(hearing, table, name);
  if ([...columns, ...written].some((name) => SYSTEM_COLUMNS.has(name))) {
    hearing.refuse("a foreign key can't use a system column");
  }
  if (key.notValid && table.partitionBy && !isNew) {
    const problem = 'a NOT VALID foreign key on a partitioned table needs version 18';
    hearing.refuse(problem, 'Add and validate it on each partition first.', { acceptedFrom: 18 });
  }
  if (!target) return;
  for (const name of written) findColumn(hearing, target, name);
  if (hearing.knows.table(target) && hearing.knows.table(table)) {
    const isTemporary = ({ schema }: Table) => schema === TEMPORARY_SCHEMA;
    if (target.kind !== 'table')
      hearing.refuse(`${named(target)} isn't a table, so no key can refer to it`);
    if (isTemporary(table) !== isTemporary(target) || (target.unlogged && !table.unlogged)) {
      hearing.refuse(`${named(table)} and ${named(target)} differ in being temporary or unlogged`);
    }
  }
  const index = referencedKey(target, written);
  if (!index && hearing.knows.allKeys(target)) {
    hearing.refuse(
      written.length === 0
        ? `${named(target)} has no primary key for the foreign key to refer to`
        : `no unique key matches ${named(target, ...written)}, which the foreign key refers to`,
      'It needs a primary key or a unique index on exactly those columns, not partial or deferrable.',
    );
    if (hearing.guard !== 'uncertain') hearing.knows.doubtKeys(target);
  }
  if (written.length === 0 && !(index && hearing.knows.key(target, index))) return;
  const referencedColumns = index && written.length === 0 ? keyNames(index) : written;
  if (written.length === 0 && index?.deferrable) {
    hearing.refuse(`the primary key of ${named(target)} is deferrable, so no key can refer to it`);
  }
  if (referencedColumns.length !== columns.length) {
    hearing.refuse(
      `${named(table, ...columns)} doesn't match the key ${named(target, ...referencedColumns)}`,
    );
  }
  vetKeyTypes(hearing, table, target, { columns, referencedColumns }, 'Give both one type.');
}

/** `isNew` says that the table is being created. */
export function vetConstraint(
  hearing: Hearing,
  table: Table,
  key: ConstraintDefinition,
  isNew = false,
): void {
  hearing.origin = key.origin;
  vetConstraintName(hearing, table, key.name);
  if (key.kind === 'check') vetCheckInFamily(hearing, table, key);
  if (key.kind === 'foreign') vetForeignKey(hearing, table, key, isNew);
  else if (key.kind === 'check')
    vetExpression(hearing, table, key.expression, { isCondition: true });
  else if (key.kind === 'notNull') findColumn(hearing, table, key.column);
  else vetKey(hearing, table, key);
}
