/** A stretch of a file, in UTF-16 offsets into its text without a byte-order mark. */
export interface Span {
  file: string;
  start: number;
  end: number;
}

/** Says where the characters from `start` to `end` of some SQL were written. */
export interface Segment {
  start: number;
  end: number;
  source: Span;
  /** The SQL stands in `source` character for character, so a part of it can be pointed at. */
  verbatim: boolean;
  /** For a binding, the length of the `?` or `:name` that stands for it in the SQL's source. */
  markLength?: number;
}

/** SQL that goes to the server in one piece, and the way back to where it was written. */
export interface SqlText {
  text: string;
  /** Where in the migration it is sent from; stands in for whatever no segment covers. */
  span: Span;
  /** In order and not overlapping. Each lies in the migration or in a .sql file that it reads. */
  segments: Segment[];
  /** Compiled from builder calls, so there is no SQL in the source to edit. */
  generated?: boolean;
  /** Shared by all that one transaction callback sends. */
  transactionId?: number;
  /** It may not be sent at all, or the script goes on if it fails. */
  uncertain?: boolean;
  /** It is sent alongside other SQL, and may reach the server before or after that. */
  unordered?: boolean;
  loop?: Loop;
  fault?: SenderFault;
  redefinition?: Redefinition;
}

/** One run of a loop in a script or a DO block. All the statements that it sends share this record. */
export interface Loop {
  /** Infinity where only the database can tell. */
  turns: number;
  /** It takes one turn for each item of a list, rather than going on while a condition holds. */
  readonly overItems: boolean;
  readonly outer?: Loop;
}

/** Why a statement that reads well fails in the form in which its sender passes it on. */
export interface SenderFault {
  /** Its place among the statements of the text. */
  statement: number;
  problem: string;
  remedy: string;
}

/** A builder call that defines a column anew, and so drops whatever it doesn't repeat. */
export interface Redefinition {
  /** As it is written in a message. */
  call: string;
  /** The form of the call that leaves NOT NULL alone, if there is one. */
  sparing?: string;
  /** The call says whether the column may be null, and what its default is. */
  statesNullability: boolean;
  statesDefault: boolean;
}

/**
 * Stands in SQL for a value that can't be known. It is a plain identifier, so the statement around
 * it usually still parses, and the reader can tell an unknown value from an unknown definition.
 */
export const UNKNOWN = '__unknown__';

/** Where a stretch of SQL was written. */
export interface Origin extends Span {
  /** The span holds exactly that SQL, so an edit can be made inside it. */
  verbatim: boolean;
}

function segmentAt(segments: Segment[], offset: number): Segment | undefined {
  let low = 0;
  let high = segments.length - 1;
  while (low <= high) {
    const middle = (low + high) >> 1;
    const segment = segments[middle];
    if (!segment || offset < segment.start) high = middle - 1;
    else if (offset >= segment.end) low = middle + 1;
    else return segment;
  }
  return undefined;
}

/** Maps a stretch of the SQL to the narrowest stretch of source that is known to hold it. */
export function locate(sql: SqlText, start: number, end: number): Origin {
  const first = segmentAt(sql.segments, start);
  if (!first) return { ...sql.span, verbatim: false };
  const { file } = first.source;
  const from = first.source.start + (first.verbatim ? start - first.start : 0);
  const last = segmentAt(sql.segments, Math.max(start, end - 1));
  // A binding is written far from its `?`, which is where the stretch really ends.
  const previous =
    last && !last.verbatim && last !== first && segmentAt(sql.segments, last.start - 1);
  if (previous && previous.verbatim && last.source.start > previous.source.end + '${'.length) {
    const to = previous.source.end + (last.markLength ?? 1);
    return { file, start: from, end: Math.max(from, to), verbatim: false };
  }
  if (last?.source.file === file) {
    const to = last.verbatim ? last.source.start + end - last.start : last.source.end;
    const together = last === first || (!sql.generated && last.source.start >= first.source.end);
    if (together) return { file, start: from, end: to, verbatim: first.verbatim && last === first };
  }
  return { file, start: from, end: first.source.end, verbatim: false };
}

/** SQL that is a whole file, character for character. */
export function wholeFile(file: string, text: string): SqlText {
  const span = { file, start: 0, end: text.length };
  return { text, span, segments: [{ start: 0, end: text.length, source: span, verbatim: true }] };
}
