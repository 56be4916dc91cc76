import type { Knex } from 'knex';
import { call } from '../../js/functions';
import type { Machine, Site } from '../../js/machine';
import { promiseMethod, toPromise } from '../../js/promises';
import { Host, isFunction, Native, toPlain, Unknown, unknown, type Value } from '../../js/values';
import { UNKNOWN, type Span } from '../../source/sql-text';
import { isSureThrow } from '../script/builder-calls';
import { serverOf } from '../script/server';
import { Replayable, toArgument } from './arguments';
import { invoke, linkOf, methodSet, refusal, withKnex, type Link } from './compiler';
import { KNEX } from './versions';

const WRITES = methodSet('insert update del delete truncate increment decrement');
export const TABLES = methodSet('table from into withSchema');
const CONDITION =
  /^(?:(?:and|or)?(?:where|having)(?:Not)?(?:In|Null|Exists|Between|Raw|Column|I?Like|Wrapped)?|(?:and|or)?on(?:Not)?(?:Val|In|Null|Exists|Between)?)$/i;
const CLAUSES = methodSet(`
  select columns column distinct distinctOn first pluck as count countDistinct min max sum avg
  with withRaw withRecursive withMaterialized fromRaw using updateFrom
  join innerJoin leftJoin leftOuterJoin rightJoin rightOuterJoin fullOuterJoin crossJoin joinRaw
  groupBy groupByRaw orderBy orderByRaw limit offset union unionAll intersect except
  returning onConflict ignore merge forUpdate forShare skipLocked noWait`);
/** Methods that don't bear on which rows are written, or that we don't replay. */
const IGNORED = methodSet(`
  timeout debug options connection queryContext comment hintComment clear clearSelect clearWhere
  clearOrder clearGroup clearHaving rank denseRank rowNumber jsonExtract columnInfo`);

export const isQueryMethod = (name: string): boolean =>
  WRITES.has(name) ||
  TABLES.has(name) ||
  CLAUSES.has(name) ||
  /^(?:and|or)?(?:where|having)/i.test(name);

/** Also those that only the builder of a join's ON clause has. */
export const isReplayed = (name: string): boolean => isQueryMethod(name) || CONDITION.test(name);

/** Rows past these add nothing that a rule could use, and are slow to compile. */
const MAX_ROWS_PER_INSERT = 1000;

export interface Call {
  method: string;
  args: Value[];
}

/** The query builder. Only what writes rows is sent; what a query returns is unknown. */
export class QueryBuilder extends Replayable {
  private started = false;
  private span?: Span;
  private site: Site;

  constructor(
    private link: Link,
    readonly calls: Call[] = [],
  ) {
    super();
  }

  add(m: Machine, method: string, args: Value[]): this {
    this.calls.push({ method, args });
    if (WRITES.has(method)) serverOf(m).expect(this);
    if (!this.span || this.span.start === m.span.start || WRITES.has(method)) {
      this.span = m.span;
      this.site = m.site;
    }
    return this;
  }

  get(name: string): Value {
    const isEvent = (args: Value[]): boolean =>
      name === 'on' && args.length === 2 && isFunction(args[1]);
    if (isReplayed(name)) {
      return new Native((args, m) => (isEvent(args) ? this : this.add(m, name, args)));
    }
    if (IGNORED.has(name)) return new Native(() => this);
    switch (name) {
      case 'transacting':
        return new Native(([trx]) => {
          this.link = linkOf(trx) ?? this.link;
          return this;
        });
      case 'clone':
        return new Native((_, m) => {
          serverOf(m).waiting.delete(this);
          return new QueryBuilder(this.link, [...this.calls]);
        });
      case 'modify':
        return new Native(([callback, ...args], m) => {
          if (isFunction(callback)) call(m, callback, [this, ...args], this);
          else this.add(m, 'where', [unknown]);
          return this;
        });
      case 'toString':
      case 'toQuery':
        return new Native((_, m) => this.toText(m));
      default:
        return promiseMethod(name, (m) => toPromise(m, this)) ?? unknown;
    }
  }

  private argumentsOf(m: Machine, knex: Knex, { method, args }: Call): unknown[] {
    const isRaw = method.endsWith('Raw');
    return args.map((arg, index) => {
      if (isFunction(arg)) {
        const nested = new QueryBuilder(this.link);
        call(m, arg, [nested], nested);
        return function (this: unknown) {
          nested.replayOn(m, knex, this);
        };
      }
      if (arg instanceof Unknown && index === 0 && args.length < 3) {
        const row =
          method === 'insert' || (/^(?:update|merge|..crement)$/.test(method) && args.length === 1);
        if (row) return { [UNKNOWN]: knex.raw(UNKNOWN) };
      }
      if (TABLES.has(method) || (isRaw && index === 0)) return toArgument(m, knex, arg, 'name');
      if (method === 'insert' && Array.isArray(arg)) arg = arg.slice(0, MAX_ROWS_PER_INSERT);
      const isValue = index > 0 && /^(?:update|(?:and|or)?where(?:Not)?)$/i.test(method);
      return toArgument(m, knex, arg, isValue ? 'value' : 'row');
    });
  }

  private replayOn(m: Machine, knex: Knex, builder: unknown): void {
    let target = builder;
    serverOf(m).waiting.delete(this);
    for (const each of this.calls) {
      const known = CONDITION.test(each.method) || !/where|having/i.test(each.method);
      target = known
        ? invoke(target, each.method, this.argumentsOf(m, knex, each))
        : invoke(target, 'whereRaw', [UNKNOWN]);
    }
  }

  replay(m: Machine, knex: Knex): Knex.QueryBuilder {
    const builder = knex.queryBuilder();
    this.replayOn(m, knex, builder);
    return builder;
  }

  compile(m: Machine): string | undefined {
    try {
      return withKnex(this.link, (knex) => this.replay(m, knex).toQuery());
    } catch (error) {
      const problem = refusal(error);
      const args = this.calls.flatMap((each) => each.args);
      if (
        this.started &&
        !args.some((arg) => arg instanceof Host) &&
        isSureThrow(m, KNEX, error, args)
      )
        serverOf(m).fail(this.span ?? m.span, { problem });
      return undefined;
    }
  }

  /** The same kind of statement on the same table, for when Knex can't do with unknown values. */
  private outline(): QueryBuilder {
    const calls = this.calls.flatMap(({ method, args }): Call[] => {
      if (TABLES.has(method)) return [{ method, args: args.slice(0, 1) }];
      if (/where/i.test(method)) return [{ method: 'where', args: [unknown] }];
      if (method === 'insert') return [{ method, args: [unknown] }];
      if (/^(?:update|..crement)$/.test(method)) return [{ method: 'update', args: [unknown] }];
      return WRITES.has(method) ? [{ method, args: [] }] : [];
    });
    return new QueryBuilder(this.link, calls);
  }

  override toText(m: Machine): string {
    return this.compile(m) ?? UNKNOWN;
  }

  override isStatement(): boolean {
    return !this.started && this.calls.some(({ method }) => WRITES.has(method));
  }

  override start(m: Machine): Value {
    if (!this.isStatement()) return unknown;
    this.started = true;
    const tables = this.calls.filter(({ method }) => TABLES.has(method));
    const target = tables.map(({ args }) => toPlain(args[0], m)).join();
    if (tables.length === 0 || serverOf(m).isRepetitive(this.site, target)) return unknown;
    const text = this.compile(m) ?? this.outline().compile(m);
    if (text) serverOf(m).sendGenerated(text, this.span ?? m.span, this.link.transactionId);
    return unknown;
  }
}
