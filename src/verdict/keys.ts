/** Constraints, and the keys among them that have an index. */
import { keyColumn, primaryKeyOf } from '../catalog/index-facts';
import type { Table } from '../catalog/model';
import { didYouMean, nearest } from '../catalog/nearest';
import { notNullConstraintNamed } from '../catalog/not-null';
import { named } from '../catalog/records';
import { columnNamed, constraintsOf } from '../catalog/table-facts';
import { knownType } from '../catalog/typing/types';
import type { ConstraintDefinition, Expression, IndexElement, KeyKind } from '../sql/operations';
import { checkExpression } from './expressions';
import { parentsOf } from './family';
import { checkForeignKey } from './foreign-keys';
import { checkIndexDefinition } from './indexes';
import { checkConstraintMerge } from './inheritance';
import type { Judge } from './judge';
import { findRelation } from './lookups';
import { checkIndexName, refuseDuplicate } from './names';
import { checkAddNotNull } from './not-null';

export type ConstraintOf<Kind> = ConstraintDefinition & { kind: Kind };

/** The constraint, if it is sure to be there. One that is sure not to be is refused. */
export function findConstraint(judge: Judge, table: Table, name: string, optional = false) {
  const { knows, catalog } = judge;
  const all = constraintsOf(table);
  const found = all.find((each) => each.name === name);
  if (found) return knows.key(table, found) && knows.name(name) ? found : undefined;
  // From version 18 a NOT NULL is a constraint with a name. A child may have checks of its own.
  const mayBeUnseen =
    notNullConstraintNamed(table, name) !== undefined ||
    /_not_null\d*$/.test(name) ||
    table.inherits?.length;
  if (optional || mayBeUnseen || !knows.allKeys(table) || !knows.name(name)) return undefined;
  const removal = catalog.removal('constraint', name, table.id);
  const names = all.map((each) => each.name);
  const has =
    names.length > 0 && names.length < 5 ? `It has \`${names.join('`, `')}\`.` : undefined;
  judge.refuse(
    `${named(table)} has no constraint \`${name}\``,
    table.indexes.some((index) => index.name === name)
      ? 'That is an index, which DROP INDEX and ALTER INDEX take.'
      : ((removal && judge.describeRemoval(removal)) ??
          didYouMean(name, nearest(name, names)) ??
          has),
  );
  return undefined;
}

export function checkConstraintName(judge: Judge, table: Table, name: string | undefined): void {
  const old = constraintsOf(table).find((each) => each.name === name);
  // A check merges with an inherited one of its name.
  const mayMerge = old && 'expression' in old && (table.partitionOf ?? table.inherits?.length);
  if (!old || mayMerge || !judge.knows.key(table, old) || !judge.knows.name(old.name)) return;
  refuseDuplicate(judge, `the constraint \`${old.name}\` of ${named(table)}`, old.name, old.site);
}

function checkUsingIndex(judge: Judge, table: Table, name: string, kind: KeyKind): void {
  const found = findRelation(judge, { schema: table.schema, name }, { noun: 'index' });
  const index = found?.index;
  if (table.partitionBy) judge.refuse("a partitioned table's key can't be made USING INDEX");
  if (!index || !judge.knows.key(found.table, index)) return;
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
  if (flaw) judge.refuse(`the index \`${name}\` ${flaw[1]}, so it can't become the key`);
  if (index.keys.some(isRecollated))
    judge.refuseOn(
      { refusedFrom: 13 },
      `the index \`${name}\` has a collation of its own, so it can't become the key`,
    );
  if (kind === 'primary' && index.nullsNotDistinct)
    judge.refuseOn(
      { refusedFrom: 16 },
      `the index \`${name}\` is NULLS NOT DISTINCT, so it can't become a primary key`,
    );
}

function checkKey(judge: Judge, table: Table, key: ConstraintOf<KeyKind>): void {
  const primary = key.kind === 'primary' ? primaryKeyOf(table) : undefined;
  if (key.usingIndex === undefined) checkIndexDefinition(judge, table, key.index, true);
  else checkUsingIndex(judge, table, key.usingIndex, key.kind);
  if (primary && judge.knows.key(table, primary)) {
    judge.refuse(
      `${named(table)} already has the primary key \`${primary.name}\``,
      'Drop that constraint first.',
      { duplicate: primary.name === key.name },
    );
  }
  const names = key.index.keys.map(keyColumn);
  if (key.kind === 'primary')
    for (const name of names) if (name !== undefined) checkAddNotNull(judge, table, name, {});
  const period =
    key.index.temporal && knownType(judge.session, judge.knows.column(table, names.at(-1))?.type);
  if (period && period.category !== 'R')
    judge.refuse(`WITHOUT OVERLAPS takes a range, and not ${period.text}`);
  if (key.name !== key.usingIndex) checkIndexName(judge, table, key.name);
  if (key.kind === 'exclusion' && table.partitionBy) {
    const problem = 'an exclusion constraint on a partitioned table needs version 17';
    judge.refuseOn({ acceptedFrom: 17 }, problem);
    const isCompared = (part: Expression) =>
      names.some(
        (name, at) =>
          name !== undefined &&
          name === keyColumn({ expression: part }) &&
          key.index.operators?.[at] === '=',
      );
    if (!table.partitionBy.every(isCompared) && judge.knows.table(table))
      judge.refuse(
        `an exclusion constraint must compare each column that ${named(table)} is partitioned by with =`,
      );
  }
}

/** `isNew` says that the table is being created. */
export function checkConstraint(
  judge: Judge,
  table: Table,
  key: ConstraintDefinition,
  isNew = false,
): void {
  judge.origin = key.origin;
  checkConstraintName(judge, table, key.name);
  if (key.kind === 'check') checkConstraintMerge(judge, table, key);
  if (key.kind === 'foreign') checkForeignKey(judge, table, key, isNew);
  else if (key.kind === 'check')
    checkExpression(judge, table, key.expression, { isCondition: true });
  else if (key.kind === 'notNull') checkAddNotNull(judge, table, key.column, key);
  else checkKey(judge, table, key);
}

/** `verb` is what can be done to a check only in the table that it comes from. */
export function requireOwnCheck(judge: Judge, table: Table, name: string, verb: string): void {
  const has = (parent: Table) =>
    parent.checks.some(
      (check) => check.name === name && !check.noInherit && judge.knows.key(parent, check),
    );
  const parent = parentsOf(judge, table).find(has);
  if (parent) judge.refuse(`\`${name}\` is inherited`, `${verb} it in ${named(parent)}.`);
}
