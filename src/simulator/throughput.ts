/** Durations depend on hardware that a linter can't see, so each is a range of two machines. */

export interface Range {
  readonly low: number;
  readonly high: number;
}

const MB = 1024 * 1024;

/** Work done each second. `low` is a busy server on network storage, `high` an idle, cached one. */
export const THROUGHPUT = {
  bytesRead: { low: 100 * MB, high: 8192 * MB },
  bytesWritten: { low: 50 * MB, high: 2048 * MB },
  rowsScanned: { low: 4e6, high: 40e6 },
  comparisons: { low: 15e6, high: 250e6 },
  /** A call of an operator class's function, with the fetching of its arguments from a tree. */
  supportCalls: { low: 10e6, high: 250e6 },
  /** Text that is cut into words, which are folded to lower case and perhaps stemmed. */
  bytesParsed: { low: 2 * MB, high: 100 * MB },
  rowsJoined: { low: 1e6, high: 15e6 },
  rowsWritten: { low: 300e3, high: 5e6 },
  indexInserts: { low: 100e3, high: 1.5e6 },
  pageLookups: { low: 2e3, high: 200e3 },
} as const satisfies Record<string, Range>;

export type Resource = keyof typeof THROUGHPUT;

/** An amount of each kind of work. */
export type Effort = Partial<Record<Resource, number>>;

export interface WorkStep {
  readonly name: string;
  readonly effort: Effort;
}

export const RESOURCES = Object.keys(THROUGHPUT) as Resource[];

export function secondsFor(effort: Effort): Range {
  return sumRanges(
    RESOURCES.map((resource) => {
      const amount = effort[resource] ?? 0;
      return { low: amount / THROUGHPUT[resource].high, high: amount / THROUGHPUT[resource].low };
    }),
  );
}

export function sumRanges(ranges: readonly Range[]): Range {
  return {
    low: ranges.reduce((sum, { low }) => sum + low, 0),
    high: ranges.reduce((sum, { high }) => sum + high, 0),
  };
}
