import { brinPages } from '../brin';
import { totalPages } from '../btree/layout';
import { heapOf, type Table } from '../heap';
import { builtIndex, deduplicates, type IndexShape } from '../index-shape';
import { memoise } from '../memoise';
import { BLCKSZ } from '../page';
import type { Server } from '../server';

/** A full B-tree beside a smaller index that would do its job, both freshly built. */
export interface IndexSizeScenario {
  readonly kind: 'index-size';
  readonly server: Server;
  readonly table: Table;
  readonly index: IndexShape;
  /** `partial` leaves out the rows in which the first column is null, by its `nullShare`. */
  readonly alternative: 'partial' | 'brin';
}

export interface IndexSizeResult {
  readonly indexPages: number;
  readonly indexBytes: number;
  readonly alternativePages: number;
  readonly alternativeBytes: number;
  readonly savedBytes: number;
}

export const simulateIndexSize = memoise((scenario: IndexSizeScenario): IndexSizeResult => {
  const { server, table, index } = scenario;
  const pagesOf = (shape: IndexShape) =>
    totalPages(builtIndex(shape, table.rows, deduplicates(shape, server)));
  const indexPages = pagesOf(index);
  const alternativePages =
    scenario.alternative === 'brin'
      ? brinPages(index.columns, heapOf(table).pages)
      : pagesOf(withoutNulls(index));
  return {
    indexPages,
    indexBytes: indexPages * BLCKSZ,
    alternativePages,
    alternativeBytes: alternativePages * BLCKSZ,
    savedBytes: Math.max(0, indexPages - alternativePages) * BLCKSZ,
  };
});

function withoutNulls(index: IndexShape): IndexShape {
  const [first, ...others] = index.columns;
  if (!first) return index;
  return {
    ...index,
    columns: [{ ...first, nullShare: 0 }, ...others],
    rowShare: (index.rowShare ?? 1) * (1 - first.nullShare),
  };
}
