import type { Paragraph } from '../../runners/writing/writer';
import type { Sent } from '../../history/clauses';
import type { Trim } from './trim';

/** New statements beside one of a file's own, or in its place if that one goes. */
export interface Addition {
  anchor: Sent;
  side: 'before' | 'after';
  paragraphs: Paragraph[];
}

/** What an up or down part should send once it has been edited. */
export interface Wanted {
  /** What it sends now. */
  statements: readonly Sent[];
  /** Those of them that stay, as `trim` leaves them. */
  kept: ReadonlySet<Sent>;
  trim: Trim;
  additions: readonly Addition[];
}
