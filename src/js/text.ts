import type { Segment, Span } from '../source/sql-text';
import { checkStringLength } from './limits';

/** Follows a string that a tag or comment has marked, so that its world acts on it only once. */
export interface Mark {
  sent: boolean;
}

export type Str = string | Text;

const NO_MARKS: readonly Mark[] = [];

/** A string that remembers where it was written. Most are never sent, so that is worked out late. */
export class Text {
  constructor(
    readonly text: string,
    private origin: Segment[] | (() => Segment[]) | { parts: Str[] },
    readonly marks: readonly Mark[] = NO_MARKS,
  ) {}

  get segments(): Segment[] {
    if (typeof this.origin === 'function') this.origin = this.origin();
    if (Array.isArray(this.origin)) return this.origin;
    const segments: Segment[] = [];
    // No recursion: `sql += …` in a loop nests as deeply as the loop is long.
    const stack = this.origin.parts.toReversed();
    let offset = 0;
    for (let part = stack.pop(); part !== undefined; part = stack.pop()) {
      if (segments.length > MAX_SEGMENTS) break;
      if (typeof part !== 'string' && 'parts' in part.origin) {
        for (const inner of part.origin.parts.toReversed()) stack.push(inner);
        continue;
      }
      for (const segment of segmentsOf(part)) {
        segments.push({ ...segment, start: segment.start + offset, end: segment.end + offset });
      }
      offset += plain(part).length;
    }
    return (this.origin = segments);
  }
}

/** Past this, the rest of a string is located at the call that sends it. */
const MAX_SEGMENTS = 100_000;

export const isStr = (value: unknown): value is Str =>
  typeof value === 'string' || value instanceof Text;

export const plain = (value: Str): string => (typeof value === 'string' ? value : value.text);

export const segmentsOf = (value: Str): Segment[] =>
  typeof value === 'string' ? [] : value.segments;

export const marksOf = (value: Str): readonly Mark[] =>
  typeof value === 'string' ? NO_MARKS : value.marks;

export function concat(all: Str[]): Str {
  const parts = all.filter((part) => plain(part) !== '');
  if (parts.length < 2) return parts[0] ?? '';
  checkStringLength(parts.reduce((length, part) => length + plain(part).length, 0));
  const text = parts.reduce<string>((joined, part) => joined + plain(part), '');
  if (parts.every((part) => typeof part === 'string')) return text;
  const marked = parts.some((part) => marksOf(part).length > 0);
  return new Text(text, { parts }, marked ? [...new Set(parts.flatMap(marksOf))] : NO_MARKS);
}

export function join(items: Str[], separator: Str): Str {
  return concat(items.flatMap((item, index) => (index > 0 ? [separator, item] : [item])));
}

export function slice(value: Str, from: number, to = plain(value).length): Str {
  if (typeof value === 'string') return value.slice(from, to);
  const cut = (): Segment[] =>
    value.segments
      .filter((segment) => segment.end > from && segment.start < to)
      .map(({ start, end, source, verbatim }) => {
        const [left, right] = [Math.max(start, from), Math.min(end, to)];
        const shift = source.start - start;
        return {
          start: left - from,
          end: right - from,
          source: verbatim
            ? { file: source.file, start: left + shift, end: right + shift }
            : source,
          verbatim,
        };
      });
  return new Text(value.text.slice(from, to), cut, value.marks);
}

/** Replaces stretches, given in order, and keeps the origin of what lies between them. */
export function splice(value: Str, edits: { start: number; end: number; text: Str }[]): Str {
  const parts: Str[] = [];
  let offset = 0;
  for (const { start, end, text } of edits) {
    parts.push(slice(value, offset, start), text);
    offset = end;
  }
  return edits.length === 0 ? value : concat([...parts, slice(value, offset)]);
}

/** The string as the result of whatever is written at `source`. */
export function standingFor(value: Str, source: Span | undefined, markLength?: number): Text {
  const { length } = plain(value);
  const segments =
    source && length > 0 ? [{ start: 0, end: length, source, verbatim: false, markLength }] : [];
  return new Text(plain(value), segments, marksOf(value));
}

export function fileContents(file: string, text: string): Text {
  const end = text.length;
  return new Text(text, [{ start: 0, end, source: { file, start: 0, end }, verbatim: true }]);
}

const ESCAPE =
  /\r\n?|\\(?:u\{[\da-f]+\}|u[\da-f]{4}|x[\da-f]{2}|[0-3][0-7]{0,2}|[4-7][0-7]?|\r\n|[^])/gi;
const CARRIAGE_RETURN = /\r\n?/g;

function cookedLength(escape: string): number {
  if (/^\\[\r\n\u2028\u2029]/.test(escape)) return 0;
  return escape.startsWith('\\u{') && parseInt(escape.slice(3), 16) > 0xffff ? 2 : 1;
}

/** The value of a literal whose characters, without the quotes, are `written` at `start`. */
export function literalText(
  value: string,
  written: string,
  file: string,
  start: number,
  cooked = true,
): Text {
  return new Text(value, () => {
    const segments: Segment[] = [];
    let offset = 0;
    let read = 0;
    const add = (length: number, upTo: number, verbatim: boolean): void => {
      const source = { file, start: start + read, end: start + upTo };
      if (length > 0) segments.push({ start: offset, end: offset + length, source, verbatim });
      offset += length;
      read = upTo;
    };
    for (const { 0: escape, index } of written.matchAll(cooked ? ESCAPE : CARRIAGE_RETURN)) {
      add(index - read, index, true);
      add(cookedLength(escape), index + escape.length, false);
    }
    add(written.length - read, written.length, true);
    return segments;
  });
}

/** A name that answers to several spellings, as any of them may be the one in use. */
export class Synonyms extends Text {
  constructor(readonly spellings: [string, ...string[]]) {
    super(spellings[0], []);
  }
}

export const spellings = (value: Str): string[] =>
  value instanceof Synonyms ? value.spellings : [plain(value)];
