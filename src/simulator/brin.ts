import { type Column, packedBytes } from './columns';
import { BLCKSZ, LINE_POINTER_BYTES, maxAlign, PAGE_HEADER_BYTES, TID_BYTES } from './page';

/** BRIN_DEFAULT_PAGES_PER_RANGE: heap pages that one summary covers. */
const PAGES_PER_RANGE = 128;

/** What a page has left after its header and BrinSpecialSpace. */
const USABLE_BYTES = BLCKSZ - PAGE_HEADER_BYTES - 8;
const TUPLE_HEADER_BYTES = 8;

/** A minmax BRIN index: a metapage, the range map, and each range's lowest and highest values. */
export function brinPages(columns: readonly Column[], heapPages: number): number {
  const ranges = Math.max(1, Math.ceil(heapPages / PAGES_PER_RANGE));
  const bounds = columns.flatMap((column) => [column, column]);
  const itemBytes = maxAlign(TUPLE_HEADER_BYTES + packedBytes(bounds)) + LINE_POINTER_BYTES;
  const rangeMapPages = Math.ceil(ranges / Math.floor(USABLE_BYTES / TID_BYTES));
  return 1 + rangeMapPages + Math.ceil(ranges / Math.max(1, Math.floor(USABLE_BYTES / itemBytes)));
}
