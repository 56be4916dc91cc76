import { formatCount, rowsOf, type Scenario, withRows } from '../../simulator';
import type { Axis, Grid, LineChart, Role } from '../working';

const SMALLEST_ROWS = 1e4;
const LARGEST_ROWS = 1e9;

/** `perDecade` values for each power of ten, evenly spaced on a logarithmic axis. */
export function logarithmicSteps(from: number, to: number, perDecade: number): number[] {
  const steps = Math.max(1, Math.round(Math.log10(to / from) * perDecade));
  return Array.from({ length: steps + 1 }, (_, step) => from * (to / from) ** (step / steps));
}

/** A column for each figure, whose name has a `|` where its heading breaks. */
export function growthGrid<Kind extends Scenario, Result>(
  scenario: Kind,
  simulate: (scenario: Kind) => Result,
  figures: Readonly<Record<string, (result: Result) => string>>,
): Grid {
  return {
    headings: [['Rows'], ...Object.keys(figures).map((name) => name.split('|'))],
    rows: logarithmicSteps(SMALLEST_ROWS, LARGEST_ROWS, 1).map((rows) => {
      const result = simulate(withRows(scenario, Math.round(rows)));
      return [formatCount(rows), ...Object.values(figures).map((figure) => figure(result))];
    }),
  };
}

export interface GrowthChart<Result> {
  readonly title: string;
  readonly y: Axis;
  readonly series: readonly (readonly [label: string, role: Role, (result: Result) => number])[];
  /** Up to twice the table's size on a linear axis, where a ratio such as 4:3 can be seen. */
  readonly nearby?: boolean;
}

const NEARBY_STEPS = 24;

export function growthChart<Kind extends Scenario, Result>(
  scenario: Kind,
  simulate: (scenario: Kind) => Result,
  { title, y, series, nearby }: GrowthChart<Result>,
): LineChart {
  const rows = rowsOf(scenario);
  const reach = 2 * Math.max(SMALLEST_ROWS, rows);
  const xs = nearby
    ? Array.from({ length: NEARBY_STEPS + 1 }, (_, step) => (reach * step) / NEARBY_STEPS)
    : logarithmicSteps(SMALLEST_ROWS, Math.max(LARGEST_ROWS, rows), 4);
  const results = xs.map((x) => simulate(withRows(scenario, Math.round(x))));
  return {
    kind: 'lines',
    title,
    x: { label: 'rows', unit: 'count', logarithmic: !nearby },
    y,
    xs,
    series: series.map(([label, role, value]) => ({ label, role, ys: results.map(value) })),
    marks: [{ x: rows, label: 'this table' }],
  };
}
