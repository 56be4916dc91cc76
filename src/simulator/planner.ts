/** The planner's cost of scanning one table, after costsize.c and btcostestimate. */
import { BLCKSZ } from './page';
import type { Server } from './server';

export type Plan = 'Seq Scan' | 'Index Scan' | 'Bitmap Heap Scan';

export interface Scan {
  readonly rows: number;
  readonly heapPages: number;
  readonly indexPages: number;
  readonly indexLevels: number;
  readonly selectivity: number;
  /** Between index order and heap order, from -1 to 1. */
  readonly correlation: number;
  /** Conditions that the index checks. */
  readonly indexConditions: number;
  /** Operators run on each heap row. A bare boolean column needs none. */
  readonly filterOperators: number;
}

export interface PlanCosts {
  readonly plan: Plan;
  readonly planCost: number;
  readonly seqScanCost: number;
  readonly indexScanCost: number;
  readonly bitmapScanCost: number;
}

/** STD_FUZZ_FACTOR: totals this close count as equal, and the plan that starts sooner wins. */
const FUZZ_FACTOR = 1.01;

/** DEFAULT_PAGE_CPU_MULTIPLIER: operators charged for each page on the way down a B-tree. */
const PAGE_CPU_MULTIPLIER = 50;

/** A PagetableEntry and two pointers: the work_mem that a bitmap needs for each heap page. */
const BITMAP_ENTRY_BYTES = 64;

export function planScan(scan: Scan, server: Server): PlanCosts {
  const seqScanCost = scan.heapPages * server.seqPageCost + scan.rows * rowCost(scan, server);
  const matches = clampRows(scan.selectivity * scan.rows);
  const indexCost = indexAccessCost(scan, matches, server);
  const indexScanCost = indexCost + heapFetchCost(scan, matches, server);
  const bitmapScanCost = indexCost + bitmapHeapCost(scan, matches, server);

  let plan: Plan = 'Seq Scan';
  let planCost = seqScanCost;
  if (indexScanCost * FUZZ_FACTOR < planCost) [plan, planCost] = ['Index Scan', indexScanCost];
  if (bitmapScanCost * FUZZ_FACTOR < planCost) {
    [plan, planCost] = ['Bitmap Heap Scan', bitmapScanCost];
  }
  return { plan, planCost, seqScanCost, indexScanCost, bitmapScanCost };
}

function clampRows(rows: number): number {
  return Math.max(1, Math.round(rows));
}

function rowCost(scan: Scan, server: Server): number {
  return server.cpuTupleCost + scan.filterOperators * server.cpuOperatorCost;
}

function indexAccessCost(scan: Scan, matches: number, server: Server): number {
  const pages = scan.rows > 1 ? Math.ceil((matches * scan.indexPages) / scan.rows) : 1;
  const comparisons = scan.rows > 1 ? Math.ceil(Math.log2(scan.rows)) : 0;
  const descent = comparisons + Math.max(1, scan.indexLevels) * PAGE_CPU_MULTIPLIER;
  return (
    pages * server.randomPageCost +
    matches * (server.cpuIndexTupleCost + scan.indexConditions * server.cpuOperatorCost) +
    descent * server.cpuOperatorCost
  );
}

/** Between a random read for each match and one sequential run, by the correlation squared. */
function heapFetchCost(scan: Scan, matches: number, server: Server): number {
  const scattered = pagesFetched(scan, matches, server) * server.randomPageCost;
  const runPages = Math.ceil(scan.selectivity * scan.heapPages);
  const clustered = runPages > 0 ? server.randomPageCost + (runPages - 1) * server.seqPageCost : 0;
  const ioCost = scattered + scan.correlation ** 2 * (clustered - scattered);
  return ioCost + matches * server.cpuTupleCost;
}

/** Mackert and Lohman's estimate, in which a page is read again once it has left the cache. */
function pagesFetched(scan: Scan, matches: number, server: Server): number {
  const pages = Math.max(1, scan.heapPages);
  const cacheShare = pages / Math.max(1, scan.heapPages + scan.indexPages);
  const cached = Math.max(1, Math.ceil((server.effectiveCacheSize / BLCKSZ) * cacheShare));
  if (pages <= cached) return Math.ceil(distinctPages(pages, matches));
  const matchesToFillCache = (2 * pages * cached) / (2 * pages - cached);
  if (matches <= matchesToFillCache) return Math.ceil(distinctPages(pages, matches));
  return Math.ceil(cached + ((matches - matchesToFillCache) * (pages - cached)) / pages);
}

function distinctPages(pages: number, matches: number): number {
  return Math.min(pages, (2 * pages * matches) / (2 * pages + matches));
}

function bitmapHeapCost(scan: Scan, matches: number, server: Server): number {
  const tablePages = Math.max(1, scan.heapPages);
  const matchedPages = distinctPages(tablePages, matches);
  const pages = Math.ceil(matchedPages);
  // The more of the table is read, the more the reads look sequential.
  const discount = pages >= 2 ? Math.sqrt(pages / tablePages) : 0;
  const pageCost = server.randomPageCost - (server.randomPageCost - server.seqPageCost) * discount;

  // A bitmap that outgrows work_mem remembers whole pages, and all their rows are checked again.
  const entries = Math.max(16, Math.floor(server.workMem / BITMAP_ENTRY_BYTES));
  const lossyShare = entries < matchedPages ? 1 - Math.floor(entries / 2) / matchedPages : 0;
  const checked = clampRows(scan.rows * (scan.selectivity * (1 - lossyShare) + lossyShare));

  const bitmapCost = 0.1 * server.cpuOperatorCost * matches;
  return bitmapCost + pages * pageCost + checked * rowCost(scan, server);
}
