/** Constraints, and the keys among them that have an index. */
import type { ConstraintDefinition, Expression, IndexElement, KeyKind } from '../../sql/operations';
import { keyColumn, primaryKeyOf } from '../index-facts';
import type { Table } from '../model';
import { notNullConstraintNamed } from '../not-null';
import { columnNamed } from '../table-facts';
import { vetExpression } from './expressions';
import { vetForeignKey } from './foreign-keys';
import { named, type Hearing } from './hearing';
import { vetIndexDefinition } from './indexes';
import { vetCheckInFamily } from './inheritance';
import { keyOf } from './ledger';
import { findRelation } from './lookups';
import { refuseDuplicate, vetIndexName } from './names';
import { didYouMean, nearest } from './nearest';
import { vetAddNotNull } from './not-null';
import { knownType } from './typing/types';

export type ConstraintOf<Kind> = ConstraintDefinition & { kind: Kind };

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

function vetAdoptedIndex(hearing: Hearing, table: Table, name: string, kind: KeyKind): void {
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
      !/pattern_ops$/.test(key.operatorClass ?? ''),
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
  if (index.keys.some(isRecollated))
    hearing.refuse(
      `the index \`${name}\` has a collation of its own, so it can't become the key`,
      undefined,
      { refusedFrom: 13 },
    );
  if (kind === 'primary' && index.nullsNotDistinct)
    hearing.refuse(
      `the index \`${name}\` is NULLS NOT DISTINCT, so it can't become a primary key`,
      undefined,
      { refusedFrom: 16 },
    );
}

function vetKey(hearing: Hearing, table: Table, key: ConstraintOf<KeyKind>): void {
  const primary = key.kind === 'primary' ? primaryKeyOf(table) : undefined;
  if (key.usingIndex === undefined) vetIndexDefinition(hearing, table, key.index, true);
  else vetAdoptedIndex(hearing, table, key.usingIndex, key.kind);
  if (primary && hearing.knows.key(table, primary)) {
    hearing.refuse(
      `${named(table)} already has the primary key \`${primary.name}\``,
      'Drop that constraint first.',
      { duplicate: primary.name === key.name },
    );
  }
  const names = key.index.keys.map(keyColumn);
  if (key.kind === 'primary')
    for (const name of names) if (name !== undefined) vetAddNotNull(hearing, table, name, {});
  const period =
    key.index.temporal && knownType(hearing, hearing.knows.column(table, names.at(-1))?.type);
  if (period && period.category !== 'R')
    hearing.refuse(`WITHOUT OVERLAPS takes a range, and not ${period.text}`);
  if (key.name !== key.usingIndex) vetIndexName(hearing, table, key.name);
  if (key.kind === 'exclusion' && table.partitionBy) {
    const problem = 'an exclusion constraint on a partitioned table needs version 17';
    hearing.refuse(problem, undefined, { acceptedFrom: 17 });
    const isCompared = (part: Expression) =>
      names.some(
        (name, at) =>
          name !== undefined &&
          name === keyColumn({ expression: part }) &&
          key.index.operators?.[at] === '=',
      );
    if (!table.partitionBy.every(isCompared) && hearing.knows.table(table))
      hearing.refuse(
        `an exclusion constraint must compare each column that ${named(table)} is partitioned by with =`,
      );
  }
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
  else if (key.kind === 'notNull') vetAddNotNull(hearing, table, key.column, key);
  else vetKey(hearing, table, key);
}
