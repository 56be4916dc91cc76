import { indexSteps } from './builds';
import { sortComparisons } from './builds/content';
import { heapOf, type Table } from './heap';
import type { IndexShape } from './index-shape';
import type { Server } from './server';
import type { WorkStep } from './throughput';
import { HEAP_DELETE_BYTES, movingUpdateBytes } from './wal-records';

/** What a statement does while it holds its lock. */
export type LockWork =
  | { readonly kind: 'index-build'; readonly index: IndexShape }
  | { readonly kind: 'reindex'; readonly indexes: readonly IndexShape[] }
  /** `verifies` adds a scan for the constraints. */
  | {
      readonly kind: 'index-rebuild';
      readonly indexes: readonly IndexShape[];
      readonly verifies: boolean;
    }
  | { readonly kind: 'validation-scan' }
  /** A query that reads the whole table, and perhaps `copies` its rows to another. */
  | { readonly kind: 'query'; readonly copies: boolean }
  | { readonly kind: 'foreign-key-validation'; readonly referenced: Table }
  | { readonly kind: 'rewrite'; readonly indexes: readonly IndexShape[] }
  | { readonly kind: 'update'; readonly indexes: readonly IndexShape[] }
  | { readonly kind: 'delete' }
  | { readonly kind: 'catalog-only' };

/** @param concurrently whether writes go on meanwhile, which an index build has to catch up with */
export function stepsOf(
  work: LockWork,
  table: Table,
  server: Server,
  concurrently: boolean,
): WorkStep[] {
  const heap = heapOf(table);
  const { rows } = heap;
  const scan = { name: 'scan the table', effort: { bytesRead: heap.bytes, rowsScanned: rows } };
  // The index's row addresses are sorted, then merged with a second scan to find those missing.
  const catchUp = {
    name: 'add rows written meanwhile',
    effort: { ...scan.effort, comparisons: sortComparisons(rows) },
  };
  const build = (index: IndexShape) => [
    scan,
    ...(indexSteps(index, heap, server, true) ?? []),
    ...(concurrently ? [catchUp] : []),
  ];
  const copy = () => {
    // Written twice: to the new file and to WAL.
    const bytesWritten = 2 * heapOf({ rows, columns: table.columns }).bytes;
    return { name: 'write the new table', effort: { bytesWritten, rowsWritten: rows } };
  };
  switch (work.kind) {
    case 'index-build':
      return build(work.index);
    case 'reindex':
      return combined(work.indexes.flatMap(build));
    case 'index-rebuild':
      return combined([...(work.verifies ? [scan] : []), ...work.indexes.flatMap(build)]);
    case 'validation-scan':
      return [scan];
    case 'query':
      return work.copies ? [scan, copy()] : [scan];
    case 'foreign-key-validation': {
      const referenced = heapOf(work.referenced);
      const effort = {
        bytesRead: referenced.bytes,
        rowsJoined: rows + referenced.rows,
        rowsHashed: referenced.rows,
      };
      return [scan, { name: 'join to the referenced table', effort }];
    }
    case 'rewrite':
      return combined([scan, copy(), ...work.indexes.flatMap(build)]);
    case 'update': {
      // The old pages, their images in WAL, and as many new pages.
      const bytesWritten = 3 * heap.bytes + rows * movingUpdateBytes(heap.tupleBytes);
      const effort = {
        bytesWritten,
        rowsWritten: 2 * rows,
        rowsChanged: 2 * rows,
        bytesDirtied: heap.bytes,
      };
      // Full pages leave no room for a HOT update, so every row gets a new entry in every index.
      const entries = work.indexes.flatMap((index) => indexSteps(index, heap, server, false) ?? []);
      return combined([scan, { name: 'write new row versions', effort }, ...entries]);
    }
    case 'delete': {
      const bytesWritten = 2 * heap.bytes + rows * HEAP_DELETE_BYTES;
      const effort = {
        bytesWritten,
        rowsWritten: rows,
        rowsChanged: rows,
        bytesDirtied: heap.bytes,
      };
      return [scan, { name: 'mark rows deleted', effort }];
    }
    case 'catalog-only':
      return [];
  }
}

export function indexesIn(work: LockWork): readonly IndexShape[] {
  return 'index' in work ? [work.index] : 'indexes' in work ? work.indexes : [];
}

/** Adds up the steps of one name, which repeat for each index. */
function combined(steps: readonly WorkStep[]): WorkStep[] {
  const efforts = new Map<string, Record<string, number>>();
  for (const { name, effort } of steps) {
    const total = efforts.get(name) ?? {};
    for (const [resource, amount] of Object.entries(effort)) {
      total[resource] = (total[resource] ?? 0) + amount;
    }
    efforts.set(name, total);
  }
  return Array.from(efforts, ([name, effort]) => ({ name, effort }));
}
