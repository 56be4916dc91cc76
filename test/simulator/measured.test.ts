import { describe, expect, it } from 'vitest';
import { runSimulate } from '../../src/cli/simulate';
import { formatBytes, type KeysResult, type SelectivityResult } from '../../src/simulator';
import { KEYS, SELECTIVITY, WAL } from './postgres15-measurements';

function simulate<Result>(flags: string, version = 15): Result {
  return JSON.parse(
    runSimulate(`${flags} --postgres-version ${version} --json`.split(' ')),
  ) as Result;
}

const error = (simulated: number, real: number) => Math.abs(simulated - real) / real;

describe('against figures measured on PostgreSQL 15', () => {
  it.each(KEYS)('sizes %s keys in %s order at %i rows', (type, order, rows, pages, fill) => {
    const result = simulate<KeysResult>(`keys --type ${type} --order ${order} --rows ${rows}`);
    // In an index of a few dozen pages, two real runs can differ by more than 5%: by two pages.
    const allowedPages = order === 'random' ? Math.max(2, 0.05 * pages) : 0;
    expect(Math.abs(result.indexPages - pages)).toBeLessThanOrEqual(allowedPages);
    expect(Math.abs(result.leafFillPercent - fill)).toBeLessThan(order === 'random' ? 4 : 0.1);
  });

  it.each(WAL)(
    'counts the WAL of %s keys in %s order',
    (type, order, rows, inserts, images, bytes) => {
      const result = simulate<KeysResult>(
        `keys --type ${type} --order ${order} --rows ${rows} --inserts ${inserts}`,
      );
      expect(error(result.fullPageImages, images)).toBeLessThan(0.02);
      expect(error(result.walBytes, bytes)).toBeLessThan(0.02);
    },
  );

  it.each(SELECTIVITY)(
    'plans for %f of rows at random_page_cost %f',
    (fraction, pageCost, pagesWithMatch, plan, cost) => {
      const result = simulate<SelectivityResult>(
        `selectivity --rows 1000000 --row-bytes 70 --fraction ${fraction} --random-page-cost ${pageCost}`,
      );
      expect(result).toMatchObject({
        heapPages: 12_346,
        indexPages: 849,
        seqScanCost: 22_346,
        plan,
      });
      expect(error(result.heapPagesWithMatch, pagesWithMatch)).toBeLessThan(0.1);
      // The real planner knows a rare value's share from a sample that holds only a few of them.
      expect(error(result.planCost, cost)).toBeLessThan(fraction < 0.05 ? 0.35 : 0.05);
    },
  );

  it('sizes and plans ten million equal values', () => {
    const flags = 'selectivity --rows 10M --row-bytes 10 --type int --distinct-values 1 --fraction';
    const common = simulate<SelectivityResult>(`${flags} 1`);
    expect(formatBytes(common.heapBytes)).toBe('422 MB');
    expect(formatBytes(common.indexBytes)).toBe('66 MB');
    expect(formatBytes(simulate<SelectivityResult>(`${flags} 1`, 12).indexBytes)).toBe('215 MB');
    expect(common.plan).toBe('Seq Scan');
    expect(error(common.planCost, 179_057)).toBeLessThan(0.0001);
    expect(simulate(`${flags} 0`)).toMatchObject({ plan: 'Index Scan', planCost: 4.45 });
  });
});
