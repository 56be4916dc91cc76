/** What a partition or an inheriting table must have in common with its parents. */
import { keyNames, primaryKeyOf } from '../catalog/index-facts';
import { TEMPORARY_SCHEMA, type Column, type Table } from '../catalog/model';
import { named } from '../catalog/records';
import { isIdentical, knownType, writtenType, type KnownType } from '../catalog/typing/types';
import { walk } from '../sql/expression';
import type { Versions } from '../sql/faults';
import type {
  ColumnDefinition,
  ConstraintDefinition,
  Expression,
  OperationOf,
} from '../sql/operations';
import { parentsOf } from './family';
import type { Judge } from './judge';
import { findColumn } from './lookups';
import { checkTriggersOfChild } from './triggers';

type Shape = Pick<Column, 'name' | 'collation' | 'generatedFrom' | 'default'> & {
  type: KnownType | undefined;
};

const shapeOf = (judge: Judge, column: Column): Shape => ({
  ...column,
  type: knownType(judge.session, column.type),
});

/** Two ways of writing an expression may mean the same, but not with other columns or constants. */
function differ(a: Expression, b: Expression): boolean {
  const [first, second] = [a, b].map((each) =>
    [...walk(each)]
      .flatMap((part) =>
        part.kind === 'column'
          ? part.name
          : part.kind === 'constant'
            ? String(Number(part.value))
            : [],
      )
      .sort(),
  );
  const operatorOf = (each: Expression) =>
    (each.kind === 'operator' && /^\W+$/.test(each.name) && each.name.replace('!=', '<>')) ||
    undefined;
  const [left, right] = [operatorOf(a), operatorOf(b)];
  return (
    [...new Set(first)].join() !== [...new Set(second)].join() ||
    (!!left && !!right && left !== right)
  );
}

/** How a column differs from the one that it would be merged with, as in "is text instead of integer". */
function difference(own: Shape, theirs: Shape): string | undefined {
  if (!own.type || !theirs.type) return undefined;
  if (!isIdentical(own.type, theirs.type))
    return `is ${own.type.text} instead of ${theirs.type.text}`;
  // A domain may have a collation of its own.
  const [first, second] = [own, theirs].map(({ collation }) => collation ?? 'default');
  return first !== second && own.type.written.id === undefined && own.type.name !== 'name'
    ? 'has another collation'
    : undefined;
}

export function checkInheritedColumns(
  judge: Judge,
  parents: Table[],
  { elements, partitionOf }: OperationOf<'createTable'>,
): void {
  const own = new Map(
    elements.flatMap((each) => ('name' in each ? [[each.name, each] as const] : [])),
  );
  const seen = new Map<string, Shape>();
  for (const parent of parents) {
    if (partitionOf) for (const name of own.keys()) findColumn(judge, parent, name);
    for (const column of parent.columns.filter(({ name }) => judge.knows.column(parent, name))) {
      const { name } = column;
      const [theirs, earlier, written] = [shapeOf(judge, column), seen.get(name), own.get(name)];
      const refuse = (flaw: string, versions?: Versions) =>
        judge.refuseOn(versions, `\`${name}\` must match that of ${named(parent)}, but ${flaw}`);
      const flaw =
        (earlier && difference(earlier, theirs)) ??
        (written &&
          difference({ ...written, type: writtenType(judge.session, written.type) }, theirs));
      const [first, second] = [earlier, theirs].map((each) => each?.generatedFrom ?? each?.default);
      if (flaw) refuse(flaw);
      if (earlier && !earlier.generatedFrom !== !theirs.generatedFrom)
        refuse('is generated in only one parent');
      if (first && second && differ(first, second) && !(written?.default ?? written?.generatedFrom))
        refuse('its parents give it different values');
      if (written && theirs.generatedFrom && (written.default ?? written.generation === 'identity'))
        refuse("isn't generated", { refusedFrom: partitionOf && 16 });
      if (written?.generatedFrom && theirs.generatedFrom && !partitionOf)
        refuse('has an expression of its own, which needs version 16', { acceptedFrom: 16 });
      if (written?.generatedFrom && !theirs.generatedFrom)
        refuse('is generated', { refusedFrom: 16 });
      if (
        written?.generatedFrom &&
        theirs.generatedFrom &&
        written.generation !== column.generation
      )
        refuse('is stored in only one of them');
      if (written?.notNullAlone && column.notNull && !column.notNullAlone)
        refuse('is NOT NULL with NO INHERIT');
      seen.set(name, earlier?.default ? earlier : theirs);
    }
  }
}

