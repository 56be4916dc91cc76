/** Partitions and inheritance. */
import { UNKNOWN } from '../../source/sql-text';
import { SYSTEM_COLUMNS } from '../../sql/demands/table-faults';
import { bareColumn, columnsIn } from '../../sql/expression';
import type { Expression, PartitionBound } from '../../sql/operations';
import { TEMPORARY_SCHEMA } from '../catalog';
import { keyNames, primaryKeyOf } from '../index-facts';
import type { Table } from '../model';
import { columnNamed } from '../table-facts';
import { NUMBER_TYPES } from './built-in-types';
import { mutabilityOf, vetAssignment, vetExpression } from './expressions';
import { named, type Hearing } from './hearing';
import { isSame, knownType, typeOf, type KnownType } from './types';

export function vetPartitionKey(hearing: Hearing, table: Table): void {
  for (const key of table.partitionBy ?? []) {
    const columns = columnsIn(key);
    vetExpression(hearing, table, key);
    const mutable = mutabilityOf(hearing, table, key);
    if (mutable)
      hearing.refuse(`the partition key ${mutable.does}, and must be immutable`, mutable.remedy);
    const type = typeOf(hearing, table, key);
    if (
      type &&
      !type.array &&
      /^(json|xml|point)$/.test(type.name) &&
      !hearing.catalog.facts.hasOwnOperatorClasses
    ) {
      hearing.refuse(`${type.text} has no operator class to partition by`);
    }
    if (key.kind === 'constant') hearing.refuse("a partition key can't be a constant");
    const odd = columns.find(
      (name) => SYSTEM_COLUMNS.has(name) || columnNamed(table, name)?.generatedFrom,
    );
    if (odd !== undefined)
      hearing.refuse(
        `\`${odd}\` is a generated or system column, so it can't be in a partition key`,
      );
  }
}

/** A bound's place on its scale, or NaN where its type or its form isn't followed. */
function position(value: Expression | undefined, type: KnownType | undefined): number {
  if (value?.kind === 'column') return value.name === 'minvalue' ? -Infinity : Infinity;
  if (value?.kind !== 'constant' || !type || value.value === null) return NaN;
  const text = String(value.value);
  if (NUMBER_TYPES.has(type.name)) return /^-?\d{1,15}$/.test(text) ? Number(text) : NaN;
  const isDay =
    /^(date|timestamp)/.test(type.name) && /^\d{4}-\d\d-\d\d( 00:00(:00)?)?$/.test(text);
  return isDay ? Date.parse(text.slice(0, 10)) : NaN;
}

/** Negative where the first bound lies before the second, and NaN where that can't be told. */
function compare(a: Expression[], b: Expression[], types: (KnownType | undefined)[]): number {
  for (const [at, type] of types.entries()) {
    const [left, right] = [position(a[at], type), position(b[at], type)];
    if (left !== right) return left - right;
    if (!Number.isFinite(left)) break;
  }
  return 0;
}

function overlaps(a: PartitionBound, b: PartitionBound, types: (KnownType | undefined)[]): boolean {
  if (a.kind === 'range' && b.kind === 'range') {
    return compare(a.from, b.to, types) < 0 && compare(b.from, a.to, types) < 0;
  }
  if (a.kind === 'hash' && b.kind === 'hash') {
    const modulus = Math.min(a.modulus, b.modulus);
    return a.remainder % modulus === b.remainder % modulus;
  }
  if (a.kind !== 'list' || b.kind !== 'list') return a.kind === b.kind;
  const texts = (values: Expression[]) =>
    values.flatMap((each) => (each.kind === 'constant' ? JSON.stringify(each.value) : []));
  const taken = texts(b.values);
  return texts(a.values).some((text) => !text.includes(UNKNOWN) && taken.includes(text));
}

/** For a table that is to become a partition of `parent`. */
export function vetBound(hearing: Hearing, parent: Table, bound: PartitionBound): void {
  const { catalog, ledger, knows } = hearing;
  const { partitionBy: keys, strategy } = parent;
  if (!knows.table(parent)) return;
  if (!keys) return hearing.refuse(`${named(parent)} isn't partitioned`);
  if (bound.kind === 'default' ? strategy === 'hash' : bound.kind !== strategy) {
    return hearing.refuse(
      `${named(parent)} is partitioned by ${strategy ?? ''}, and takes no ${bound.kind} partition`,
    );
  }
  const types = keys.map((key) => typeOf(hearing, parent, key));
  const rows =
    bound.kind === 'range'
      ? [bound.from, bound.to]
      : bound.kind === 'list'
        ? bound.values.map((value) => [value])
        : [];
  for (const row of rows) {
    if (row.length !== keys.length)
      hearing.refuse('the bound needs one value for each partition column');
    row.forEach((value, at) => {
      if (bareColumn(value) === undefined)
        vetAssignment(hearing, parent, value, types[at], 'the bound');
    });
  }
  if (bound.kind === 'range' && compare(bound.from, bound.to, types) >= 0) {
    hearing.refuse("the partition's range is empty", 'FROM is inclusive and TO is not.');
  }
  for (const sibling of catalog.partitionsOf(parent)) {
    const other = ledger.bounds.get(sibling.id);
    if (!other) continue;
    const moduli =
      bound.kind === 'hash' && other.kind === 'hash' ? [bound.modulus, other.modulus] : [1];
    if (Math.max(...moduli) % Math.min(...moduli) !== 0 && knows.table(sibling)) {
      hearing.refuse(`one modulus must be a multiple of the other, here and in ${named(sibling)}`);
    } else if (overlaps(bound, other, types) && knows.table(sibling)) {
      hearing.refuse(`the partition would overlap ${named(sibling)}`);
    }
  }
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
    const [wanted, type] = [theirs, own].map((each) => knownType(hearing, each.type));
    if (wanted && type && !isSame(wanted, type)) {
      hearing.refuse(`${lacks} \`${name}\` is ${type.text} instead of ${wanted.text}`);
    }
    if (theirs.notNull && !own.notNull) hearing.refuse(`${lacks} \`${name}\` isn't NOT NULL`);
  }
  const extra = child.columns.find(
    ({ name }) => knows.column(child, name) && knows.lacksColumn(parent, name),
  );
  if (extra && asPartition) hearing.refuse(`${lacks} also has the column \`${extra.name}\``);
  const [theirs, own] = [parent, child].map(primaryKeyOf);
  if (
    asPartition &&
    theirs &&
    own &&
    knows.key(parent, theirs) &&
    knows.key(child, own) &&
    keyNames(theirs).join() !== keyNames(own).join()
  ) {
    hearing.refuse(`${lacks} has another primary key`);
  }
  const check = parent.checks.find(({ name }) => !child.checks.some((own) => own.name === name));
  if (check && knows.key(parent, check) && knows.allKeys(child)) {
    hearing.refuse(`${lacks} has no check called \`${check.name}\``);
  }
}
