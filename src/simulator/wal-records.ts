/** Sizes of WAL records, counted as EXPLAIN (WAL) counts them: without the padding between. */
import type { TupleSizes } from './btree/layout';
import { HEAP_TUPLE_HEADER_BYTES } from './heap';

/** SizeOfXLogRecord, and the two bytes that announce the record's main data. */
const RECORD_HEADER_BYTES = 24 + 2;

/** A block header, the relation's file locator and a block number. */
const FIRST_BLOCK_BYTES = 4 + 12 + 4;

/** A further block of the same relation leaves the locator out. */
const FURTHER_BLOCK_BYTES = 4 + 4;

const ONE_BLOCK_RECORD_BYTES = RECORD_HEADER_BYTES + FIRST_BLOCK_BYTES;

/** SizeOfXLogRecordBlockImageHeader. The image itself leaves out the page's free space. */
export const IMAGE_HEADER_BYTES = 5;

/** xl_heap_header stands in for the tuple's own header. */
function loggedTupleBytes(tupleBytes: number): number {
  return 5 + tupleBytes - HEAP_TUPLE_HEADER_BYTES;
}

/** xl_heap_insert. */
export function heapInsertBytes(tupleBytes: number): number {
  return ONE_BLOCK_RECORD_BYTES + 3 + loggedTupleBytes(tupleBytes);
}

/** xl_heap_delete. */
export const HEAP_DELETE_BYTES = ONE_BLOCK_RECORD_BYTES + 8;

/** xl_heap_update within a page, which logs only the changed bytes: eight are assumed. */
export const SAME_PAGE_UPDATE_BYTES =
  ONE_BLOCK_RECORD_BYTES + 14 + 4 + loggedTupleBytes(HEAP_TUPLE_HEADER_BYTES + 1 + 8);

/** xl_heap_lock on the old row, then xl_heap_update with the whole new one on another page. */
export function movingUpdateBytes(tupleBytes: number): number {
  const lockBytes = ONE_BLOCK_RECORD_BYTES + 8;
  const updateBytes = ONE_BLOCK_RECORD_BYTES + FURTHER_BLOCK_BYTES + 14;
  return lockBytes + updateBytes + loggedTupleBytes(tupleBytes);
}

/** xl_btree_insert. */
export function btreeInsertBytes(tupleBytes: number): number {
  return ONE_BLOCK_RECORD_BYTES + 2 + tupleBytes;
}

/** xl_btree_split with the whole new right page, then the downlink's insert into the parent. */
export function btreeSplitBytes({ pivotBytes }: TupleSizes, movedBytes: number): number {
  const splitBytes = ONE_BLOCK_RECORD_BYTES + 2 * FURTHER_BLOCK_BYTES + 10 + pivotBytes;
  return splitBytes + movedBytes + btreeInsertBytes(pivotBytes) + FURTHER_BLOCK_BYTES;
}
