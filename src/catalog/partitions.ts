/** Attaches and detaches partitions, and makes TimescaleDB's hypertables. */
import {
  allowedValues,
  bareColumn,
  bareConstant,
  columnsIn,
  isOperator,
  notNullColumn,
} from '../sql/expression';
import type { AlterationOf, Expression, OperationOf, PartitionBound } from '../sql/operations';
import { changeColumn } from './change-column';
import { extendForeignKey, matchingKey } from './constraints';
import { isPartlyUnread } from './doubts';
import { keyNames } from './index-facts';
import { addIndex, extendIndex, matchingIndex } from './indexes';
import { keepAfterLeaving } from './inheritance';
import type { Site, Table } from './model';
import { useTable } from './name-uses';
import type { Session } from './session';
import { columnNamed, mayHoldRows, provenConditions } from './table-facts';

/** The scan is taken to be spared by any check on the partition key that the parent doesn't have. */
function noteDefaultPartition(session: Session, parent: Table, site: Site): void {
  const partition = session.catalog.defaultPartitionOf(parent);
  if (!partition) return;
  session.lock(partition, 'ACCESS EXCLUSIVE', false);
  const key = parent.partitionBy?.flatMap(columnsIn) ?? [];
  const own = partition.checks.filter(
    ({ name }) => !parent.checks.some((each) => each.name === name),
  );
  const isProven = provenConditions({ ...partition, checks: own }).some(
    (term) => !notNullColumn(term) && columnsIn(term).some((column) => key.includes(column)),
  );
  if (!isProven) session.record({ kind: 'scanDefaultPartition', site, partition });
}

/** Makes the table a partition, with its part of each of the parent's indexes and foreign keys. */
export function joinPartition(session: Session, parent: Table, table: Table, site: Site): void {
  if (session.catalog.family(table).some(({ id }) => id === parent.id)) return;
  noteDefaultPartition(session, parent, site);
  const partition = session.update(table, () => ({ partitionOf: parent.id }));
  for (const index of parent.indexes) extendIndex(session, index, partition, site);
  for (const key of parent.foreignKeys) extendForeignKey(session, key, partition);
}

/** Orders two constants of one column: as numbers, or as ISO dates and times, which sort as text. */
function compare(a: Expression | undefined, b: Expression | undefined): number {
  const [left, right] = [a, b].map((constant) => {
    const text = String(bareConstant(constant) ?? '');
    return text.replace(/[ T]00:00(:00)?$/, '');
  });
  if (!left || !right) return NaN;
  const difference = Number(left) - Number(right);
  return Number.isNaN(difference) ? Number(left > right) - Number(left < right) : difference;
}

/** Whether the table's checks show that every row lies within the bound, so no scan is needed. */
function isProven(parent: Table, partition: Table, bound: PartitionBound): boolean {
  const terms = provenConditions(partition);
  const [key, ...others] = parent.partitionBy ?? [];
  const column = bareColumn(key);
  // The server's prover knows more than this does, so what can't be followed gets the doubt.
  if (column === undefined || others.length > 0 || !('from' in bound || 'values' in bound)) {
    return terms.length > 0;
  }
  const notNull =
    (columnNamed(partition, column)?.notNull ?? !partition.site) ||
    terms.some((term) => notNullColumn(term) === column);
  if (bound.kind === 'list') {
    const allowed = bound.values.map((value) => String(bareConstant(value)));
    const within = terms
      .map(allowedValues)
      .some(
        (term) => term?.column === column && term.values.every((value) => allowed.includes(value)),
      );
    return within && (notNull || allowed.includes('null'));
  }
  const limits = (operator: string, mirrored: string, inBetween?: 1 | 2) =>
    terms.flatMap((term) => {
      const [left, right] = term.kind === 'operator' ? term.args : [];
      const onColumn = bareColumn(left) === column;
      if (onColumn && (isOperator(term, operator) || (inBetween && isOperator(term, '='))))
        return [right];
      if (isOperator(term, mirrored) && bareColumn(right) === column) return [left];
      return onColumn && inBetween && isOperator(term, 'between') ? [term.args[inBetween]] : [];
    });
  const [[from], [to]] = [bound.from, bound.to];
  // MINVALUE and MAXVALUE read as columns. A comparison that can't be made is NaN, and passes.
  const lower =
    from?.kind === 'column' ||
    [...limits('>=', '<=', 1), ...limits('>', '<')].some((limit) => !(compare(limit, from) < 0));
  const upper =
    to?.kind === 'column' ||
    limits('<', '>').some((limit) => !(compare(limit, to) > 0)) ||
    limits('<=', '>=', 2).some((limit) => !(compare(limit, to) >= 0));
  return notNull && lower && upper;
}

