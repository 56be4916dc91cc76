import type { Origin } from '../source/sql-text';
import { endOfListItem } from './lexer';

export type Locate = (start: number, end: number) => Origin;

/** One statement's text, and the way from the parser's byte offsets back to the source. */
export class StatementText {
  readonly origin: Origin;
  #bytes: Buffer | undefined;

  constructor(
    readonly text: string,
    readonly locate: Locate,
  ) {
    this.origin = locate(0, text.length);
    if (Buffer.byteLength(text) !== text.length) this.#bytes = Buffer.from(text);
  }

  offsetOf(byte: number): number {
    return this.#bytes ? this.#bytes.toString('utf8', 0, byte).length : byte;
  }

  /** The column or constraint that starts at a parser location, which marks no end. */
  itemAt(byte: number | undefined): Origin {
    if (byte === undefined || byte < 0) return this.origin;
    const start = this.offsetOf(byte);
    return this.locate(start, endOfListItem(this.text, start));
  }
}
