import { totalPages } from './btree/layout';
import { heapOf, type Table } from './heap';
import { builtIndex, deduplicates, type IndexShape } from './index-shape';
import { BLCKSZ } from './page';
import type { Server } from './server';
import type { Effort } from './throughput';
import { btreeInsertBytes, HEAP_DELETE_BYTES, movingUpdateBytes } from './wal-records';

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

export interface WorkStep {
  readonly name: string;
  readonly effort: Effort;
}

/** A SortTuple and the allocator's header, which a sort keeps beside each tuple in memory. */
const SORT_OVERHEAD_BYTES = 24 + 8;

/** MERGE_BUFFER_SIZE and two tape buffers: the memory that each run of a merge needs. */
const MERGE_INPUT_BYTES = 34 * BLCKSZ;

/** MINORDER and MAXORDER: the bounds on how many runs are merged at once. */
const MERGE_ORDER = { min: 6, max: 500 };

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
    ...indexBuildSteps(index, rows, server),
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
      const effort = { bytesRead: referenced.bytes, rowsJoined: rows + referenced.rows };
      return [scan, { name: 'join to the referenced table', effort }];
    }
    case 'rewrite':
      return combined([scan, copy(), ...work.indexes.flatMap(build)]);
    case 'update': {
      // The old pages, their images in WAL, and as many new pages.
      const bytesWritten = 3 * heap.bytes + rows * movingUpdateBytes(heap.tupleBytes);
      const effort = { bytesWritten, rowsWritten: 2 * rows };
      const entries = work.indexes.map((index) => indexEntryStep(index, rows, server));
      return combined([scan, { name: 'write new row versions', effort }, ...entries]);
    }
    case 'delete': {
      const bytesWritten = 2 * heap.bytes + rows * HEAP_DELETE_BYTES;
      return [scan, { name: 'mark rows deleted', effort: { bytesWritten, rowsWritten: rows } }];
    }
    case 'catalog-only':
      return [];
  }
}

function sortComparisons(items: number): number {
  return items * Math.log2(Math.max(1, items));
}

function indexBuildSteps(index: IndexShape, rows: number, server: Server): WorkStep[] {
  const tree = builtIndex(index, rows, deduplicates(index, server));
  const comparisons = sortComparisons(tree.entries);
  const memoryBytes = tree.entries * (tree.tupleBytes + SORT_OVERHEAD_BYTES);
  const runs = Math.ceil(memoryBytes / server.maintenanceWorkMem);
  const mergeOrder = Math.min(
    MERGE_ORDER.max,
    Math.max(MERGE_ORDER.min, Math.floor(server.maintenanceWorkMem / MERGE_INPUT_BYTES)),
  );
  const passes = runs > 1 ? Math.ceil(Math.log(runs) / Math.log(mergeOrder)) : 0;
  const spilledBytes = passes * tree.entries * (tree.tupleBytes + 4);
  return [
    passes > 0
      ? {
          name: 'sort on disk',
          effort: { comparisons, bytesWritten: spilledBytes, bytesRead: spilledBytes },
        }
      : { name: 'sort in memory', effort: { comparisons } },
    { name: 'write index pages', effort: { bytesWritten: 2 * totalPages(tree) * BLCKSZ } },
  ];
}

/** Full pages leave no room for a HOT update, so every row gets a new entry in every index. */
function indexEntryStep(index: IndexShape, rows: number, server: Server): WorkStep {
  const tree = builtIndex(index, rows, deduplicates(index, server));
  const bytesWritten =
    3 * totalPages(tree) * BLCKSZ + tree.entries * btreeInsertBytes(tree.tupleBytes);
  return { name: 'add index entries', effort: { bytesWritten, indexInserts: tree.entries } };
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
