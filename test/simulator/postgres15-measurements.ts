/** One run of each on PostgreSQL 15 with default settings. The simulator never reads these. */

/** A one-column table filled through its key: type, order, rows, index pages, leaf fill in percent. */
export const KEYS = [
  ['bigint', 'sequential', 10000, 30, 87.91],
  ['bigint', 'random', 10000, 37, 70.38],
  ['uuid', 'random', 10000, 50, 71.94],
  ['uuid', 'sequential', 10000, 41, 88.45],
  ['uuid-text', 'random', 10000, 90, 73.17],
  ['bigint', 'sequential', 100000, 276, 89.83],
  ['bigint', 'random', 100000, 334, 74.19],
  ['uuid', 'random', 100000, 511, 68.27],
  ['uuid', 'sequential', 100000, 388, 89.84],
  ['uuid-text', 'random', 100000, 952, 68.62],
  ['bigint', 'sequential', 1000000, 2745, 90.06],
  ['bigint', 'random', 1000000, 3734, 66.23],
  ['uuid', 'random', 1000000, 4853, 71.53],
  ['uuid', 'sequential', 1000000, 3853, 90.03],
  ['uuid-text', 'random', 1000000, 9425, 69.02],
  ['bigint', 'sequential', 3000000, 8228, 90.09],
  ['bigint', 'random', 3000000, 10071, 73.71],
  ['uuid', 'random', 3000000, 15362, 67.86],
  ['uuid', 'sequential', 3000000, 11553, 90.03],
  ['uuid-text', 'random', 3000000, 28334, 68.93],
] as const;

/** More rows just after a checkpoint: type, order, rows, inserts, full-page images, WAL bytes. */
export const WAL = [
  ['bigint', 'sequential', 1000000, 10000, 3, 1302117],
  ['uuid', 'sequential', 1000000, 10000, 3, 1472885],
  ['uuid', 'random', 1000000, 10000, 4198, 26184444],
] as const;

/**
 * A million rows of 70 bytes with a scattered boolean, in 12,346 heap pages and 849 index pages, whose
 * Seq Scan costs 22,346: share of true rows, random_page_cost, pages with a match, plan, its cost.
 */
export const SELECTIVITY = [
  [0.001, 4, 974, 'Index Scan', 55.5],
  [0.01, 4, 6860, 'Index Scan', 1460.83],
  [0.05, 4, 12167, 'Index Scan', 10578.26],
  [0.2, 4, 12346, 'Bitmap Heap Scan', 16572.34],
  [0.5, 4, 12346, 'Seq Scan', 22346],
  [0.9, 4, 12346, 'Seq Scan', 22346],
  [0.001, 1.1, 905, 'Index Scan', 34.06],
  [0.01, 1.1, 6837, 'Index Scan', 604.57],
  [0.05, 1.1, 12155, 'Index Scan', 3917.98],
  [0.2, 1.1, 12346, 'Index Scan', 12102.62],
  [0.5, 1.1, 12346, 'Index Scan', 20972.57],
  [0.9, 1.1, 12346, 'Seq Scan', 22346],
] as const;
