import { totalPages } from '../btree/layout';
import { type Column, columnOfType } from '../columns';
import { heapOf, pagesWithMatch, type Table } from '../heap';
import { builtIndex, deduplicates } from '../index-shape';
import { memoise } from '../memoise';
import { BLCKSZ } from '../page';
import { type PlanCosts, planScan } from '../planner';
import type { Server } from '../server';
import { btreeInsertBytes } from '../wal-records';

/** A query for the rows with one value, and a B-tree that could serve it. */
export interface SelectivityScenario {
  readonly kind: 'selectivity';
  readonly server: Server;
  readonly table: Table;
  /** The share of rows that match. */
  readonly fraction: number;
  /** The index's columns; by default one boolean. */
  readonly keyColumns?: readonly Column[];
  /** Distinct keys; 2 by default. */
  readonly distinctValues?: number;
  /** pg_stats.correlation; by default what ANALYZE finds when the values are scattered at random. */
  readonly correlation?: number;
  /** The index isn't there yet, and the point is what it would save. This changes no figure. */
  readonly indexMissing?: boolean;
}

export interface SelectivityResult extends PlanCosts {
  readonly heapPages: number;
  readonly heapBytes: number;
  readonly matchingRows: number;
  readonly heapPagesWithMatch: number;
  readonly correlation: number;
  readonly indexPages: number;
  readonly indexBytes: number;
  readonly deduplicated: boolean;
  readonly indexBytesWithoutDeduplication: number;
  /** An index of the matching rows alone. */
  readonly partialIndexBytes: number;
  /** What the index adds to each insert, full-page images apart. */
  readonly walBytesPerInsert: number;
  /** The share of rows above which the planner prefers a sequential scan; 0 if it always does. */
  readonly ignoredAboveFraction: number;
}

const BOOLEAN = columnOfType({ name: 'bool' });

export const simulateSelectivity = memoise((scenario: SelectivityScenario): SelectivityResult => {
  const { table, fraction } = scenario;
  const { heap, index, deduplicated, tree, correlationAt, costsAt } = prepare(scenario);
  const partial = {
    columns: index.columns.map((column) => ({ ...column, nullShare: 0 })),
    distinctValues: Math.max(1, Math.round(index.distinctValues * fraction)),
    rowShare: fraction,
  };
  return {
    heapPages: heap.pages,
    heapBytes: heap.bytes,
    matchingRows: Math.round(table.rows * fraction),
    heapPagesWithMatch: pagesWithMatch(heap, fraction),
    correlation: correlationAt(fraction),
    indexPages: totalPages(tree),
    indexBytes: totalPages(tree) * BLCKSZ,
    deduplicated,
    indexBytesWithoutDeduplication: totalPages(builtIndex(index, table.rows, false)) * BLCKSZ,
    partialIndexBytes: totalPages(builtIndex(partial, table.rows, deduplicated)) * BLCKSZ,
    walBytesPerInsert: Math.round(btreeInsertBytes(tree.tupleBytes)),
    ...costsAt(fraction),
    ignoredAboveFraction: lastIndexedFraction(costsAt),
  };
});

/** The planner's costs for the same table and index at other shares of matching rows. */
export function planCostCurve(
  scenario: SelectivityScenario,
  fractions: readonly number[],
): (PlanCosts & { readonly fraction: number })[] {
  const { costsAt } = prepare(scenario);
  return fractions.map((fraction) => ({ fraction, ...costsAt(fraction) }));
}

function prepare(scenario: SelectivityScenario) {
  const { server, table, keyColumns: columns = [BOOLEAN], distinctValues = 2 } = scenario;
  const heap = heapOf(table);
  const index = { columns, distinctValues };
  const deduplicated = deduplicates(index, server);
  const tree = builtIndex(index, table.rows, deduplicated);

  // ANALYZE ranks equal values by their place in the heap, so even scattered values correlate: by
  // the chance that two rows have the same one.
  const correlationAt = (fraction: number) =>
    scenario.correlation ??
    (distinctValues > 1 ? fraction ** 2 + (1 - fraction) ** 2 / (distinctValues - 1) : 1);

  const costsAt = (fraction: number) =>
    planScan(
      {
        rows: table.rows,
        heapPages: heap.pages,
        indexPages: totalPages(tree),
        indexLevels: tree.levels.length,
        selectivity: fraction,
        // The planner knows only the first column's correlation, and discounts it for the others.
        correlation: correlationAt(fraction) * (columns.length > 1 ? 0.75 : 1),
        indexConditions: columns.length,
        filterOperators: columns.filter(({ bytes }) => bytes !== BOOLEAN.bytes).length,
      },
      server,
    );
  return { heap, index, deduplicated, tree, correlationAt, costsAt };
}

/** The curves can cross more than once, so this walks down from all rows before it bisects. */
function lastIndexedFraction(costsAt: (fraction: number) => PlanCosts): number {
  const usesIndex = (fraction: number) => costsAt(fraction).plan !== 'Seq Scan';
  let high = 1;
  let low = 1;
  while (!usesIndex(low)) {
    if (low < 1e-6) return 0;
    high = low;
    low *= 0.95;
  }
  while (high - low > low / 10_000) {
    const middle = (low + high) / 2;
    if (usesIndex(middle)) low = middle;
    else high = middle;
  }
  return Number(low.toPrecision(3));
}
