import { formatCount } from '../simulator';
import type { Snapshot } from '../statistics/snapshot';
import { printable } from '../source/printable';
import type { Grid } from './working';

export interface ScanSummary {
  readonly title: string;
  readonly note: string;
  readonly grid: Grid;
}

const TABLES_LISTED = 10;

/** By rows read rather than by scans, since scanning a tiny table is what the planner should do. */
export function mostScannedTables(snapshot: Snapshot | undefined): ScanSummary | undefined {
  const tables = snapshot?.tables
    .filter(({ parent, seqTuplesRead }) => !parent && seqTuplesRead > 0)
    .sort((a, b) => b.seqTuplesRead - a.seqTuplesRead)
    .slice(0, TABLES_LISTED);
  if (!snapshot || !tables?.length) return undefined;

  const day = (time: string) => new Date(time).toISOString().slice(0, 10);
  const { statisticsResetAt: reset, takenAt } = snapshot;
  return {
    title: 'Tables scanned sequentially most',
    note:
      `Counted on one server, from ${reset ? `the reset on ${day(reset)}` : 'an unknown start'} ` +
      `to the snapshot on ${day(takenAt)}. A large table high on this list may lack an index.`,
    grid: {
      headings: [['Table'], ['Rows'], ['Seq scans'], ['Rows they read'], ['Index scans']],
      rows: tables.map(({ schema, name, rows, seqScans, seqTuplesRead, indexScans }) => [
        printable(schema === 'public' ? name : `${schema}.${name}`),
        ...[rows, seqScans, seqTuplesRead, indexScans].map(formatCount),
      ]),
    },
  };
}
