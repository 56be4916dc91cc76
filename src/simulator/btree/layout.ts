import { type Column, packedBytes } from '../columns';
import { BLCKSZ, LINE_POINTER_BYTES, maxAlign, PAGE_HEADER_BYTES } from '../page';

/** What is left for tuples after the page header and the sibling links (BTPageOpaqueData). */
export const USABLE_BYTES = BLCKSZ - PAGE_HEADER_BYTES - 16;

/** BTREE_DEFAULT_FILLFACTOR: how full a build or a rightmost split leaves a leaf. */
export const LEAF_FILLFACTOR = 0.9;

/** BTREE_NONLEAF_FILLFACTOR: the same for the levels above. */
export const NONLEAF_FILLFACTOR = 0.7;

/** A heap TID with its padding, which a separator needs when it falls between equal keys. */
export const PIVOT_TID_BYTES = 8;

/** sizeof(IndexTupleData). */
const INDEX_TUPLE_HEADER_BYTES = 8;

/** A header and a null bitmap, with no data. */
export const NULL_TUPLE_BYTES = 16;

/** BTMaxItemSize: three tuples have to fit on a page. */
const MAX_TUPLE_BYTES = 2704;

export function indexTupleBytes(columns: readonly Column[]): number {
  return Math.min(MAX_TUPLE_BYTES, maxAlign(INDEX_TUPLE_HEADER_BYTES + packedBytes(columns)));
}

export interface TupleSizes {
  readonly tupleBytes: number;
  /** A separator key: a page's high key, or a downlink in the level above. */
  readonly pivotBytes: number;
}

export interface Btree extends TupleSizes {
  readonly entries: number;
  /** Pages on each level, leaves first. Empty for an index without entries. */
  readonly levels: readonly number[];
  /** Bytes of tuples and line pointers in all leaves, high keys apart. */
  readonly leafDataBytes: number;
}

export function leafPages(tree: Btree): number {
  return tree.levels[0] ?? 0;
}

/** Every level, and the metapage. */
export function totalPages(tree: Btree): number {
  return tree.levels.reduce((sum, pages) => sum + pages, 1);
}

/** avg_leaf_density, as pgstatindex reports it. */
export function leafFillPercent(tree: Btree): number {
  const leaves = leafPages(tree);
  if (leaves === 0) return 0;
  const highKeyBytes = (leaves - 1) * (tree.pivotBytes + LINE_POINTER_BYTES);
  // PageGetFreeSpace keeps one line pointer back on each page.
  const usedBytes = tree.leafDataBytes + highKeyBytes + leaves * LINE_POINTER_BYTES;
  return Math.min(100, (100 * usedBytes) / (leaves * USABLE_BYTES));
}

/** Adds levels above the leaves until one page, the root, is left. */
export function stackLevels(leaves: number, parentsOf: (children: number) => number): number[] {
  const levels = leaves > 0 ? [leaves] : [];
  for (let pages = leaves; pages > 1;) {
    pages = Math.max(1, Math.min(parentsOf(pages), Math.ceil(pages / 2)));
    levels.push(pages);
  }
  return levels;
}
