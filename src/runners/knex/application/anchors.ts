/**
 * Tells which call each part of a compiled query came from. Knex reorders the calls, so each one's
 * names are given a numbered prefix, which Knex carries into the SQL and which is then taken out.
 */
import type { Knex } from 'knex';
import type { Machine } from '../../../js/machine';
import { entriesOf } from '../../../js/members';
import { isStr, plain } from '../../../js/text';
import { isFunction, Obj, unknown, type Value } from '../../../js/values';
import { UNKNOWN, type Segment, type Span, type SqlText } from '../../../source/sql-text';
import { Replayable } from '../arguments';
import { methodSet, type IdentifierMapper } from '../compiler';
import { Raw } from '../raw';

/** A number between two noncharacters, which no text is meant to hold. */
const ANCHOR = /\uFDD0(\d+)\uFDD1/g;
const LEADING = /^(\uFDD0\d+\uFDD1)?([^]*)$/;

/** Their first argument is no column. */
const UNANCHORED = /^(?:as|limit|offset|with\w*|for[A-Z]\w*)$/;
/** Each of their arguments names columns. */
const LISTS = methodSet('select columns column distinct distinctOn first groupBy');
/** An object that they get has columns for keys. */
const KEYED = /where|^(?:insert|update|merge|..crement)$/i;

class AnchoredRaw extends Replayable {
  constructor(
    private readonly raw: Raw,
    private readonly anchor: string,
  ) {
    super();
  }

  get(): Value {
    return unknown;
  }

  replay(m: Machine, knex: Knex): unknown {
    return this.raw.replay(m, knex).wrap(this.anchor, '');
  }
}

export class Anchors {
  private readonly spans: Span[] = [];

  /** The arguments of the call at `span`, with an anchor before each name. */
  mark(m: Machine, method: string, args: Value[], span: Span): Value[] {
    if (UNANCHORED.test(method)) return args;
    const anchor = `\uFDD0${this.spans.push(span) - 1}\uFDD1`;
    const named = (name: string) => (/^\s*\*/.test(name) ? name : anchor + name.trimStart());
    const marked = (value: Value): Value => {
      if (isStr(value)) return plain(value) === UNKNOWN ? value : named(plain(value));
      if (Array.isArray(value)) return value.map(marked);
      if (value instanceof Raw) return new AnchoredRaw(value, anchor);
      if (!(value instanceof Obj) || isFunction(value)) return value;
      const copy = new Obj(
        entriesOf(m, value).map(([key, item]) => {
          if (KEYED.test(method)) return [named(key), item];
          return [key, method !== 'orderBy' || key === 'column' ? marked(item) : item];
        }),
      );
      copy.rest = value.rest;
      return copy;
    };
    return args.map((arg, index) => (index === 0 || LISTS.has(method) ? marked(arg) : arg));
  }

  /** The SQL without its anchors. Each one's call accounts for the text up to the next. */
  resolve(compiled: string, span: Span): SqlText {
    const segments: Segment[] = [];
    let removed = 0;
    const text = compiled.replace(ANCHOR, (anchor, number: string, offset: number) => {
      const start = offset - removed - Number(compiled[offset - 1] === '"');
      removed += anchor.length;
      const source = this.spans[Number(number)] ?? span;
      segments.push({ start, end: start, source, verbatim: false });
      return '';
    });
    segments.forEach((segment, index) => (segment.end = segments[index + 1]?.start ?? text.length));
    return { text, span, segments, generated: true };
  }
}

/** The same mapping, for names that may have an anchor. */
export const pastAnchors =
  (map: IdentifierMapper): IdentifierMapper =>
  (name) =>
    name.replace(
      LEADING,
      (_, anchor: string | undefined, rest: string) => (anchor ?? '') + map(rest),
    );
