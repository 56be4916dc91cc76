import { leafPages, totalPages } from '../btree/layout';
import type { Column } from '../columns';
import { heapOf, type Table } from '../heap';
import { builtIndex, deduplicates } from '../index-shape';
import { memoise } from '../memoise';
import { BLCKSZ, pagesHit } from '../page';
import type { Server } from '../server';
import { secondsFor, type Range } from '../throughput';

/** Deleting one parent row, which makes the server look for the rows that refer to it. */
export interface ForeignKeyScenario {
  readonly kind: 'foreign-key';
  readonly server: Server;
  /** The referencing table. */
  readonly table: Table;
  readonly keyColumns: readonly Column[];
  /** Rows that refer to the deleted parent, scattered over the heap; 1 by default. */
  readonly rowsPerParent?: number;
}

export interface ForeignKeyResult {
  readonly heapPages: number;
  readonly rowsPerParent: number;
  readonly pagesWithoutIndex: number;
  readonly pagesWithIndex: number;
  readonly secondsWithoutIndex: Range;
  readonly secondsWithIndex: Range;
  readonly indexPages: number;
  readonly indexBytes: number;
  readonly indexHeight: number;
}

export const simulateForeignKey = memoise((scenario: ForeignKeyScenario): ForeignKeyResult => {
  const { server, table, keyColumns } = scenario;
  const rowsPerParent = Math.min(table.rows, scenario.rowsPerParent ?? 1);
  const heap = heapOf(table);
  const index = {
    columns: keyColumns,
    distinctValues: table.rows / Math.max(1, rowsPerParent),
  };
  const tree = builtIndex(index, table.rows, deduplicates(index, server));
  const furtherLeaves = Math.floor((leafPages(tree) * rowsPerParent) / Math.max(1, table.rows));
  const lookupPages = tree.levels.length + furtherLeaves + pagesHit(heap.pages, rowsPerParent);

  const secondsWithoutIndex = secondsFor(
    { bytesRead: heap.bytes, rowsScanned: heap.rows },
    server.rates,
  );
  const lookupSeconds = secondsFor(
    { pageLookups: lookupPages, rowsScanned: rowsPerParent },
    server.rates,
  );
  return {
    heapPages: heap.pages,
    rowsPerParent,
    pagesWithoutIndex: heap.pages,
    // Where the index is the longer way round, the planner scans the table as before.
    pagesWithIndex: Math.min(heap.pages, Math.round(lookupPages)),
    secondsWithoutIndex,
    secondsWithIndex: {
      low: Math.min(lookupSeconds.low, secondsWithoutIndex.low),
      high: Math.min(lookupSeconds.high, secondsWithoutIndex.high),
    },
    indexPages: totalPages(tree),
    indexBytes: totalPages(tree) * BLCKSZ,
    indexHeight: tree.levels.length,
  };
});
