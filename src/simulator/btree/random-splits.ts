/**
 * The pages that uniformly random keys lead to, as an expectation and without inserting any.
 *
 * A page's chance of getting the next key is its share of the keys so far, as in a Pólya urn. So a
 * page that starts with k keys when the index has n, and splits at s keys, does so when the index
 * has n / u, where u follows Beta(k, s - k). With time counted as ln(keys in the index), lifetimes
 * add up, and the moment at which a generation of pages splits is close to normally distributed.
 * The index consists of the pages that have been born and are still waiting for that moment. A
 * generation splits at about the same time, which is why leaf fill swings as an index grows.
 *
 * Generations are weighed by key space, which splits conserve, and not by pages.
 */
import type { LevelRules } from './split-points';

/** Pages that each own the same share of the key space. */
export interface PageClass {
  readonly share: number;
  readonly pages: number;
}

interface Normal {
  readonly mean: number;
  readonly variance: number;
}

/** Pages with the same number of splits behind them, since the same split of the rightmost page. */
interface Generation {
  readonly space: number;
  readonly birth: Normal;
  readonly lifetime: Normal;
  readonly split: Normal;
}

/** Pages whose splits are this close in time make one class. */
const CLASS_WIDTH = 0.04;
const SAMPLES = 12;

/** Standard deviations, and key space, beyond which nothing moves a result. */
const REACH = 3.5;
const NEGLIGIBLE_SPACE = 1e-4;

/** The classes come fullest first. */
export function randomPageClasses(keys: number, rules: LevelRules): PageClass[] {
  if (keys <= rules.rightmost.capacity) return [{ share: 1, pages: 1 }];
  const now = Math.log(keys + 0.5);
  const classes: { space: number; pages: number }[] = [];
  let allSpace = 0;
  for (const generation of livingGenerations(now, rules)) {
    sampleSplits(generation, now, (time, space) => {
      const members = (classes[Math.floor((time - now) / CLASS_WIDTH)] ??= { space: 0, pages: 0 });
      members.space += space;
      // A page that fills when the index has n keys owns a pageful in n.
      members.pages += (space * Math.exp(time)) / (rules.ordinary.capacity + 1);
      allSpace += space;
    });
  }
  return classes
    .filter(({ space }) => space > 0)
    .map(({ space, pages }) => ({ share: space / pages, pages: pages / allSpace }));
}

export function countPages(classes: readonly PageClass[]): number {
  return classes.reduce((sum, { pages }) => sum + pages, 0);
}

/** Each split of the rightmost page starts a line of pages that go on to split in half. */
function livingGenerations(now: number, { ordinary, rightmost }: LevelRules): Generation[] {
  const full = ordinary.capacity + 1;
  const rightmostFull = rightmost.capacity + 1;
  const moved = rightmostFull - rightmost.kept;
  const mayHavePassed = ({ mean, variance }: Normal) => mean - REACH * Math.sqrt(variance) <= now;

  const generations: Generation[] = [];
  let space = 1;
  let rightmostSplit: Normal = { mean: Math.log(rightmostFull), variance: 0 };
  while (space > NEGLIGIBLE_SPACE && mayHavePassed(rightmostSplit)) {
    const leftSpace = (space * rightmost.kept) / rightmostFull;
    let left = generationOf(leftSpace, rightmostSplit, rightmost.kept, full);
    while (mayHavePassed(left.birth)) {
      generations.push(left);
      left = generationOf(leftSpace, left.split, full / 2, full);
    }
    const right = generationOf(space - leftSpace, rightmostSplit, moved, rightmostFull);
    generations.push(right);
    ({ space, split: rightmostSplit } = right);
  }
  return generations.filter(({ split }) => split.mean + REACH * Math.sqrt(split.variance) > now);
}

function generationOf(
  space: number,
  birth: Normal,
  startKeys: number,
  splitKeys: number,
): Generation {
  // A page that is much of the index can't grow far ahead of it, or fall far behind.
  const freedom = Math.max(0, 1 - startKeys / Math.exp(birth.mean));
  const growth = Math.max(startKeys + 1, splitKeys) / startKeys;
  const variance = (freedom * (1 - 1 / growth)) / (startKeys + 0.5);
  const lifetime = { mean: Math.log(growth) - variance / 2, variance };
  const split = { mean: birth.mean + lifetime.mean, variance: birth.variance + variance };
  return { space, birth, lifetime, split };
}

/** Reports the key space of pages that have been born by `now`, by the later time of their split. */
function sampleSplits(
  { space, birth, lifetime, split }: Generation,
  now: number,
  report: (time: number, space: number) => void,
): void {
  const spread = Math.sqrt(split.variance);
  const from = Math.max(now, split.mean - REACH * spread);
  const to = Math.min(
    split.mean + REACH * spread,
    now + lifetime.mean + REACH * Math.sqrt(lifetime.variance),
  );
  const step = (to - from) / SAMPLES;
  // Knowing when a page splits narrows down when it was born.
  const birthPart = birth.variance / split.variance;
  const birthSpread = Math.sqrt(birthPart * lifetime.variance);
  for (let sample = 0; sample < SAMPLES && step > 0; sample++) {
    const time = from + (sample + 0.5) * step;
    const lateness = time - split.mean;
    const density =
      Math.exp(-(lateness ** 2) / (2 * split.variance)) / (spread * Math.sqrt(2 * Math.PI));
    const age = now - birth.mean - birthPart * lateness;
    const born = birthSpread > 0 ? normalShareBelow(age / birthSpread) : 1;
    report(time, space * density * step * born);
  }
}

/** The standard normal distribution function, to within 0.0002. */
function normalShareBelow(z: number): number {
  return 1 / (1 + Math.exp(-1.5976 * z * (1 + 0.04417 * z * z)));
}
