/**
 * The pages that uniformly random keys lead to, as an expectation and without inserting any.
 *
 * A page owns a share of the key space. It splits once more keys than it can hold have fallen into
 * that share, a binomial event, and it splits at the k-th smallest of them, which cuts the share at
 * a Beta-distributed point. So the shares of all pages that could ever exist form a branching
 * process that doesn't depend on the row count, and the row count only decides how far down that
 * tree the splitting has got. Pages of one generation have similar shares and split at about the
 * same time, which is why leaf fill swings as an index grows.
 *
 * The work grows with the logarithm of the row count: shares are kept in bins of -ln(share).
 */
import type { LevelRules, SplitRule } from './split-points';

/** Pages that each own the same share of the key space. */
export interface PageClass {
  readonly share: number;
  readonly pages: number;
}

/** Key space moves `offset` bins further, to narrower pages, with this weight. */
type Cut = readonly { readonly offset: number; readonly weight: number }[];

/** Several times finer than the spread of one split, even with the smallest keys. */
const BIN_WIDTH = 0.0125;
const CUT_SAMPLES = 24;
const NEGLIGIBLE = 1e-9;

export function randomPageClasses(keys: number, { ordinary, rightmost }: LevelRules): PageClass[] {
  if (keys <= rightmost.capacity) return [{ share: 1, pages: 1 }];

  const ordinaryCut = merged([...cutOf(ordinary, 'left'), ...cutOf(ordinary, 'right')]);
  const rightmostLeftCut = merged(cutOf(rightmost, 'left'));
  const rightmostRightCut = merged(cutOf(rightmost, 'right'));

  // Key space owned by the pages that could ever exist, and by those that exist now.
  const bins = Math.ceil(Math.log(keys * 100) / BIN_WIDTH);
  const possible = new Float64Array(bins);
  const possibleRightmost = new Float64Array(bins);
  const existing = new Float64Array(bins);
  possibleRightmost[0] = existing[0] = 1;

  const classes: PageClass[] = [];
  for (let bin = 0; bin < bins; bin++) {
    const share = Math.exp(-bin * BIN_WIDTH);
    let remaining = existing[bin] ?? 0;
    const split = (space: number, rule: SplitRule, cuts: [Cut, Float64Array][]) => {
      if (space < NEGLIGIBLE) return;
      const splitSpace = space * chanceOfMoreThan(rule.capacity, keys, share);
      if (splitSpace < NEGLIGIBLE) return;
      remaining -= splitSpace;
      for (const [cut, children] of cuts) {
        spread(children, bin, cut, space);
        spread(existing, bin, cut, splitSpace);
      }
    };
    split(possible[bin] ?? 0, ordinary, [[ordinaryCut, possible]]);
    split(possibleRightmost[bin] ?? 0, rightmost, [
      [rightmostLeftCut, possible],
      [rightmostRightCut, possibleRightmost],
    ]);
    if (remaining > NEGLIGIBLE) classes.push({ share, pages: remaining / share });
  }
  return classes;
}

export function countPages(classes: readonly PageClass[]): number {
  return classes.reduce((sum, { pages }) => sum + pages, 0);
}

function spread(target: Float64Array, bin: number, cut: Cut, space: number): void {
  for (const { offset, weight } of cut) {
    const index = bin + offset;
    if (index < target.length) target[index] = (target[index] ?? 0) + space * weight;
  }
}

/** Where one side of a split lands, weighted by the key space that it takes along. */
function cutOf({ capacity, kept }: SplitRule, side: 'left' | 'right'): Cut {
  // The separator is the first key on the right. The keys leave one more gap than their number.
  const gaps = capacity + 2;
  const ownGaps = side === 'left' ? kept + 0.5 : gaps - kept - 0.5;
  // Weighting Beta(a, b) by its own value gives Beta(a + 1, b).
  const a = ownGaps + 1;
  const b = gaps - ownGaps;
  const mean = a / (a + b);
  const deviation = Math.sqrt((mean * (1 - mean)) / (a + b + 1));
  const low = Math.max(0, mean - 5 * deviation);
  const step = (Math.min(1, mean + 5 * deviation) - low) / CUT_SAMPLES;
  const samples = Array.from({ length: CUT_SAMPLES }, (_, index) => {
    const part = low + (index + 0.5) * step;
    const density = (part / mean) ** (a - 1) * ((1 - part) / (1 - mean)) ** (b - 1);
    return { position: Math.max(1, -Math.log(part) / BIN_WIDTH), density };
  });
  const scale = ownGaps / gaps / samples.reduce((sum, { density }) => sum + density, 0);
  return samples.flatMap(({ position, density }) => {
    const offset = Math.floor(position);
    const weight = density * scale;
    return [
      { offset, weight: weight * (offset + 1 - position) },
      { offset: offset + 1, weight: weight * (position - offset) },
    ];
  });
}

function merged(cut: Cut): Cut {
  const weights = new Map<number, number>();
  for (const { offset, weight } of cut) weights.set(offset, (weights.get(offset) ?? 0) + weight);
  return Array.from(weights, ([offset, weight]) => ({ offset, weight }));
}

/** The chance that more than `limit` of `keys` random keys fall into `share` of the key space. */
function chanceOfMoreThan(limit: number, keys: number, share: number): number {
  if (share === 1) return keys > limit ? 1 : 0;
  const mean = keys * share;
  const margin = 7 * Math.sqrt(mean * (1 - share)) + 7;
  if (mean - margin > limit) return 1;
  if (mean + margin < limit) return 0;

  // Binomial terms relative to the likeliest one, which keeps them from underflowing.
  const mode = Math.min(keys, Math.floor(mean));
  const odds = share / (1 - share);
  let total = 1;
  let above = mode > limit ? 1 : 0;
  for (let count = mode + 1, term = 1; count <= keys && term > NEGLIGIBLE; count++) {
    term *= (odds * (keys - count + 1)) / count;
    total += term;
    if (count > limit) above += term;
  }
  for (let count = mode - 1, term = 1; count >= 0 && term > NEGLIGIBLE; count--) {
    term *= (count + 1) / (odds * (keys - count));
    total += term;
    if (count > limit) above += term;
  }
  return above / total;
}
