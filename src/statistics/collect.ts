import { columnOfType, heapOf } from '../simulator';
import type {
  AnalysisRow,
  ClockRow,
  ColumnRow,
  IndexRow,
  IntegerKeyRow,
  LockTimeoutRow,
  Query,
  TableRow,
} from './queries';
import * as queries from './queries';
import {
  SNAPSHOT_FORMAT,
  SNAPSHOT_VERSION,
  SnapshotError,
  type ColumnStatistics,
  type LockTimeouts,
  type ServerStatistics,
  type Snapshot,
  type TableStatistics,
} from './snapshot';

/** From version 16 a bulk load doubles a table by up to this many pages at a time, and may leave them empty. */
const MAX_BUFFERS_TO_EXTEND_BY = 64;

export async function collectServer(query: Query): Promise<ServerStatistics> {
  const [server] = await query<ServerStatistics>(queries.SERVER);
  if (!server) throw new SnapshotError("The server didn't report its parameters.");
  return server;
}

export async function collectSnapshot(query: Query): Promise<Snapshot> {
  const [clock] = await query<ClockRow>(queries.CLOCK);
  if (!clock) throw new SnapshotError("The server doesn't list this database's statistics.");
  const isoTime = (seconds: number) => new Date(Math.floor(seconds) * 1000).toISOString();
  return {
    format: SNAPSHOT_FORMAT,
    version: SNAPSHOT_VERSION,
    takenAt: isoTime(clock.nowSeconds),
    statisticsResetAt: clock.resetSeconds === null ? null : isoTime(clock.resetSeconds),
    server: await collectServer(query),
    lockTimeout: lockTimeouts(await query<LockTimeoutRow>(queries.LOCK_TIMEOUTS)),
    tables: summarise(
      await query<TableRow>(queries.TABLES),
      await query<ColumnRow>(queries.COLUMNS),
      await query<AnalysisRow>(queries.ANALYSES),
      await query<IndexRow>(queries.INDEXES),
      await query<IntegerKeyRow>(queries.INTEGER_KEYS),
    ),
  };
}

const MILLISECONDS: Record<string, number> = { us: 1e-3, s: 1e3, min: 6e4, h: 36e5, d: 864e5 };

function lockTimeouts(rows: readonly LockTimeoutRow[]): LockTimeouts {
  const milliseconds = (isOfRole: boolean) => {
    const { value = '' } = rows.find((row) => row.isOfRole === isOfRole) ?? {};
    const [, amount, unit = ''] = /^(.+?)\s*(us|ms|s|min|h|d)?$/.exec(value.trim()) ?? [];
    const result = Math.round(Number(amount) * (MILLISECONDS[unit] ?? 1));
    return Number.isNaN(result) ? null : result;
  };
  return { role: milliseconds(true), database: milliseconds(false) };
}

function summarise(
  tables: readonly TableRow[],
  columns: readonly ColumnRow[],
  analyses: readonly AnalysisRow[],
  indexes: readonly IndexRow[],
  integerKeys: readonly IntegerKeyRow[],
): TableStatistics[] {
  const tablesById = new Map(tables.map((table) => [table.id, table]));
  const tableFamily = families(tables);
  const indexFamily = families(indexes);
  const columnsOf = grouped(columns, ({ tableId }) => [tableId]);
  const indexesOf = grouped(indexes, ({ tableId }) => [tableId]);
  const integerKeysOf = grouped(integerKeys, ({ tableId }) => [tableId]);
  const analysesOf = grouped(analyses, ({ tableId, name }) => [`${tableId} ${name}`]);

  return tables.map((table) => {
    const family = tableFamily(table).map((member) => ({
      ...member,
      rows: ownRows(member, columnsOf(member.id)),
    }));
    const rows = sum(family, (member) => member.rows);
    const parent = tablesById.get(table.parentIds[0] ?? '');

    const analysed = (name: string): Analysed[] => {
      const parts = family.flatMap((member) =>
        analysesOf(`${member.id} ${name}`)
          .filter(({ inherited }) => !inherited)
          .map((analysis) => ({ ...analysis, rows: member.rows })),
      );
      const whole = analysesOf(`${table.id} ${name}`).find(({ inherited }) => inherited);
      if (!whole || family.length === 1) return parts;
      // An index is built for each partition, so the order within them is what counts.
      const correlation = averageCorrelation(parts) ?? whole.correlation;
      return [{ ...whole, correlation, rows }];
    };

    // Without partitioning, nothing ties a child's index to the parent's that it was copied from.
    const scansKnown = table.kind === 'p' || family.length === 1;
    return {
      schema: table.schema,
      name: table.name,
      rows,
      pages: sum(family, ({ pages }) => pages),
      partitions: family.slice(1).filter(({ kind }) => kind !== 'p').length,
      parent: parent ? { schema: parent.schema, name: parent.name } : null,
      seqScans: sum(family, ({ seqScans }) => seqScans),
      seqTuplesRead: sum(family, ({ seqTuplesRead }) => seqTuplesRead),
      indexScans: sum(family, ({ indexScans }) => indexScans),
      columns: columnsOf(table.id).flatMap(({ name }) => mergeColumn(name, analysed(name), rows)),
      indexes: indexesOf(table.id).map((index) => ({
        name: index.name,
        scans: scansKnown ? sum(indexFamily(index), ({ scans }) => scans) : null,
        bytes: sum(indexFamily(index), ({ bytes }) => bytes),
        definition: {
          method: index.method,
          columns: index.columns,
          unique: index.unique,
          valid: index.valid,
          partial: index.partial,
          whereNotNull: index.whereNotNull ?? undefined,
        },
      })),
      integerKeys: integerKeysOf(table.id).map(({ column, bytes, usedShare }) => ({
        column,
        bytes,
        usedShare,
      })),
    };
  });
}

