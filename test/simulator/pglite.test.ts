import { PGlite } from '@electric-sql/pglite';
import { afterAll, describe, expect, it } from 'vitest';
import { agrees, type Comparison } from '../../bench/calibrate/comparison';
import { Database } from '../../bench/calibrate/database';
import { compareBuiltIndexes, compareWrites } from '../../bench/calibrate/indexes';
import { compareKeys, compareSwitch } from '../../bench/calibrate/keys';
import { compareRepeatedValue, compareSelectivity } from '../../bench/calibrate/selectivity';

const pglite = new PGlite();
const database = new Database(async <Row>(sql: string) => (await pglite.query<Row>(sql)).rows);
afterAll(() => pglite.close());

// ANALYZE reads every row of a table of up to 30,000, so these plans are the same on every run.
const MEASUREMENTS: Record<string, () => Promise<Comparison[]>> = {
  'ordered bigint keys': () =>
    compareKeys(database, { type: 'bigint', order: 'sequential', rows: 23_456, inserts: 2000 }),
  'ordered text keys': () =>
    compareKeys(database, { type: 'uuid-text', order: 'sequential', rows: 31_000, inserts: 500 }),
  'random uuid keys': () =>
    compareKeys(database, { type: 'uuid', order: 'random', rows: 60_000, inserts: 300 }),
  'random keys that go on ordered': () =>
    compareSwitch(database, { type: 'uuid', rows: 30_000, inserts: 10_000 }),
  'a rare value': () =>
    compareSelectivity(database, { rows: 30_000, rowBytes: 45, fraction: 0.04 }),
  'a common value': () =>
    compareSelectivity(database, {
      rows: 25_000,
      rowBytes: 210,
      fraction: 0.6,
      parameters: [{ random_page_cost: '1' }, { seq_page_cost: '3' }],
    }),
  'one repeated value': () => compareRepeatedValue(database, 30_000),
  'built indexes': () => compareBuiltIndexes(database, 40_000),
  'writes to four indexes': () => compareWrites(database, 30_000, 1000),
};

describe('against PGlite', () => {
  it.each(Object.entries(MEASUREMENTS))('agrees on %s', async (_, measure) => {
    const comparisons = await measure();
    expect(comparisons.length).toBeGreaterThan(2);
    expect(comparisons.filter((comparison) => !agrees(comparison))).toEqual([]);
  });
});