/** A new column merges with one of its name that a child has. */
export function checkNewColumnInFamily(judge: Judge, table: Table, column: ColumnDefinition): void {
  const added = { ...column, type: writtenType(judge.session, column.type) };
  for (const child of judge.catalog
    .family(table)
    .slice(1)
    .filter((each) => judge.knows.table(each))) {
    const own = judge.knows.column(child, column.name);
    const flaw = own && difference(shapeOf(judge, own), added);
    if (flaw) judge.refuse(`${named(child, column.name)} must match the new column, but ${flaw}`);
    if (column.generation === 'identity') {
      judge.refuseOn(
        { acceptedFrom: table.partitionBy && 17 },
        `an identity column can't be added to ${named(table)}, which has children`,
      );
    }
  }
}

/** A column can't be renamed or retyped where a child also has it from another table. */
export function checkSoleSource(judge: Judge, table: Table, name: string): void {
  const family = judge.catalog.family(table);
  for (const child of family.slice(1)) {
    const other = parentsOf(judge, child).find(
      (parent) => !family.some(({ id }) => id === parent.id) && judge.knows.column(parent, name),
    );
    if (other) judge.refuse(`${named(child)} also inherits \`${name}\` from ${named(other)}`);
  }
}

/** A check merges with one of its name in a parent or a child, if they are alike. */
export function checkConstraintMerge(
  judge: Judge,
  table: Table,
  check: ConstraintDefinition & { kind: 'check' },
): void {
  const relatives = check.noInherit ? [table] : judge.catalog.family(table);
  for (const member of relatives) {
    const old = member.checks.find(({ name }) => name === check.name);
    if (!old || !judge.knows.key(member, old)) continue;
    const isOwn = member.id === table.id;
    const clashes =
      differ(old.expression, check.expression) ||
      (isOwn
        ? check.noInherit || (check.notEnforced && !old.notEnforced)
        : old.noInherit === true || (!old.validated && !check.notValid));
    if (clashes)
      judge.refuseOn(
        { duplicate: true },
        `\`${old.name}\` can't merge with the check of that name in ${named(member)}`,
      );
  }
}

export function checkForeignPartition(judge: Judge, parent: Table): void {
  if (parent.indexes.some((index) => index.unique && judge.knows.key(parent, index)))
    judge.refuse(`${named(parent)} has a unique index, so a foreign table can't be its partition`);
}

export function checkParent(
  judge: Judge,
  parent: Table,
  isTemporary: boolean,
  asPartition: boolean,
) {
  if (!judge.knows.table(parent)) return;
  const differs = (parent.schema === TEMPORARY_SCHEMA) !== isTemporary;
  if (!/^(table|foreignTable)$/.test(parent.kind)) judge.refuse(`${named(parent)} isn't a table`);
  if (differs && (asPartition || !isTemporary)) {
    judge.refuse(`only one of ${named(parent)} and its child is temporary`);
  }
  if (!asPartition && (parent.partitionBy ?? parent.partitionOf)) {
    judge.refuse(`${named(parent)} is partitioned or a partition, so no table can inherit from it`);
  }
}

