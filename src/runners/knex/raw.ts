import type { Knex } from 'knex';
import type { Machine, Site } from '../../js/machine';
import { getMember, hasProperty } from '../../js/members';
import { promiseMethod, toPromise } from '../../js/promises';
import { concat, isStr, marksOf, plain, splice, standingFor, type Str } from '../../js/text';
import { isPrimitive, Native, Obj, toStr, Unknown, unknown, type Value } from '../../js/values';
import { UNKNOWN, type SenderFault, type Span } from '../../source/sql-text';
import { withStatement } from '../script/carriers';
import { serverOf } from '../script/server';
import { isStatement } from '../script/sql-shape';
import { Replayable, toArgument } from './arguments';
import { linkOf, refusal, withKnex, type Link } from './compiler';
import { placeholderFault } from './placeholders';

/** Knex's placeholders. A backslash before one makes it plain text. */
const POSITIONAL = /\\\?|\?\??/g;
const NAMED = /\\\?|\\?:(\w+)(?::(?=::)|:(?!:))?/g;

/** `knex.raw(…)`: a statement if it is awaited, and otherwise part of another. */
export class Raw extends Replayable {
  private started = false;
  private wrapper: [Value, Value] = ['', ''];

  constructor(
    private link: Link,
    private readonly sql: Value,
    private readonly bindings: Value,
    private readonly site: Site,
  ) {
    super();
  }

  get(name: string): Value {
    switch (name) {
      case 'toString':
      case 'toQuery':
        return new Native((_, m) => this.toText(m));
      case 'wrap':
        return new Native(([before, after]) => {
          this.wrapper = [before, after];
          return this;
        });
      case 'transacting':
        return new Native(([trx]) => {
          this.link = linkOf(trx) ?? this.link;
          return this;
        });
      case 'timeout':
      case 'options':
      case 'debug':
      case 'connection':
      case 'queryContext':
      case 'on':
        return new Native(() => this);
      default:
        return promiseMethod(name, (m) => toPromise(m, this)) ?? unknown;
    }
  }

  /** Where a binding is written, if it is written in the call. */
  private bindingSpan(m: Machine, key: number | string): Span | undefined {
    const list = this.site?.type === 'CallExpression' ? this.site.arguments[1] : undefined;
    let node: { start: number; end: number } | null | undefined = list;
    if (list?.type === 'ArrayExpression' && typeof key === 'number') node = list.elements[key];
    if (list?.type === 'ObjectExpression') {
      node = list.properties.find(
        (each) =>
          each.type === 'Property' && each.key.type === 'Identifier' && each.key.name === key,
      );
    }
    return node ? m.spanOf(node) : undefined;
  }

  private render(m: Machine, value: Value, isName: boolean): Str {
    if (value instanceof Raw) return value.toText(m);
    if (value === undefined || value instanceof Unknown) return UNKNOWN;
    return withKnex(this.link, (knex) => {
      const binding = toArgument(m, knex, value, isName ? 'name' : 'value') as Knex.RawBinding;
      return knex.raw(isName ? '??' : '?', [binding]).toQuery();
    });
  }

  /** Fills in the bindings here, not in Knex, so that the rest keeps its place in the source. */
  private bind(m: Machine, sql: Str): Str {
    const { bindings } = this;
    const vague = bindings instanceof Unknown;
    const named = bindings instanceof Obj || (vague && !plain(sql).includes('?'));
    const list = Array.isArray(bindings) ? bindings : [bindings];
    const edits = [];
    let position = 0;
    m.scan(sql);
    for (const match of plain(sql).matchAll(named ? NAMED : POSITIONAL)) {
      const [written, name] = match;
      const [start, end] = [match.index, match.index + written.length];
      m.spend(1);
      if (written.startsWith('\\')) {
        edits.push({ start, end: start + 1, text: '' });
        continue;
      }
      if (bindings === undefined) continue;
      const isCast = plain(sql)[start - 1] === ':';
      if (name !== undefined && !(hasProperty(m, bindings, name) ?? !isCast)) continue;
      const key = name ?? position++;
      const value = typeof key === 'string' ? getMember(m, bindings, key) : list[key];
      const text = this.render(m, value, written === '??' || written.endsWith(':'));
      edits.push({ start, end, text: standingFor(text, this.bindingSpan(m, key), written.length) });
    }
    return splice(sql, edits);
  }

  private fill(m: Machine, sql: Str): Str {
    const [before, after] = this.wrapper;
    return concat([toStr(before, m), this.bind(m, sql), toStr(after, m)]);
  }

  private faultIn(sql: Str): SenderFault | undefined {
    const { bindings } = this;
    const text = plain(sql);
    if (text.includes(UNKNOWN) || bindings instanceof Obj) return undefined;
    if (bindings === undefined) return placeholderFault(text);
    // Knex writes a raw or a builder into the SQL, and something unknown may be either, or a list.
    const list = Array.isArray(bindings) ? bindings : [bindings];
    return list.every((value) => isStr(value) || isPrimitive(value))
      ? placeholderFault(text, list.length)
      : undefined;
  }

  override toText(m: Machine): Str {
    serverOf(m).waiting.delete(this);
    return this.fill(m, toStr(this.sql, m));
  }

  replay(m: Machine, knex: Knex): Knex.Raw {
    const sql = this.toText(m);
    for (const mark of marksOf(sql)) mark.sent = true;
    return knex.raw(plain(sql).replaceAll('?', '\\?'));
  }

  override isStatement(): boolean {
    return !this.started && isStr(this.sql) && isStatement(plain(this.sql));
  }

  override start(m: Machine): Value {
    this.started = true;
    const sql = this.sql instanceof Replayable ? toStr(this.sql, m) : this.sql;
    m.at(this.site ?? m.site, () =>
      withStatement(m, sql, (text) => {
        try {
          serverOf(m).send(this.fill(m, text), this.link.transactionId, this.faultIn(text));
        } catch (error) {
          m.outbox.unreadable(m.callSpan, refusal(error));
        }
      }),
    );
    return unknown;
  }
}
