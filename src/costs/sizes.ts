/** How large a table is: by the snapshot, by the settings, or by assumption. */
import { tableName, type Catalog, type Table } from '../catalog';
import type { Settings } from '../settings';
import { formatCount } from '../simulator';
import type { Snapshot, TableStatistics } from '../statistics/snapshot';

export interface Size {
  rows: number;
  /** Says where the figure came from, for a message. */
  basis: string;
  small: boolean;
  /** The snapshot or the settings give a figure for this very table. */
  isKnown: boolean;
  statistics?: TableStatistics;
}

const byName = new WeakMap<Snapshot, Map<string, TableStatistics>>();

function statisticsFor(snapshot: Snapshot, name: string): TableStatistics | undefined {
  let tables = byName.get(snapshot);
  if (!tables) {
    tables = new Map(snapshot.tables.map((table) => [tableName(table), table]));
    byName.set(snapshot, tables);
  }
  return tables.get(name);
}

const assumed = new WeakMap<Settings, Size>();

/** Undefined stands for a table that the history doesn't know. */
export function sizeOf(table: Table | undefined, catalog: Catalog, settings: Settings): Size {
  const { snapshot, rowsByTable, smallTableRows } = settings;
  const usual = !snapshot && rowsByTable.size === 0 && assumed.get(settings);
  if (usual) return usual;
  // The table may have been renamed between this statement and the snapshot.
  const forms = table ? [table, catalog.table(table.id) ?? table] : [];
  const statistics =
    snapshot && forms.map((form) => statisticsFor(snapshot, tableName(form))).find(Boolean);
  if (statistics) {
    const { rows } = statistics;
    const basis = `${formatCount(rows)} rows in the snapshot`;
    return { rows, basis, small: rows < smallTableRows, isKnown: true, statistics };
  }
  const given = forms
    .flatMap(({ schema, name }) => [`${schema}.${name}`, name])
    .map((name) => rowsByTable.get(name))
    .find((rows) => rows !== undefined);
  const ofRows = (rows: number, small: boolean) => ({
    rows,
    basis: `${formatCount(rows)} rows assumed`,
    small,
    isKnown: given !== undefined,
  });
  if (given !== undefined) return ofRows(given, given < smallTableRows);
  const size = assumed.get(settings) ?? ofRows(settings.assumedRows, settings.assumeSmall);
  assumed.set(settings, size);
  return size;
}
