/** The work of filling an index from a table's rows, for each access method that has a model. */
import { totalPages } from '../btree/layout';
import type { Heap } from '../heap';
import { builtIndex, deduplicates, entriesOf, type IndexShape } from '../index-shape';
import { BLCKSZ } from '../page';
import type { Server } from '../server';
import type { WorkStep } from '../throughput';
import { btreeInsertBytes } from '../wal-records';
import { sortComparisons } from './content';
import { ginBuild } from './gin';
import { gistBuild } from './gist';

/** A SortTuple and the allocator's header, which a sort keeps beside each tuple in memory. */
const SORT_OVERHEAD_BYTES = 24 + 8;

/** MERGE_BUFFER_SIZE and two tape buffers: the memory that each run of a merge needs. */
const MERGE_INPUT_BYTES = 34 * BLCKSZ;

/** MINORDER and MAXORDER: the bounds on how many runs are merged at once. */
const MERGE_ORDER = { min: 6, max: 500 };

/** A hash index keeps a four-byte code in place of the key. */
const HASH_TUPLE_BYTES = 16;

const ADD_ENTRIES = 'add index entries';

function sortStep(entries: number, tupleBytes: number, server: Server, isText = false): WorkStep {
  const comparisons = sortComparisons(entries);
  const compared = isText ? { comparisons, textComparisons: comparisons } : { comparisons };
  const memoryBytes = entries * (tupleBytes + SORT_OVERHEAD_BYTES);
  const runs = Math.ceil(memoryBytes / server.maintenanceWorkMem);
  if (runs <= 1) return { name: 'sort in memory', effort: compared };
  const mergeOrder = Math.min(
    MERGE_ORDER.max,
    Math.max(MERGE_ORDER.min, Math.floor(server.maintenanceWorkMem / MERGE_INPUT_BYTES)),
  );
  const passes = Math.ceil(Math.log(runs) / Math.log(mergeOrder));
  const spilledBytes = passes * entries * (tupleBytes + 4);
  const effort = { ...compared, bytesWritten: spilledBytes, bytesRead: spilledBytes };
  return { name: 'sort on disk', effort };
}

/**
 * Undefined where there is no model.
 * @param fresh whether the index is built anew, rather than given a new entry for every row
 */
export function indexSteps(
  index: IndexShape,
  heap: Heap,
  server: Server,
  fresh: boolean,
): WorkStep[] | undefined {
  const { method = 'btree', contents } = index;
  const entries = entriesOf(index, heap.rows);
  switch (method) {
    case 'btree': {
      const tree = builtIndex(index, heap.rows, deduplicates(index, server));
      const pages = totalPages(tree);
      if (!fresh) {
        const bytesWritten = 3 * pages * BLCKSZ + tree.entries * btreeInsertBytes(tree.tupleBytes);
        const effort = { bytesWritten, indexInserts: tree.entries, bytesDirtied: pages * BLCKSZ };
        return [{ name: ADD_ENTRIES, effort }];
      }
      const effort = { bytesWritten: 2 * pages * BLCKSZ, entriesLoaded: tree.entries };
      const write = { name: 'write index pages', effort };
      return [sortStep(tree.entries, tree.tupleBytes, server, index.columns[0]?.varlena), write];
    }
    case 'hash': {
      // Sorted by bucket first, and then added and logged one by one, with no tree to descend.
      const bytesWritten = entries * (HASH_TUPLE_BYTES + btreeInsertBytes(HASH_TUPLE_BYTES));
      const add = { name: ADD_ENTRIES, effort: { bytesWritten, rowsWritten: entries } };
      return fresh ? [sortStep(entries, HASH_TUPLE_BYTES, server), add] : [add];
    }
    case 'brin': {
      // Each value is compared with its range's lowest and highest.
      const supportCalls = 2 * entries * index.columns.length;
      return [{ name: 'summarise ranges', effort: { supportCalls } }];
    }
    case 'gin':
      return contents && ginBuild(contents, entries, heap.pages, server);
    case 'gist':
      return contents && gistBuild(contents, entries, server, fresh);
    default:
      return undefined;
  }
}
