import { totalPages } from '../btree/layout';
import { heapOf, resized, type Table } from '../heap';
import { isBtree, methodsOf, type IndexShape } from '../index-shape';
import { heapInserts, indexInserts } from '../inserts';
import { memoise } from '../memoise';
import { BLCKSZ } from '../page';
import type { Server } from '../server';
import { btreeInsertBytes, SAME_PAGE_UPDATE_BYTES } from '../wal-records';
import { DEFAULT_INSERTS } from './keys';

/** What some of a table's indexes add to its size and to every write. */
export interface WritesScenario {
  readonly kind: 'writes';
  readonly server: Server;
  /** All partitions together. */
  readonly table: Table;
  /** The indexes to put a cost on: one that is surplus, or all of them. */
  readonly indexes: readonly IndexShape[];
  /** Rows and inserts are spread evenly over them; 1 by default. */
  readonly partitions?: number;
  /** The size of a batch just after a checkpoint; 10,000 by default. */
  readonly inserts?: number;
  /** What these indexes are known to take, which replaces the computed size. */
  readonly measuredIndexBytes?: number;
}

export interface WritesResult {
  readonly heapBytes: number;
  /** All the indexes, in all partitions. */
  readonly indexBytes: number;
  /** Only B-trees' upkeep has a model. These are the other methods, which no computed size or WAL counts. */
  readonly unmodelled: readonly string[];
  /** Indexes times partitions. */
  readonly physicalIndexes: number;
  /** Index entries for each insert or non-HOT update. A row is only ever in one partition. */
  readonly indexWritesPerRow: number;
  readonly inserts: number;
  /** For the batch, heap and indexes together. */
  readonly fullPageImages: number;
  readonly walBytes: number;
  readonly walBytesWithoutIndexes: number;
  /** The indexes' part of `walBytes`. */
  readonly indexWalBytes: number;
  /** `walBytes` as a multiple of `walBytesWithoutIndexes`. */
  readonly walAmplification: number;
  /** An update that changes no indexed column and finds room on its page, so writes no index. */
  readonly hotUpdateWalBytes: number;
  /** The same update when it changes an indexed column, and so writes every index. */
  readonly nonHotUpdateWalBytes: number;
}

export const simulateWrites = memoise((scenario: WritesScenario): WritesResult => {
  const { server, table, indexes, inserts = DEFAULT_INSERTS } = scenario;
  const partitions = Math.max(1, scenario.partitions ?? 1);
  const rows = Math.ceil(table.rows / partitions);
  const writtenPartitions = Math.min(partitions, inserts);
  const insertsEach = Math.round(inserts / Math.max(1, writtenPartitions));
  const heap = heapOf(resized(table, rows));
  const heapWritten = heapInserts(heap, insertsEach);

  const insertInto = memoise((index: IndexShape) => indexInserts(index, rows, insertsEach, server));
  let indexPages = 0;
  let indexWritesPerRow = 0;
  let indexImages = 0;
  let indexWalBytes = 0;
  let entryWalBytes = 0;
  for (const index of indexes) {
    const rowShare = index.rowShare ?? 1;
    indexWritesPerRow += rowShare;
    if (!isBtree(index)) continue;
    const written = insertInto(index);
    indexPages += totalPages(written.tree) * partitions;
    indexImages += written.fullPageImages * writtenPartitions;
    indexWalBytes += written.walBytes * writtenPartitions;
    entryWalBytes += rowShare * btreeInsertBytes(written.tree.tupleBytes);
  }
  const heapWalBytes = heapWritten.walBytes * writtenPartitions;
  return {
    heapBytes: table.pages === undefined ? heap.bytes * partitions : table.pages * BLCKSZ,
    indexBytes: scenario.measuredIndexBytes ?? indexPages * BLCKSZ,
    unmodelled: methodsOf(indexes.filter((index) => !isBtree(index))),
    physicalIndexes: indexes.length * partitions,
    indexWritesPerRow,
    inserts,
    fullPageImages: Math.round(indexImages + heapWritten.fullPageImages * writtenPartitions),
    walBytes: Math.round(heapWalBytes + indexWalBytes),
    walBytesWithoutIndexes: Math.round(heapWalBytes),
    indexWalBytes: Math.round(indexWalBytes),
    walAmplification: heapWalBytes > 0 ? Number((1 + indexWalBytes / heapWalBytes).toFixed(1)) : 1,
    hotUpdateWalBytes: SAME_PAGE_UPDATE_BYTES,
    nonHotUpdateWalBytes: Math.round(SAME_PAGE_UPDATE_BYTES + entryWalBytes),
  };
});
