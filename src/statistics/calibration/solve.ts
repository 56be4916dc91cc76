/** Works out the rates from timings, each of which holds several kinds of work. */
import { itemised, WORKS, type Effort, type Work } from '../../simulator';

export interface Timing {
  efforts: readonly Effort[];
  seconds: number;
}

const ITERATIONS = 300;
/**
 * Each kind of work has a probe that is there to time it, and takes at least this share of that.
 * Without a bound, one slow timing elsewhere could make some kind of work seem free.
 */
const LEAST_SHARE = 0.2;

const sum = (values: number[]) => values.reduce((total, value) => total + value, 0);

/**
 * Each timing is an equation: its seconds are the sum of its amounts of work, each times a cost.
 * Solving by subtraction could make a cost negative when a timing is disturbed, so every cost is
 * scaled again and again by how far off the timings are that it has a share in (Richardson–Lucy).
 */
export function solveRates(timings: readonly Timing[]): Record<Work, number> {
  const equations = timings.map(({ efforts, seconds }) =>
    WORKS.map((work) => sum(efforts.map((effort) => itemised(effort)[work] ?? 0)) / seconds),
  );
  // No kind of work can take more than the whole of any timing.
  const ceilings = WORKS.map(
    (_, at) => 1 / Math.max(...equations.map((amounts) => amounts[at] ?? 0)),
  );
  let costs = ceilings;
  for (let round = 0; round < ITERATIONS; round++) {
    const explained = equations.map((amounts) =>
      sum(costs.map((cost, at) => cost * (amounts[at] ?? 0))),
    );
    costs = costs.map((cost, at) => {
      const amounts = equations.map((each) => each[at] ?? 0);
      const scale =
        sum(amounts.map((amount, row) => amount / (explained[row] ?? 1))) / sum(amounts);
      return Math.max(cost * scale, LEAST_SHARE * (ceilings[at] ?? 0));
    });
  }
  const rates = WORKS.map((work, at) => [work, 1 / (costs[at] ?? 0)]);
  return Object.fromEntries(rates) as Record<Work, number>;
}