export function attachPartition(
  session: Session,
  table: Table,
  alteration: AlterationOf<'attachPartition'>,
) {
  const { bound } = alteration;
  const partition = useTable(session, alteration.partition);
  const site = session.site(alteration.origin);
  session.lock(partition, 'ACCESS EXCLUSIVE');
  const alone =
    bound.kind === 'default' && table.site && session.catalog.partitionsOf(table).length === 0;
  if (!alone && !isProven(table, partition, bound)) {
    session.record({ kind: 'attachUnproven', site, table, partition });
  }
  if (partition.site && !isPartlyUnread(session.catalog, partition)) {
    const indexes = table.indexes.filter((index) => !matchingIndex(index, partition));
    const foreignKeys = table.foreignKeys.filter((key) => !matchingKey(key, partition));
    if (indexes.length + foreignKeys.length > 0)
      session.record({ kind: 'attachUnprepared', site, partition, indexes, foreignKeys });
  }
  joinPartition(session, table, partition, site);
  session.update(partition, () => ({ bound, defaultPartition: bound.kind === 'default' }));
  session.update(table, ({ filled }) => ({
    filled: filled === true || mayHoldRows(partition, session),
  }));
}

export function detachPartition(
  session: Session,
  table: Table,
  alteration: AlterationOf<'detachPartition'>,
) {
  const { concurrently } = alteration;
  const partition = useTable(session, alteration.partition);
  const site = session.site(alteration.origin);
  const hasDefault = session.catalog.defaultPartitionOf(table) !== undefined;
  // CONCURRENTLY takes it too, but only for a moment, once no query can reach the partition.
  if (!concurrently) session.lock(partition, 'ACCESS EXCLUSIVE', false);
  session.record({ kind: 'detachPartition', site, table, partition, concurrently, hasDefault });
  session.update(partition, ({ indexes, foreignKeys }) => ({
    partitionOf: undefined,
    defaultPartition: undefined,
    indexes: indexes.map((index) => ({ ...index, parent: undefined })),
    foreignKeys: foreignKeys.map((key) => ({ ...key, parent: undefined })),
  }));
  keepAfterLeaving(session, partition);
}

export function addDimension(session: Session, table: Table, column: string, site: Site): void {
  // TimescaleDB may add indexes for it.
  session.doubts.addKeys(table);
  session.update(table, ({ dimensions = [] }) => ({
    dimensions: dimensions.some((each) => each.column === column)
      ? dimensions
      : [...dimensions, { column, site }],
  }));
}

/** TimescaleDB indexes the time column, and the space column before it, unless an index does. */
export function createHypertable(
  session: Session,
  operation: OperationOf<'createHypertable'>,
): void {
  const table = session.table(operation.table);
  const site = session.site();
  const [time, space] = operation.columns;
  if (time === undefined || table.dimensions) return;
  for (const column of operation.columns) addDimension(session, table, column, site);
  changeColumn(session, [table], time, { notNull: true });
  for (const columns of space ? [[time], [space, time]] : [[time]]) {
    const exists = table.indexes.some((index) => keyNames(index).join() === columns.join());
    if (exists || !operation.defaultIndexes) continue;
    const keys = columns.map((name) => ({
      expression: { kind: 'column' as const, name },
      descending: name === time,
      nullsFirst: name === time,
    }));
    const plain = { method: 'btree', unique: false, nullsNotDistinct: false, include: [] };
    addIndex(session, table, { ...plain, keys, implied: true }, site);
  }
}
