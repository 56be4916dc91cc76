/** What preflight asks the server, and what it comes to know. */
import type { Span } from '../source/sql-text';

export type FindingKind =
  | 'duplicates'
  | 'overlaps'
  | 'nulls'
  | 'orphans'
  | 'check'
  | 'cast'
  | 'length'
  | 'expression'
  | 'exists'
  | 'missing'
  | 'dependant'
  | 'extension'
  | 'invalid-index'
  | 'refused'
  | 'statement';

/** `unknown` can't be told before the deploy. `unfinished` could, but the server gave no answer. */
export type Status = 'passes' | 'fails' | 'unknown' | 'unfinished';

export interface Finding {
  at: Span;
  kind: FindingKind;
  status: Status;
  message: string;
  /** How many rows stand in the way, where they were counted. */
  rows?: number;
  /** Lists those rows. */
  query?: string;
}

/** Something that a pending statement needs of the rows. */
export interface Question {
  at: Span;
  kind: FindingKind;
  /** As in "`users(email)` must be unique". */
  need: string;
  /** Completes "3 rows …". */
  fault: string;
  /** Gives one number: how many rows stand in the way. */
  count: string;
  list: string;
  /** What `count` computes for each row, to tell the rows on which that raises an error. */
  computes?: { from: string; expressions: string[] };
  /** Lists those rows, where a plain query can. */
  listRaising?: string;
  /** The path on which the names in its expressions are found. */
  searchPath: string[];
  /** Why it can't be asked. */
  doubt?: string;
  /** Why the rows that it finds may not make the deploy fail. */
  doubtIfFound?: string;
  /** Why it may fail though it finds none. */
  doubtIfNone?: string;
  after: Question[];
}

export const isQuestion = (item: Question | Finding): item is Question => 'count' in item;