/** An existing table must already have all that it would get from its new parent. */
export function checkNewChild(
  judge: Judge,
  parent: Table,
  child: Table,
  asPartition: boolean,
): void {
  const { knows } = judge;
  if (!knows.table(parent) || !knows.table(child)) return;
  const mismatch = (flaw: string, versions?: Versions) =>
    judge.refuseOn(versions, `${named(child)} must match ${named(parent)}, but ${flaw}`);
  checkParent(judge, parent, child.schema === TEMPORARY_SCHEMA, asPartition);
  if (!/^(table|foreignTable)$/.test(child.kind)) judge.refuse(`${named(child)} isn't a table`);
  if (child.partitionOf !== undefined) judge.refuse(`${named(child)} is already a partition`);
  if (judge.catalog.family(child).some(({ id }) => id === parent.id)) {
    judge.refuse(`${named(child)} would be its own ancestor`);
  }
  const hasHeirs = !child.partitionBy && judge.catalog.childrenOf(child).length > 0;
  if (asPartition ? hasHeirs || child.inherits?.length : child.partitionBy) {
    judge.refuse(`${named(child)} can't take part in both inheritance and partitioning`);
  }
  if (child.inherits?.includes(parent.id))
    judge.refuse(`${named(child)} already inherits from ${named(parent)}`);
  for (const { name } of parent.columns) {
    const [theirs, own] = [knows.column(parent, name), knows.column(child, name)];
    if (theirs && knows.lacksColumn(child, name)) mismatch(`has no column \`${name}\``);
    if (!theirs || !own) continue;
    const flaw = difference(shapeOf(judge, own), shapeOf(judge, theirs));
    if (flaw) mismatch(`\`${name}\` ${flaw}`);
    if (theirs.generatedFrom && !own.generatedFrom) mismatch(`\`${name}\` isn't generated`);
    if (own.generatedFrom && !theirs.generatedFrom)
      mismatch(`\`${name}\` is generated`, { refusedFrom: 16 });
    if (own.generatedFrom && theirs.generatedFrom) {
      if (own.generation !== theirs.generation)
        mismatch(`\`${name}\` is stored in only one of them`);
      if (differ(own.generatedFrom, theirs.generatedFrom))
        mismatch(`\`${name}\` has another expression`, { acceptedFrom: 16 });
    }
    if (asPartition && own.generation === 'identity')
      mismatch(`\`${name}\` is an identity column`, { refusedFrom: 17 });
    if (theirs.notNull && !theirs.notNullAlone && own.notNullAlone)
      mismatch(`the NOT NULL of \`${name}\` is NO INHERIT`);
    if (theirs.notNullAddedAt && !own.notNull && !own.notNullAddedAt)
      mismatch(`\`${name}\` isn't NOT NULL`);
    if (theirs.notNull && !theirs.notNullAlone && !own.notNull)
      mismatch(`\`${name}\` isn't NOT NULL`);
  }
  const extra = child.columns.find(
    ({ name }) => knows.column(child, name) && knows.lacksColumn(parent, name),
  );
  if (extra && asPartition) mismatch(`also has the column \`${extra.name}\``);
  for (const check of parent.checks.filter((each) => !each.noInherit && knows.key(parent, each))) {
    const own = child.checks.find(({ name }) => name === check.name);
    if (!own && knows.allKeys(child)) mismatch(`has no check called \`${check.name}\``);
    if (
      own &&
      knows.key(child, own) &&
      (own.noInherit === true ||
        differ(own.expression, check.expression) ||
        (own.notEnforced === true && !check.notEnforced) ||
        (check.validated && !own.validated && !check.notEnforced))
    )
      mismatch(`its check \`${check.name}\` is another`);
  }
  checkTriggersOfChild(judge, parent, child, asPartition);
  if (child.ofType !== undefined) judge.refuse(`${named(child)} takes its columns from a type`);
  for (const member of asPartition
    ? judge.catalog.family(child).filter((each) => knows.table(each))
    : []) {
    const [theirs, own] = [parent, member].map(primaryKeyOf);
    if (
      theirs &&
      own &&
      knows.key(parent, theirs) &&
      knows.key(member, own) &&
      keyNames(theirs).join() !== keyNames(own).join()
    )
      mismatch(`has another primary key`);
    if (member.kind === 'foreignTable') checkForeignPartition(judge, parent);
    const key = parent.foreignKeys.find(
      (each) => each.references === member.id && knows.key(parent, each),
    );
    if (key)
      judge.refuse(
        `${named(member)} can't be a partition of ${named(parent)}, whose key \`${key.name}\` refers to it`,
      );
  }
}
