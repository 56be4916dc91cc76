/** The working behind a cost, as data that the terminal and the HTML page each lay out. */

export interface Working {
  /** The cost in a phrase. */
  readonly headline: string;
  /** What the server reads, writes or stores because of the finding: the one unit to rank by. */
  readonly costBytes: number;
  readonly assumptions: readonly string[];
  readonly comparison: Grid;
  readonly growth: Grid;
  /** A function, because pictures take many more simulations and a terminal shows none. */
  pictures(): Picture[];
}

/** The first column holds labels. A heading is a list of lines. */
export interface Grid {
  readonly headings: readonly (readonly string[])[];
  readonly rows: readonly (readonly string[])[];
}

/** Decides the colour. */
export type Role = 'written' | 'advised' | 'other';

export type Picture = LineChart | LeafFill | LockTimeline;

export interface Axis {
  readonly label: string;
  readonly unit: 'count' | 'bytes' | 'share' | 'seconds';
  readonly logarithmic?: boolean;
}

export interface LineChart {
  readonly kind: 'lines';
  readonly title: string;
  readonly x: Axis;
  readonly y: Axis;
  readonly xs: readonly number[];
  readonly series: readonly {
    readonly label: string;
    readonly role: Role;
    readonly ys: readonly number[];
  }[];
  readonly marks: readonly { readonly x: number; readonly label: string }[];
}

export interface LeafFill {
  readonly kind: 'leaves';
  readonly title: string;
  readonly strips: readonly {
    readonly label: string;
    readonly role: Role;
    readonly fills: readonly number[];
  }[];
}

export interface LockTimeline {
  readonly kind: 'timeline';
  readonly title: string;
  readonly tracks: readonly LockTrack[];
}

export interface LockTrack {
  readonly label: string;
  readonly role: Role;
  readonly steps: readonly { readonly name: string; readonly seconds: number }[];
  /** From the start of the first step. */
  readonly blockedSeconds: number;
  /** Null for what isn't blocked. */
  readonly queuedReads: number | null;
  readonly queuedWrites: number | null;
}
