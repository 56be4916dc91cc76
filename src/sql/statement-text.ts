import type { Origin } from '../source/sql-text';
import type { Effects, ObjectGroup } from './effects';
import { repeatedIn, type StatementFault, type Versions } from './faults';
import { endOfListItem } from './lexer';
import type { Operation } from './operations';
import type { NodeBody, NodeType } from './read-nodes';

export type Locate = (start: number, end: number) => Origin;

/**
 * The statement that is being read: its text, the way from the parser's byte offsets back to the source,
 * and what its readers note beside its operations.
 */
export class StatementText {
  readonly origin: Origin;
  readonly faults: StatementFault[] = [];
  readonly effects: Effects[] = [];
  #bytes: Buffer | undefined;

  constructor(
    readonly text: string,
    readonly locate: Locate,
  ) {
    this.origin = locate(0, text.length);
    if (Buffer.byteLength(text) !== text.length) this.#bytes = Buffer.from(text);
  }

  /** Notes a mistake that no schema could make right. The names in `problem` are in backticks. */
  reject(problem: string, remedy?: string, origin?: Origin): void {
    this.faults.push({ problem, remedy, origin });
  }

  /** Notes a mistake on some versions of the server. */
  rejectOn(versions: Versions, problem: string, remedy?: string): void {
    this.faults.push({ problem, remedy, ...versions });
  }

  /** Notes syntax that older servers don't have. */
  needsVersion(version: number, feature: string, remedy?: string): void {
    this.rejectOn({ acceptedFrom: version }, `${feature} needs version ${version}`, remedy);
  }

  /** Rejects a list that has an item twice. `describe` words the problem, given that item. */
  rejectRepeat(items: readonly string[], describe: (item: string) => string): void {
    const twice = repeatedIn(items);
    if (twice !== undefined) this.reject(describe(twice));
  }

  /** Notes a change to the schema that no operation follows. Without `names`, it may be to any object of the group. */
  mayChange(group: ObjectGroup, names?: string[]): void {
    this.effects.push({ groups: [group], names });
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

export type Reader<Body> = (source: StatementText, body: Body) => Iterable<Operation>;

/** The reader for each type of statement in the parser's tree. */
export type Readers = { [Type in NodeType]?: Reader<NodeBody<Type>> };
