import { LIMITS } from '../limits';
import type { Machine } from '../machine';
import { plain, spellings, type Str } from '../text';
import { Host, isUnknown, Native, toStr, unknown, type Value } from '../values';

const SYNTAX = /\\.|\[(?:[^\]\\]|\\.)*\]|\(\?<?[:=!]?|\{\d+\}|(?:[*+]|\{\d+,\d*\})\??|[()|?]/gs;

/**
 * An upper bound on the work of searching `length` characters, since a match in progress can't be
 * interrupted. A repeated group that can match in several ways is exponential, so it gets Infinity.
 */
function worstCase(source: string, length: number): number {
  let work = length + 1;
  let repeats = 1;
  const ambiguous = [false];
  let closedAmbiguousAt = -1;
  for (const { 0: token, index } of source.matchAll(SYNTAX)) {
    const repeat = /^[*+{]/.test(token);
    if (repeat && index === closedAmbiguousAt) return Infinity;
    if (token.startsWith('(')) {
      ambiguous.push(false);
    } else if (token === ')') {
      if (!ambiguous.pop()) continue;
      closedAmbiguousAt = index + 1;
      ambiguous[ambiguous.length - 1] = true;
    } else if (token === '|' || token === '?' || (repeat && !/^\{\d+\}$/.test(token))) {
      work *= repeat ? (length + ++repeats) / repeats : token === '?' ? 2 : 1.5;
      ambiguous[ambiguous.length - 1] = true;
    }
  }
  return work * (1 + source.length / 50);
}

export class Pattern extends Host {
  constructor(
    readonly source: string,
    readonly flags: string,
  ) {
    super();
  }

  /** Undefined when the pattern is invalid or might take too long. */
  matches(m: Machine, text: string, all = this.flags.includes('g')): RegExpExecArray[] | undefined {
    const work = this.source.length > 2000 ? Infinity : worstCase(this.source, text.length);
    if (m.regExpWork + work > LIMITS.regExpWork) return undefined;
    m.regExpWork += work;
    let pattern: RegExp;
    try {
      pattern = new RegExp(this.source, `${this.flags.replace('g', '')}g`);
    } catch {
      return undefined;
    }
    const found: RegExpExecArray[] = [];
    for (const match of text.matchAll(pattern)) {
      m.spend(1);
      found.push(match);
      if (!all) break;
    }
    return found;
  }

  /** The first match as a list of its groups, or null. */
  first(m: Machine, text: Str): Value {
    if (isUnknown(text)) return unknown;
    const results = spellings(text).map((spelling) => this.matches(m, spelling, false));
    const match = results.flat().find((each) => each);
    if (match) return [...match];
    return results.includes(undefined) ? unknown : null;
  }

  get(name: string): Value {
    if (name === 'source' || name === 'flags') return this[name];
    // `exec` of a global pattern goes on from the last match, which isn't modelled.
    if (name !== 'test' && (name !== 'exec' || this.flags.includes('g'))) return unknown;
    return new Native(([text], m) => {
      const match = this.first(m, toStr(text, m));
      return name === 'test' && !isUnknown(match) ? match !== null : match;
    });
  }

  override toText(): string {
    return `/${this.source}/${this.flags}`;
  }
}

/** Where a string or pattern occurs: each match with its groups. Undefined if that isn't known. */
export function occurrences(m: Machine, text: Str, wanted: Value, all: boolean) {
  if (isUnknown(wanted)) return undefined;
  if (wanted instanceof Pattern) {
    const found = wanted.matches(m, plain(text), all || undefined);
    return found?.map((match) => ({ index: match.index, groups: [...match] }));
  }
  const needle = plain(toStr(wanted, m));
  const found: { index: number; groups: string[] }[] = [];
  for (let index = plain(text).indexOf(needle); index >= 0;) {
    m.spend(1);
    found.push({ index, groups: [needle] });
    const next = index + Math.max(1, needle.length);
    index = all && next <= plain(text).length ? plain(text).indexOf(needle, next) : -1;
  }
  return found;
}
