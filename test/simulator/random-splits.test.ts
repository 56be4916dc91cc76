import { describe, expect, it } from 'vitest';
import { countPages, randomPageClasses } from '../../src/simulator/btree/random-splits';
import { leafRules, type LevelRules } from '../../src/simulator/btree/split-points';

/** Inserts every key. A new one falls next to any earlier key, or above all, with equal chance. */
function insertedLeaves(keys: number, rules: LevelRules, random: () => number): number {
  const leaves: number[][] = [[]];
  const leafOf: number[] = [];
  let rightmost = 0;
  for (let key = 0; key < keys; key++) {
    const at = leafOf[Math.floor(random() * (key + 1))] ?? rightmost;
    const leaf = leaves[at] ?? [];
    leafOf.push(at);
    leaf.push(key);
    const { capacity, kept } = at === rightmost ? rules.rightmost : rules.ordinary;
    if (leaf.length <= capacity) continue;
    const moved = leaf.splice(kept);
    for (const other of moved) leafOf[other] = leaves.length;
    if (at === rightmost) rightmost = leaves.length;
    leaves.push(moved);
  }
  return leaves.length;
}

describe('the expected leaves of random keys', () => {
  it.each([
    [16, 12_000],
    [24, 4000],
    [24, 30_000],
    [48, 17_000],
    [400, 5000],
  ])('are the mean of real insertions, for %i-byte tuples and %i keys', (bytes, keys) => {
    const rules = leafRules({ tupleBytes: bytes, pivotBytes: bytes });
    let seed = 1;
    const random = () => (seed = (seed * 48_271) % 2_147_483_647) / 2_147_483_647;
    const runs = Array.from({ length: 60 }, () => insertedLeaves(keys, rules, random));
    const mean = runs.reduce((sum, leaves) => sum + leaves) / runs.length;
    expect(Math.abs(countPages(randomPageClasses(keys, rules)) / mean - 1)).toBeLessThan(0.015);
  });
});
