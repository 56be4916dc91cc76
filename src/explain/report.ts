import type { Scenario } from '../simulator';
import type { Snapshot } from '../statistics/snapshot';

export interface Finding {
  readonly file: string;
  readonly line: number;
  readonly column: number;
  readonly endLine: number;
  readonly ruleId: string;
  readonly severity: 'error' | 'warning';
  /** The deploy stops at it. */
  readonly fails?: boolean;
  /** It may end with the remedy, which is then shown only once. */
  readonly message: string;
  readonly remedy: string;
  /** Lines `line` to `endLine`. */
  readonly sourceLines: readonly string[];
  /** What the cost was simulated from; without it, the finding has no cost. */
  readonly scenario?: Scenario;
  /** Where the table's size came from, such as "1M rows assumed". */
  readonly basis?: string;
}

export interface Report {
  readonly findings: readonly Finding[];
  readonly snapshot?: Snapshot;
}
