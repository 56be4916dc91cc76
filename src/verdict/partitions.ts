/** Partition keys and bounds. */
import type { Table } from '../catalog/model';
import { named } from '../catalog/records';
import { columnNamed } from '../catalog/table-facts';
import type { KnownType } from '../catalog/typing/types';
import { UNKNOWN } from '../source/sql-text';
import { SYSTEM_COLUMNS } from '../sql/column-types';
import { bareColumn, columnsIn } from '../sql/expression';
import type { Expression, PartitionBound } from '../sql/operations';
import { checkExpression, typeOf } from './expressions';
import type { Judge } from './judge';
import { checkOperatorClass } from './operator-classes';

export function checkPartitionKey(
  judge: Judge,
  table: Table,
  classes: (string | undefined)[] = [],
): void {
  for (const [at, key] of (table.partitionBy ?? []).entries()) {
    const columns = columnsIn(key);
    const checked = checkExpression(judge, table, key, {
      ifMutable: (does) => `the partition key ${does}, and must be immutable`,
    });
    checkOperatorClass(
      judge,
      table.strategy === 'hash' ? 'hash' : 'btree',
      { operatorClass: classes[at] },
      checked?.type,
    );
    if (columns.length === 0) judge.refuse("a partition key can't be a constant");
    const odd = columns.find(
      (name) => SYSTEM_COLUMNS.has(name) || columnNamed(table, name)?.generatedFrom,
    );
    if (odd !== undefined)
      judge.refuse(`\`${odd}\` is a generated or system column, so it can't be in a partition key`);
  }
}

/** A bound's place on its scale, or NaN where its type or its form isn't followed. */
function position(value: Expression | undefined, type: KnownType | undefined): number {
  if (value?.kind === 'column') return value.name === 'minvalue' ? -Infinity : Infinity;
  if (value?.kind !== 'constant' || !type || value.value === null) return NaN;
  const text = String(value.value);
  if (/^(int|float|numeric)/.test(type.name) && type.category === 'N')
    return /^-?\d{1,15}$/.test(text) ? Number(text) : NaN;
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
    values.flatMap((each) =>
      each.kind === 'constant'
        ? Number.isNaN(position(each, types[0]))
          ? JSON.stringify(each.value)
          : String(position(each, types[0]))
        : [],
    );
  const taken = texts(b.values);
  return texts(a.values).some((text) => !text.includes(UNKNOWN) && taken.includes(text));
}

/** Checks the bound of a new partition against `parent` and its other partitions. */
export function checkBound(judge: Judge, parent: Table, bound: PartitionBound): void {
  const { catalog, knows } = judge;
  const { partitionBy: keys, strategy } = parent;
  if (!knows.table(parent)) return;
  if (!keys) return judge.refuse(`${named(parent)} isn't partitioned`);
  if (bound.kind === 'default' ? strategy === 'hash' : bound.kind !== strategy) {
    return judge.refuse(
      `${named(parent)} is partitioned by ${strategy ?? ''}, and takes no ${bound.kind} partition`,
    );
  }
  const types = keys.map((key) => typeOf(judge, parent, key));
  const rows =
    bound.kind === 'range'
      ? [bound.from, bound.to]
      : bound.kind === 'list'
        ? bound.values.map((value) => [value])
        : [];
  for (const row of rows) {
    if (row.length !== keys.length)
      judge.refuse('the bound needs one value for each partition column');
    row.forEach((value, at) => {
      if (bareColumn(value) === undefined)
        checkExpression(judge, parent, value, { storedAs: { type: types[at], what: 'the bound' } });
    });
  }
  if (bound.kind === 'range' && compare(bound.from, bound.to, types) >= 0) {
    judge.refuse("the partition's range is empty", 'FROM is inclusive and TO is not.');
  }
  for (const sibling of catalog.partitionsOf(parent)) {
    const other = sibling.bound;
    if (!other) continue;
    const moduli =
      bound.kind === 'hash' && other.kind === 'hash' ? [bound.modulus, other.modulus] : [1];
    if (Math.max(...moduli) % Math.min(...moduli) !== 0 && knows.table(sibling)) {
      judge.refuse(`one modulus must be a multiple of the other, here and in ${named(sibling)}`);
    } else if (overlaps(bound, other, types) && knows.table(sibling)) {
      judge.refuse(`the partition would overlap ${named(sibling)}`);
    }
  }
}
