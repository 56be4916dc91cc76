/** What a partition or an heir must have in common with its parents. */
import type { Versions } from '../../sql/demands/model';
import { walk } from '../../sql/expression';
import type {
  ColumnDefinition,
  ConstraintDefinition,
  Expression,
  OperationOf,
} from '../../sql/operations';
import { TEMPORARY_SCHEMA } from '../catalog';
import { keyNames, primaryKeyOf } from '../index-facts';
import type { Column, Table } from '../model';
import { named, type Hearing } from './hearing';
import { findColumn } from './lookups';
import { vetTriggersOfChild } from './objects/triggers';
import { isIdentical, knownType, writtenType, type KnownType } from './typing/types';

type Shape = Pick<Column, 'name' | 'collation' | 'generatedFrom' | 'default'> & {
  type: KnownType | undefined;
};

const shapeOf = (hearing: Hearing, column: Column): Shape => ({
  ...column,
  type: knownType(hearing, column.type),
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

export function parentsOf({ catalog, knows }: Hearing, table: Table): Table[] {
  const ids = knows.table(table) ? [table.partitionOf, ...(table.inherits ?? [])] : [];
  return ids.flatMap((id) => catalog.table(id) ?? []);
}

/** The partitioned tables above a partition, the nearest first. */
export function ancestorsOf(hearing: Hearing, table: Table): Table[] {
  const parent = hearing.knows.table(table) ? hearing.catalog.table(table.partitionOf) : undefined;
  return parent ? [parent, ...ancestorsOf(hearing, parent)] : [];
}

export function vetInheritedColumns(
  hearing: Hearing,
  parents: Table[],
  { elements, partitionOf }: OperationOf<'createTable'>,
): void {
  const own = new Map(
    elements.flatMap((each) => ('name' in each ? [[each.name, each] as const] : [])),
  );
  const seen = new Map<string, Shape>();
  for (const parent of parents) {
    if (partitionOf) for (const name of own.keys()) findColumn(hearing, parent, name);
    for (const column of parent.columns.filter(({ name }) => hearing.knows.column(parent, name))) {
      const { name } = column;
      const [theirs, earlier, written] = [shapeOf(hearing, column), seen.get(name), own.get(name)];
      const refuse = (flaw: string, versions?: Versions) =>
        hearing.refuse(
          `\`${name}\` must match that of ${named(parent)}, but ${flaw}`,
          undefined,
          versions,
        );
      const flaw =
        (earlier && difference(earlier, theirs)) ??
        (written && difference({ ...written, type: writtenType(hearing, written.type) }, theirs));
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
export function vetNewColumnInFamily(
  hearing: Hearing,
  table: Table,
  column: ColumnDefinition,
): void {
  const added = { ...column, type: writtenType(hearing, column.type) };
  for (const child of hearing.session
    .family(table)
    .slice(1)
    .filter((each) => hearing.knows.table(each))) {
    const own = hearing.knows.column(child, column.name);
    const flaw = own && difference(shapeOf(hearing, own), added);
    if (flaw) hearing.refuse(`${named(child, column.name)} must match the new column, but ${flaw}`);
    if (column.generation === 'identity') {
      hearing.refuse(
        `an identity column can't be added to ${named(table)}, which has children`,
        undefined,
        { acceptedFrom: table.partitionBy && 17 },
      );
    }
  }
}

/** A column can't be renamed or retyped where a child also has it from another table. */
export function vetSoleSource(hearing: Hearing, table: Table, name: string): void {
  const family = hearing.session.family(table);
  for (const child of family.slice(1)) {
    const other = parentsOf(hearing, child).find(
      (parent) => !family.some(({ id }) => id === parent.id) && hearing.knows.column(parent, name),
    );
    if (other) hearing.refuse(`${named(child)} also inherits \`${name}\` from ${named(other)}`);
  }
}

/** A check merges with one of its name in a parent or a child, if they are alike. */
export function vetCheckInFamily(
  hearing: Hearing,
  table: Table,
  check: ConstraintDefinition & { kind: 'check' },
): void {
  const relatives = check.noInherit ? [table] : hearing.session.family(table);
  for (const member of relatives) {
    const old = member.checks.find(({ name }) => name === check.name);
    if (!old || !hearing.knows.key(member, old)) continue;
    const isOwn = member.id === table.id;
    const clashes =
      differ(old.expression, check.expression) ||
      (isOwn
        ? check.noInherit || (check.notEnforced && !old.notEnforced)
        : old.noInherit === true || (!old.validated && !check.notValid));
    if (clashes)
      hearing.refuse(
        `\`${old.name}\` can't merge with the check of that name in ${named(member)}`,
        undefined,
        { duplicate: true },
      );
  }
}

export function vetForeignPartition(hearing: Hearing, parent: Table): void {
  if (parent.indexes.some((index) => index.unique && hearing.knows.key(parent, index)))
    hearing.refuse(
      `${named(parent)} has a unique index, so a foreign table can't be its partition`,
    );
}

export function vetKinship(
  hearing: Hearing,
  parent: Table,
  isTemporary: boolean,
  asPartition: boolean,
) {
  if (!hearing.knows.table(parent)) return;
  const differs = (parent.schema === TEMPORARY_SCHEMA) !== isTemporary;
  if (!/^(table|foreignTable)$/.test(parent.kind)) hearing.refuse(`${named(parent)} isn't a table`);
  if (differs && (asPartition || !isTemporary)) {
    hearing.refuse(`only one of ${named(parent)} and its child is temporary`);
  }
  if (!asPartition && (parent.partitionBy ?? parent.partitionOf)) {
    hearing.refuse(
      `${named(parent)} is partitioned or a partition, so no table can inherit from it`,
    );
  }
}

/** An existing table must already have all that it would get from its new parent. */
export function vetAdoption(
  hearing: Hearing,
  parent: Table,
  child: Table,
  asPartition: boolean,
): void {
  const { knows, session } = hearing;
  if (!knows.table(parent) || !knows.table(child)) return;
  const lacks = `${named(child)} must match ${named(parent)}, but`;
  vetKinship(hearing, parent, child.schema === TEMPORARY_SCHEMA, asPartition);
  if (!/^(table|foreignTable)$/.test(child.kind)) hearing.refuse(`${named(child)} isn't a table`);
  if (child.partitionOf !== undefined) hearing.refuse(`${named(child)} is already a partition`);
  if (session.family(child).some(({ id }) => id === parent.id)) {
    hearing.refuse(`${named(child)} would be its own ancestor`);
  }
  const hasHeirs = !child.partitionBy && hearing.catalog.childrenOf(child).length > 0;
  if (asPartition ? hasHeirs || child.inherits?.length : child.partitionBy) {
    hearing.refuse(`${named(child)} can't take part in both inheritance and partitioning`);
  }
  if (child.inherits?.includes(parent.id))
    hearing.refuse(`${named(child)} already inherits from ${named(parent)}`);
  for (const { name } of parent.columns) {
    const [theirs, own] = [knows.column(parent, name), knows.column(child, name)];
    if (theirs && knows.lacksColumn(child, name))
      hearing.refuse(`${lacks} has no column \`${name}\``);
    if (!theirs || !own) continue;
    const flaw = difference(shapeOf(hearing, own), shapeOf(hearing, theirs));
    if (flaw) hearing.refuse(`${lacks} \`${name}\` ${flaw}`);
    if (theirs.generatedFrom && !own.generatedFrom)
      hearing.refuse(`${lacks} \`${name}\` isn't generated`);
    if (own.generatedFrom && !theirs.generatedFrom)
      hearing.refuse(`${lacks} \`${name}\` is generated`, undefined, { refusedFrom: 16 });
    if (own.generatedFrom && theirs.generatedFrom) {
      if (own.generation !== theirs.generation)
        hearing.refuse(`${lacks} \`${name}\` is stored in only one of them`);
      if (differ(own.generatedFrom, theirs.generatedFrom))
        hearing.refuse(`${lacks} \`${name}\` has another expression`, undefined, {
          acceptedFrom: 16,
        });
    }
    if (asPartition && own.generation === 'identity')
      hearing.refuse(`${lacks} \`${name}\` is an identity column`, undefined, { refusedFrom: 17 });
    if (theirs.notNull && !theirs.notNullAlone && own.notNullAlone)
      hearing.refuse(`${lacks} the NOT NULL of \`${name}\` is NO INHERIT`);
    if (theirs.notNullAddedAt && !own.notNull && !own.notNullAddedAt)
      hearing.refuse(`${lacks} \`${name}\` isn't NOT NULL`);
    if (theirs.notNull && !theirs.notNullAlone && !own.notNull)
      hearing.refuse(`${lacks} \`${name}\` isn't NOT NULL`);
  }
  const extra = child.columns.find(
    ({ name }) => knows.column(child, name) && knows.lacksColumn(parent, name),
  );
  if (extra && asPartition) hearing.refuse(`${lacks} also has the column \`${extra.name}\``);
  for (const check of parent.checks.filter((each) => !each.noInherit && knows.key(parent, each))) {
    const own = child.checks.find(({ name }) => name === check.name);
    if (!own && knows.allKeys(child))
      hearing.refuse(`${lacks} has no check called \`${check.name}\``);
    if (
      own &&
      knows.key(child, own) &&
      (own.noInherit === true ||
        differ(own.expression, check.expression) ||
        (own.notEnforced === true && !check.notEnforced) ||
        (check.validated && !own.validated && !check.notEnforced))
    )
      hearing.refuse(`${lacks} its check \`${check.name}\` is another`);
  }
  vetTriggersOfChild(hearing, parent, child, asPartition);
  if (child.ofType !== undefined) hearing.refuse(`${named(child)} takes its columns from a type`);
  for (const member of asPartition
    ? session.family(child).filter((each) => knows.table(each))
    : []) {
    const [theirs, own] = [parent, member].map(primaryKeyOf);
    if (
      theirs &&
      own &&
      knows.key(parent, theirs) &&
      knows.key(member, own) &&
      keyNames(theirs).join() !== keyNames(own).join()
    )
      hearing.refuse(`${lacks} has another primary key`);
    if (member.kind === 'foreignTable') vetForeignPartition(hearing, parent);
    const key = parent.foreignKeys.find(
      (each) => each.references === member.id && knows.key(parent, each),
    );
    if (key)
      hearing.refuse(
        `${named(member)} can't be a partition of ${named(parent)}, whose key \`${key.name}\` refers to it`,
      );
  }
}
