import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { runSimulate } from '../../src/cli/simulate';
import {
  DEFAULT_SERVER as server,
  KEY_ORDERS,
  KEY_TYPES,
  rowOfBytes,
  simulateKeys,
  simulateSelectivity,
} from '../../src/simulator';

const SEEDED = { seed: 15, numRuns: 150 };

/** As many small tables as large ones, up to ten billion rows. */
const rows = fc.integer({ min: 0, max: 1000 }).map((step) => Math.round(10 ** (step / 100)) - 1);
const type = fc.constantFrom(...KEY_TYPES);
const fraction = fc.integer({ min: 0, max: 1000 }).map((step) => step / 1000);

describe('at any size', () => {
  it('every figure is a number, 0 or more', () => {
    const command = fc.oneof(
      fc
        .tuple(type, fc.constantFrom(...KEY_ORDERS), rows)
        .map(([key, order, inserts]) => `keys --type ${key} --order ${order} --inserts ${inserts}`),
      fraction.map((share) => `selectivity --fraction ${share}`),
      rows.map((children) => `foreign-key --rows-per-parent ${children}`),
      fc
        .constantFrom('create-index', 'add-foreign-key', 'rewrite', 'update')
        .map((statement) => `lock --statement ${statement}`),
      fc
        .tuple(rows, rows)
        .map(
          ([partitions, inserts]) => `writes --partitions ${partitions + 1} --inserts ${inserts}`,
        ),
    );
    fc.assert(
      fc.property(command, rows, (flags, count) => {
        const args = `${flags} --rows ${count}`.split(' ');
        // JSON has null for NaN and for infinity.
        expect(runSimulate([...args, '--json'])).not.toMatch(/null|: -/);
        expect(runSimulate(args)).not.toMatch(/NaN|Infinity|undefined/);
      }),
      SEEDED,
    );
  });

  it('an index grows with its rows, and random keys leave leaves over half full', () => {
    fc.assert(
      fc.property(type, rows, (key, count) => {
        const at = (size: number) =>
          simulateKeys({ kind: 'keys', server, type: key, order: 'random', rows: size });
        expect(at(Math.ceil(count * 1.02)).indexPages).toBeGreaterThanOrEqual(at(count).indexPages);
        if (count < 10_000) return;
        expect(at(count).leafFillPercent).toBeGreaterThan(58);
        expect(at(count).leafFillPercent).toBeLessThan(82);
      }),
      SEEDED,
    );
  });

  it('a batch logs each page at most once', () => {
    fc.assert(
      fc.property(type, rows, rows, (key, count, inserts) => {
        const result = simulateKeys({
          kind: 'keys',
          server,
          type: key,
          order: 'random',
          rows: count,
          inserts,
        });
        expect(result.fullPageImages).toBeLessThanOrEqual(result.indexPages + 1);
      }),
      SEEDED,
    );
  });

  it('the plan is the cheapest, but for the 1% that the planner counts as a tie', () => {
    fc.assert(
      fc.property(rows, fraction, fc.integer({ min: 1, max: 2000 }), (count, share, bytes) => {
        const table = { rows: count, columns: rowOfBytes(bytes) };
        const costs = simulateSelectivity({ kind: 'selectivity', server, table, fraction: share });
        const cheapest = Math.min(costs.seqScanCost, costs.indexScanCost, costs.bitmapScanCost);
        expect(costs.planCost).toBeLessThanOrEqual(cheapest * 1.01);
      }),
      SEEDED,
    );
  });
});
