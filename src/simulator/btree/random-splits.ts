/**
 * The pages that uniformly random keys lead to, as an expectation and without inserting any.
 *
 * A page's chance of getting the next key is its share of the keys so far, as in a Pólya urn. So a
 * page that starts with k keys when the index has n, and splits at s keys, does so when the index
 * has n / u, where u follows Beta(k, s - k). Each split schedules two more, and following that
 * schedule up to the row count leaves the pages that are still waiting for theirs. Pages of one
 * generation split at about the same time, which is why leaf fill swings as an index grows.
 *
 * The schedule is kept in bins of ln(keys), so the work grows with the logarithm of the row count.
 * It counts key space, which splits conserve, and not pages.
 */
import type { LevelRules } from './split-points';

/** Pages that each own the same share of the key space. */
export interface PageClass {
  readonly share: number;
  readonly pages: number;
}

/** How long one half of a split lasts, as samples of -ln(u) in bins. */
interface Lifetime {
  readonly startKeys: number;
  readonly mean: number;
  readonly deviations: Float64Array;
  /** They add up to this half's part of the page that split. */
  readonly weights: Float64Array;
}

/** Less than half the spread of a page's lifetime, even with the smallest keys. */
const BIN_WIDTH = 0.02;
const LIFETIME_SAMPLES = 14;

/** No page waits for its split while the index grows by more than this factor. */
const LONGEST_LIFETIME = 1000;

/** Key space too small to move a result. */
const NEGLIGIBLE = 1e-7;

export function randomPageClasses(keys: number, { ordinary, rightmost }: LevelRules): PageClass[] {
  if (keys <= rightmost.capacity) return [{ share: 1, pages: 1 }];

  const full = ordinary.capacity + 1;
  const rightmostFull = rightmost.capacity + 1;
  const left = lifetime(ordinary.kept, full, full);
  const right = lifetime(full - ordinary.kept, full, full);
  const leftOfRightmost = lifetime(rightmost.kept, full, rightmostFull);
  const stillRightmost = lifetime(rightmostFull - rightmost.kept, rightmostFull, rightmostFull);

  // Bin 0 is the moment of the first split.
  const now = Math.log(keys / rightmostFull) / BIN_WIDTH;
  const bins = Math.ceil(now + Math.log(LONGEST_LIFETIME) / BIN_WIDTH);
  const due = new Float64Array(bins);
  const rightmostDue = new Float64Array(bins);
  rightmostDue[0] = 1;

  const classes: PageClass[] = [];
  for (let bin = 0; bin < bins; bin++) {
    const space = due[bin] ?? 0;
    const rightmostSpace = rightmostDue[bin] ?? 0;
    if (space + rightmostSpace < NEGLIGIBLE) continue;
    const keysThen = rightmostFull * Math.exp(bin * BIN_WIDTH);
    const passed = bin === 0 ? 1 : Math.max(0, Math.min(1, now - bin + 0.5));
    schedule(due, bin, keysThen, space * passed, left);
    schedule(due, bin, keysThen, space * passed, right);
    schedule(due, bin, keysThen, rightmostSpace * passed, leftOfRightmost);
    schedule(rightmostDue, bin, keysThen, rightmostSpace * passed, stillRightmost);
    if (passed < 1) {
      const share = full / keysThen;
      classes.push({ share, pages: ((space + rightmostSpace) * (1 - passed)) / share });
    }
  }
  return classes;
}

export function countPages(classes: readonly PageClass[]): number {
  return classes.reduce((sum, { pages }) => sum + pages, 0);
}

function schedule(
  due: Float64Array,
  bin: number,
  keysThen: number,
  space: number,
  { startKeys, mean, deviations, weights }: Lifetime,
): void {
  if (space < NEGLIGIBLE) return;
  // A page that is much of the index can't grow far ahead of it, or fall far behind.
  const spread = Math.sqrt(1 - startKeys / keysThen);
  for (let sample = 0; sample < LIFETIME_SAMPLES; sample++) {
    const position = bin + Math.max(1, mean + spread * (deviations[sample] ?? 0));
    const before = Math.floor(position);
    const moved = space * (weights[sample] ?? 0);
    const later = moved * (position - before);
    due[before] = (due[before] ?? 0) + moved - later;
    due[before + 1] = (due[before + 1] ?? 0) + later;
  }
}

function lifetime(startKeys: number, splitKeys: number, parentKeys: number): Lifetime {
  // A page that splits sooner owns more key space, and Beta(a, b) weighted by u is Beta(a + 1, b).
  const a = startKeys + 1;
  const b = Math.max(1, splitKeys - startKeys);
  const centre = a / (a + b);
  const reach = 3.5 * Math.sqrt((centre * (1 - centre)) / (a + b + 1));
  const low = Math.max(0, centre - reach);
  const step = (Math.min(1, centre + reach) - low) / LIFETIME_SAMPLES;

  const lengths = new Float64Array(LIFETIME_SAMPLES);
  const densities = new Float64Array(LIFETIME_SAMPLES);
  let total = 0;
  let totalLength = 0;
  for (let sample = 0; sample < LIFETIME_SAMPLES; sample++) {
    const u = low + (sample + 0.5) * step;
    const density = (u / centre) ** (a - 1) * ((1 - u) / (1 - centre)) ** (b - 1);
    const length = -Math.log(u) / BIN_WIDTH;
    lengths[sample] = length;
    densities[sample] = density;
    total += density;
    totalLength += density * length;
  }
  const mean = totalLength / total;
  return {
    startKeys,
    mean,
    deviations: lengths.map((length) => length - mean),
    weights: densities.map((density) => (density / total) * (startKeys / parentKeys)),
  };
}
