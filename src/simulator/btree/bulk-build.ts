import { BLCKSZ, LINE_POINTER_BYTES, maxAlign, TID_BYTES } from '../page';
import {
  type Btree,
  LEAF_FILLFACTOR,
  NONLEAF_FILLFACTOR,
  PIVOT_TID_BYTES,
  stackLevels,
  USABLE_BYTES,
} from './layout';

/** A stretch of the sorted input in which every value has about as many rows. */
export interface KeyRun {
  readonly rows: number;
  readonly distinctValues: number;
  readonly tupleBytes: number;
  /** The tuple without its INCLUDE columns. */
  readonly keyBytes: number;
}

/** A build keeps a posting list, with its line pointer, within a tenth of a page. */
const MAX_POSTING_BYTES = 808;

/** Packing repeats itself, so the leaves that this many tuples fill tell the density of all. */
const SAMPLE_TUPLES = 1000;

/** A new page has a line pointer set aside for its high key, and one for the next tuple. */
const EMPTY_PAGE_FREE_BYTES = USABLE_BYTES - 2 * LINE_POINTER_BYTES;

/** A B-tree as CREATE INDEX or REINDEX writes it, after nbtsort.c. */
export function buildBtree(runs: readonly KeyRun[], deduplicate: boolean): Btree {
  let entries = 0;
  let leaves = 0;
  let leafDataBytes = 0;
  let allPivotBytes = 0;
  let allTupleBytes = 0;
  for (const run of runs.filter(({ rows }) => rows > 0)) {
    const packed = packLeaves(run, deduplicate);
    entries += run.rows;
    leaves += packed.leaves;
    leafDataBytes += packed.dataBytes;
    allPivotBytes += packed.leaves * packed.pivotBytes;
    allTupleBytes += run.rows * run.tupleBytes;
  }
  if (entries === 0) {
    const { tupleBytes = 0, keyBytes = 0 } = runs[0] ?? {};
    return { entries, levels: [], leafDataBytes, tupleBytes, pivotBytes: keyBytes };
  }
  const pivotBytes = allPivotBytes / leaves;
  const fanout = downlinksPerPage(pivotBytes);
  // The last page of a level keeps the tuple that the others give up for a high key.
  const levels = stackLevels(Math.ceil(leaves - 1e-9), (children) =>
    Math.ceil((children - 1) / fanout),
  );
  return { entries, levels, leafDataBytes, tupleBytes: allTupleBytes / entries, pivotBytes };
}

function packLeaves(run: KeyRun, deduplicate: boolean) {
  const rowsPerValue = run.rows / Math.max(1, Math.min(run.rows, run.distinctValues));
  const maxTids = deduplicate
    ? Math.max(1, Math.floor((MAX_POSTING_BYTES - run.tupleBytes) / TID_BYTES))
    : 1;
  const targetFreeBytes = Math.floor(BLCKSZ * (1 - LEAF_FILLFACTOR));

  let leaves = 0;
  let splitValues = 0;
  let rows = 0;
  let dataBytes = 0;
  let freeBytes = EMPTY_PAGE_FREE_BYTES;
  let tuples = 0;
  let tuplesOnPage = 0;
  let lastBytes = 0;
  let lastTids = 0;
  let lastStartedValue = true;
  let values = 0;
  let valueEnd = 0;
  while (rows < run.rows) {
    const startsValue = rows >= valueEnd;
    if (startsValue) valueEnd = Math.max(rows + 1, Math.round(++values * rowsPerValue));
    const tids = Math.min(maxTids, valueEnd - rows);
    const bytes = tids > 1 ? maxAlign(run.tupleBytes + tids * TID_BYTES) : run.tupleBytes;

    // The last tuple moves to the next page and leaves only its key behind, as the high key, so
    // its posting list counts as free space.
    const reachedFillfactor = freeBytes + lastBytes - run.tupleBytes < targetFreeBytes;
    if (tuplesOnPage > 1 && (reachedFillfactor || freeBytes < bytes + PIVOT_TID_BYTES)) {
      leaves++;
      if (!lastStartedValue) splitValues++;
      freeBytes = EMPTY_PAGE_FREE_BYTES - lastBytes - LINE_POINTER_BYTES;
      tuplesOnPage = 1;
      if (tuples >= SAMPLE_TUPLES) break;
    }
    freeBytes -= bytes + LINE_POINTER_BYTES;
    dataBytes += bytes + LINE_POINTER_BYTES;
    rows += tids;
    tuples++;
    tuplesOnPage++;
    lastBytes = bytes;
    lastTids = tids;
    lastStartedValue = startsValue;
  }

  const pivotBytes = run.keyBytes + (leaves > 0 ? (PIVOT_TID_BYTES * splitValues) / leaves : 0);
  if (rows >= run.rows) {
    const lastLeaf = Math.min(1, (EMPTY_PAGE_FREE_BYTES - freeBytes) / (BLCKSZ * LEAF_FILLFACTOR));
    return { leaves: leaves + lastLeaf, dataBytes, pivotBytes };
  }
  return {
    leaves: (leaves * (run.rows - lastTids)) / (rows - lastTids),
    dataBytes: (dataBytes * run.rows) / rows,
    pivotBytes,
  };
}

function downlinksPerPage(pivotBytes: number): number {
  const targetFreeBytes = Math.floor(BLCKSZ * (1 - NONLEAF_FILLFACTOR));
  // The first downlink is cut down to a bare header.
  const room = EMPTY_PAGE_FREE_BYTES - targetFreeBytes + pivotBytes - 8;
  return Math.max(2, Math.floor(room / (pivotBytes + LINE_POINTER_BYTES)));
}
