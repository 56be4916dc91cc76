/**
 * Durations depend on hardware that a linter can't see, so each is a range of two machines, unless
 * the server's own rates have been measured.
 */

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

/**
 * Parts of a resource that run other code in the server, and so have a speed of their own. The
 * assumed ranges span them, and only measured rates tell them apart.
 */
const PART_OF = {
  /** Of keys of variable length, which for text go through the collation. */
  textComparisons: 'comparisons',
  /** Those by which GiST picks a page or splits one. */
  penaltyCalls: 'supportCalls',
  /** Found and marked in place by an UPDATE or DELETE, rather than appended to a new table. */
  rowsChanged: 'rowsWritten',
  /** Of pages that are changed in place. As many bytes again go to WAL, as their images. */
  bytesDirtied: 'bytesWritten',
  /** The referenced table's, which go into the hash table that the others look up. */
  rowsHashed: 'rowsJoined',
  /** Index tuples that a B-tree build forms and packs. The assumed rate of comparisons allows for them. */
  entriesLoaded: undefined,
} as const satisfies Record<string, Resource | undefined>;

type Part = keyof typeof PART_OF;
export type Work = Resource | Part;

/** An amount of each kind of work. A resource's amount includes its parts. */
export type Effort = Partial<Record<Work, number>>;

/** What one server does each second. `commits` are of a change to the catalog. */
export type Rates = Readonly<Record<Work | 'commits', number>>;

/** With measured rates, a range runs from the estimate divided by this to the estimate times this. */
export const SPREAD = 1.95;

export interface WorkStep {
  readonly name: string;
  readonly effort: Effort;
}

export const RESOURCES = Object.keys(THROUGHPUT) as Resource[];

const PARTS = Object.keys(PART_OF) as Part[];
export const WORKS: readonly Work[] = [...RESOURCES, ...PARTS];

/** The effort with each part taken out of its resource, so that nothing counts twice. */
export function itemised(effort: Effort): Effort {
  const items = { ...effort };
  for (const part of PARTS) {
    const whole = PART_OF[part];
    if (whole) items[whole] = (items[whole] ?? 0) - (effort[part] ?? 0);
  }
  return items;
}

export function around(seconds: number): Range {
  return { low: seconds / SPREAD, high: seconds * SPREAD };
}

export function secondsFor(effort: Effort, rates?: Rates): Range {
  if (rates) {
    const items = itemised(effort);
    return around(WORKS.reduce((sum, work) => sum + (items[work] ?? 0) / rates[work], 0));
  }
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
