/** What a batch of inserts writes when it starts just after a checkpoint. */
import { growBtree } from './btree/growth';
import { type Btree, leafPages, USABLE_BYTES } from './btree/layout';
import { countPages, type PageClass } from './btree/random-splits';
import { internalRules, leafRules } from './btree/split-points';
import type { Heap } from './heap';
import {
  builtIndex,
  deduplicates,
  entriesOf,
  grownTupleSizes,
  type IndexShape,
} from './index-shape';
import { BLCKSZ, LINE_POINTER_BYTES, maxAlign, PAGE_HEADER_BYTES, pagesHit } from './page';
import type { Server } from './server';
import {
  btreeInsertBytes,
  btreeSplitBytes,
  heapInsertBytes,
  IMAGE_HEADER_BYTES,
} from './wal-records';

export interface Written {
  /** Pages that existed at the checkpoint. Each is copied to WAL when it first changes. */
  readonly fullPageImages: number;
  readonly newPages: number;
  readonly walBytes: number;
}

export interface IndexWritten extends Written {
  /** The index before the batch. */
  readonly tree: Btree;
  readonly openLeaves: readonly PageClass[];
}

export function heapInserts(heap: Heap, inserts: number): Written {
  const rowsOnLastPage = heap.rows % heap.rowsPerPage;
  const fullPageImages = inserts > 0 && rowsOnLastPage > 0 ? 1 : 0;
  const imageBytes =
    IMAGE_HEADER_BYTES +
    PAGE_HEADER_BYTES +
    rowsOnLastPage * (maxAlign(heap.tupleBytes) + LINE_POINTER_BYTES);
  return {
    fullPageImages,
    newPages: Math.ceil((rowsOnLastPage + inserts) / heap.rowsPerPage) - fullPageImages,
    walBytes: inserts * heapInsertBytes(heap.tupleBytes) + fullPageImages * imageBytes,
  };
}

export function indexInserts(
  index: IndexShape,
  tableRows: number,
  tableInserts: number,
  server: Server,
): IndexWritten {
  const inserts = entriesOf(index, tableInserts);
  const before = treeAt(index, tableRows, server);
  const after = treeAt(index, tableRows + tableInserts, server);
  const { tree, openLeaves } = before;
  const appends = index.order === 'sequential';

  const splits = (level: number) => Math.max(0, after.pagesOn(level) - before.pagesOn(level));
  const leafSplits = Math.min(inserts, splits(0));

  let fullPageImages = 0;
  let imageBytes = 0;
  const logImages = (pages: number, dataBytes: number) => {
    fullPageImages += pages;
    imageBytes +=
      pages * (IMAGE_HEADER_BYTES + BLCKSZ - USABLE_BYTES + Math.min(USABLE_BYTES, dataBytes));
  };

  // A split also rewrites the back link of its right neighbour.
  const neighbourSpared = appends ? 1 : Math.exp(-leafSplits / Math.max(1, leafPages(tree)));
  for (const { share, pages } of inserts > 0 ? openLeaves : []) {
    const spared = (1 - share) ** inserts * neighbourSpared;
    logImages(pages * (1 - spared), leafBytes(index, tree, share));
  }
  let newPages = leafSplits;
  for (const [level, pages] of tree.levels.entries()) {
    if (level === 0) continue;
    const children = tree.levels[level - 1] ?? 0;
    const reachable = Math.min(pages, countPages(openLeaves));
    const downlinkBytes = (children / pages) * (tree.pivotBytes + LINE_POINTER_BYTES);
    logImages(pagesHit(reachable, splits(level - 1)), downlinkBytes);
    newPages += splits(level);
  }

  const { ordinary, rightmost } = leafRules(after.tree);
  const { capacity, kept } = appends || hasLongRuns(index, tree) ? rightmost : ordinary;
  const { tupleBytes } = after.tree;
  // An empty index gets its first leaf without a split.
  const allSplits = Math.max(0, newPages - (tree.levels.length === 0 ? 1 : 0));
  const walBytes =
    inserts * btreeInsertBytes(tupleBytes) +
    allSplits * btreeSplitBytes(after.tree, (capacity + 1 - kept) * tupleBytes) +
    imageBytes;
  return { tree, openLeaves, fullPageImages, newPages, walBytes };
}

/**
 * Rising keys that follow random ones. They start with the time, which sorts among the old keys and
 * not after them, so they fill an ordinary leaf, which splits in half and is never returned to.
 */
export function insertsAfterSwitch(tree: Btree, inserts: number): Written {
  const { capacity, kept } = leafRules(tree).ordinary;
  const leafSplits = inserts / kept;
  const newPages = leafSplits * (1 + 1 / internalRules(tree).ordinary.kept);
  // The leaf and, once that splits, its right neighbour and its parent.
  const fullPageImages = Math.min(inserts, 1) + 2 * Math.min(leafSplits, 1);
  const walBytes =
    inserts * btreeInsertBytes(tree.tupleBytes) +
    newPages * btreeSplitBytes(tree, (capacity + 1 - kept) * tree.tupleBytes) +
    fullPageImages * (IMAGE_HEADER_BYTES + tree.leafDataBytes / Math.max(1, leafPages(tree)));
  return { fullPageImages, newPages, walBytes };
}

function treeAt(index: IndexShape, tableRows: number, server: Server) {
  if (index.order) {
    const tree = growBtree(grownTupleSizes(index), entriesOf(index, tableRows), index.order);
    // Unrounded, because a small batch is a small difference between two expectations.
    const leaves = index.order === 'random' ? countPages(tree.openLeaves) : leafPages(tree);
    const pagesOn = (level: number) => (level === 0 ? leaves : (tree.levels[level] ?? 0));
    return { tree, openLeaves: tree.openLeaves, pagesOn };
  }
  const tree = builtIndex(index, tableRows, deduplicates(index, server));
  // Equal keys sort by heap position, so each value only ever grows at its last leaf.
  const pages = Math.min(leafPages(tree), Math.max(1, index.distinctValues ?? Infinity));
  const openLeaves = pages > 0 ? [{ share: 1 / pages, pages }] : [];
  return { tree, openLeaves, pagesOn: (level: number) => tree.levels[level] ?? 0 };
}

/** Whether each value fills leaves of its own, which then split near their end. */
function hasLongRuns(index: IndexShape, tree: Btree): boolean {
  return index.distinctValues !== undefined && index.distinctValues < leafPages(tree);
}

function leafBytes(index: IndexShape, tree: Btree, share: number): number {
  const itemBytes = tree.tupleBytes + LINE_POINTER_BYTES;
  const highKeyBytes = tree.pivotBytes + LINE_POINTER_BYTES;
  const leaves = leafPages(tree);
  switch (index.order) {
    case 'random':
      return tree.entries * share * itemBytes + highKeyBytes;
    case 'sequential':
      return (tree.entries - (leaves - 1) * leafRules(tree).rightmost.kept) * itemBytes;
    case undefined:
      return tree.leafDataBytes / leaves + highKeyBytes;
  }
}
