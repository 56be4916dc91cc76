/** What the operator classes of GIN and GiST take out of a value. */
import type { Column } from '../columns';

export const CONTENTS = [
  'trigram',
  'text-search',
  'tsvector',
  'array',
  'jsonb',
  'jsonb-path',
  'range',
  'point',
  'box',
  'scalar',
] as const;

/** One key of a GIN or GiST index. `text-search` is text that goes through to_tsvector(). */
export interface Content {
  readonly kind: (typeof CONTENTS)[number];
  /** The value that is taken apart. */
  readonly column: Column;
  /** Of an array. */
  readonly elementBytes?: number;
}

/** Five letters and a space. */
const WORD_BYTES = 6;
/** A WordEntry, the word, a count of positions and one position. */
const LEXEME_BYTES = 4 + WORD_BYTES + 2 + 2;
/** Two JEntry headers, a key and a value. */
const PAIR_BYTES = 2 * (4 + 8);
/** The length, dimensions, flags, element type and bounds of a one-dimensional array. */
const ARRAY_HEADER_BYTES = 21;

/** How many items the operator class makes of one value that isn't null. */
export function itemsIn({ kind, column: { bytes }, elementBytes = 4 }: Content): number {
  const counts: Partial<Record<Content['kind'], number>> = {
    // A word is padded so that it has one trigram more than it has letters.
    trigram: bytes,
    'text-search': bytes / WORD_BYTES,
    tsvector: bytes / LEXEME_BYTES,
    array: (bytes - ARRAY_HEADER_BYTES) / elementBytes,
    // jsonb_ops indexes each key and each value, and jsonb_path_ops a hash of the two.
    jsonb: (2 * bytes) / PAIR_BYTES,
    'jsonb-path': bytes / PAIR_BYTES,
  };
  return Math.max(1, Math.round(counts[kind] ?? 1));
}

export function sortComparisons(items: number): number {
  return items * Math.log2(Math.max(1, items));
}

/** Taking values apart: the text is parsed, and the items are sorted so that repeats drop out. */
export function extraction(contents: readonly Content[], rows: number) {
  const effort = { bytesParsed: 0, comparisons: 0 };
  for (const content of contents) {
    const values = rows * (1 - content.column.nullShare);
    if (content.kind === 'trigram' || content.kind === 'text-search')
      effort.bytesParsed += values * content.column.bytes;
    effort.comparisons += values * sortComparisons(itemsIn(content));
  }
  return { name: 'extract keys', effort };
}