/** As the planner does it: the density at the last count, applied to the size on disk now. */
function ownRows(table: TableRow, columns: readonly ColumnRow[]): number {
  if (table.kind === 'f') return Math.max(0, Math.round(table.countedRows));
  if (table.pages === 0) return 0;
  if (table.countedPages > 0 && table.countedRows > 0) {
    const scaled = Math.round((table.countedRows / table.countedPages) * table.pages);
    // A count taken while the last page was nearly empty understates the density.
    return table.pages > table.countedPages ? Math.max(scaled, table.liveRows) : scaled;
  }
  // The live-row counter restarts from zero at a reset or a crash, so it is only a lower bound.
  const { rowsPerPage } = heapOf({
    rows: 0,
    columns: columns.map((column) => columnOfType({ ...column, name: column.type })),
  });
  const bySize = 1 + (table.pages - 1) * rowsPerPage;
  const spareRows = Math.min(MAX_BUFFERS_TO_EXTEND_BY, table.pages / 2) * rowsPerPage;
  return table.liveRows > 0 && table.liveRows >= bySize - spareRows ? table.liveRows : bySize;
}

type Analysed = AnalysisRow & { readonly rows: number };

function mergeColumn(name: string, parts: readonly Analysed[], rows: number): ColumnStatistics[] {
  if (parts.length === 0) return [];
  const nullShare = average(parts, (part) => part.nullShare);
  const withValues = parts.filter((part) => part.nullShare < 1);
  // Values that grow with the rows differ between partitions; a fixed few repeat in each.
  const growing = average(parts, ({ distinct }) => Math.max(0, -distinct)) * rows;
  const distinct = parts.reduce((most, part) => Math.max(most, part.distinct), growing);
  const correlation = averageCorrelation(parts);
  const booleans = parts.filter(({ trueShare }) => trueShare !== null);
  const trueShare = Math.min(
    1,
    average(booleans, (part) => part.trueShare ?? 0),
  );
  return [
    {
      name,
      averageBytes: Math.round(average(withValues, (part) => part.averageBytes)),
      nullShare: Number(nullShare.toFixed(4)),
      distinctValues: distinct > 0 ? Math.round(distinct) : null,
      correlation: correlation === null ? null : Number(correlation.toFixed(4)),
      trueShare: booleans.length > 0 ? Number(trueShare.toFixed(4)) : undefined,
      uuidVersions: uuidVersions(parts),
    },
  ];
}

/** Undefined unless most of the sampled values are UUIDs. */
function uuidVersions(parts: readonly Analysed[]): ColumnStatistics['uuidVersions'] {
  const sampled = parts.filter(({ versions }) => versions?.length);
  const shareOf = (version: number | null) =>
    average(
      sampled,
      ({ versions }) =>
        sum(versions ?? [], (each) => Number(each === version)) / (versions?.length ?? 1),
    );
  if (sampled.length === 0 || shareOf(null) > 0.5) return undefined;
  return [...new Set(sampled.flatMap(({ versions }) => versions ?? []))]
    .filter((version) => version !== null)
    .sort()
    .map((version) => ({ version, share: Number(shareOf(version).toFixed(4)) }));
}

function averageCorrelation(parts: readonly Analysed[]): number | null {
  const known = parts.filter(({ correlation }) => correlation !== null);
  return known.length > 0 ? average(known, ({ correlation }) => correlation ?? 0) : null;
}

function average(parts: readonly Analysed[], value: (part: Analysed) => number): number {
  const weight = ({ rows }: Analysed) => Math.max(1, rows);
  return sum(parts, (part) => value(part) * weight(part)) / Math.max(1, sum(parts, weight));
}

function sum<Item>(items: readonly Item[], value: (item: Item) => number): number {
  return items.reduce((total, item) => total + value(item), 0);
}

function grouped<Item>(items: readonly Item[], keysOf: (item: Item) => readonly string[]) {
  const groups = new Map<string, Item[]>();
  for (const item of items) {
    for (const key of keysOf(item)) {
      const group = groups.get(key);
      if (group) group.push(item);
      else groups.set(key, [item]);
    }
  }
  return (key: string): readonly Item[] => groups.get(key) ?? [];
}

/** Gives a relation followed by all its descendants, each once. */
function families<Relation extends { id: string; parentIds: readonly string[] }>(
  relations: readonly Relation[],
) {
  const childrenOf = grouped(relations, ({ parentIds }) => parentIds);
  return (root: Relation): Relation[] => {
    const family = new Set([root]);
    for (const member of family) for (const child of childrenOf(member.id)) family.add(child);
    return [...family];
  };
}
