import type { Range } from '../../src/simulator';

/** One figure, measured and simulated. */
export type Comparison = { readonly scenario: string; readonly quantity: string } & (
  | {
      readonly real: number;
      readonly simulated: number;
      /** The largest acceptable error, as a share of the real figure. */
      readonly tolerance: number;
    }
  | {
      readonly real: string;
      readonly simulated: string;
      readonly agrees: boolean;
      readonly timing?: { real: number; seconds: Range };
    }
);

export function agrees(comparison: Comparison): boolean {
  if ('agrees' in comparison) return comparison.agrees;
  const { real, simulated, tolerance } = comparison;
  return Math.abs(simulated - real) <= tolerance * real;
}

/** Starts the comparisons of one scenario. */
export function comparing(scenario: string) {
  return (quantity: string, real: number, simulated: number, tolerance: number): Comparison => ({
    scenario,
    quantity,
    real,
    simulated,
    tolerance,
  });
}
