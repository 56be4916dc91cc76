/** Bytes in a page. */
export const BLCKSZ = 8192;

/** SizeOfPageHeaderData: the header that every page starts with. */
export const PAGE_HEADER_BYTES = 24;

/** sizeof(ItemIdData): the line pointer that each tuple on a page needs. */
export const LINE_POINTER_BYTES = 4;

/** sizeof(ItemPointerData): the address of a heap tuple. */
export const TID_BYTES = 6;

export function alignTo(alignment: number, bytes: number): number {
  return Math.ceil(bytes / alignment) * alignment;
}

/** MAXALIGN on a 64-bit server. */
export function maxAlign(bytes: number): number {
  return alignTo(8, bytes);
}

/** How many of `pages` equally likely pages receive at least one of `accesses`. */
export function pagesHit(pages: number, accesses: number): number {
  if (pages <= 0 || accesses <= 0) return 0;
  if (pages <= 1) return Math.min(pages, accesses);
  return Math.min(accesses, -pages * Math.expm1(accesses * Math.log1p(-1 / pages)));
}
