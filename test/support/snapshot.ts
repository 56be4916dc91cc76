import { DEFAULT_SERVER } from '../../src/simulator';

/** The text of a snapshot with these tables. Only what a test cares about needs giving. */
export function snapshotOf(
  tables: Record<
    string,
    { rows: number; columns?: object; scans?: object; integerKeys?: object[] }
  >,
) {
  return JSON.stringify({
    format: 'pg-migrations-statistics',
    version: 1,
    takenAt: '2026-03-31T00:00:00.000Z',
    statisticsResetAt: '2026-03-01T00:00:00.000Z',
    server: DEFAULT_SERVER,
    tables: Object.entries(tables).map(
      ([name, { rows, columns = {}, scans = {}, integerKeys }]) => ({
        schema: 'public',
        name,
        rows,
        pages: Math.ceil(rows / 100),
        partitions: 0,
        parent: null,
        seqScans: 0,
        seqTuplesRead: 0,
        indexScans: 0,
        columns: Object.entries(columns).map(([column, figures]) => ({
          name: column,
          averageBytes: 8,
          nullShare: 0,
          distinctValues: rows,
          correlation: 0,
          ...figures,
        })),
        integerKeys,
        indexes: Object.entries(scans).map(([index, count]) => ({
          name: index,
          scans: count,
          bytes: rows * 24,
        })),
      }),
    ),
  });
}
