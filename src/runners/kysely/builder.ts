/**
 * Kysely's builders are immutable, and do nothing until they are executed. So a script's calls go
 * straight to the real ones, and only `execute` is ours.
 */
import { call } from '../../js/functions';
import type { Machine } from '../../js/machine';
import { toPromise } from '../../js/promises';
import { Text } from '../../js/text';
import {
  Host,
  isFunction,
  isUnknown,
  knownString,
  Native,
  unknown,
  type Value,
} from '../../js/values';
import { UNKNOWN, type Span } from '../../source/sql-text';
import { isSureThrow, usesVersion } from '../script/builder-calls';
import { locatedByName } from '../script/clauses';
import { quietly, refusalBy } from '../script/compilers';
import { toReal } from '../script/real-values';
import { serverOf } from '../script/server';
import { isListedType, rawSql, sqlOf } from './compiler';

/** What is shared by everything that comes from one `db` or `trx`. */
export interface Link {
  snakeCase: boolean;
  transactionId?: number;
  /** It is in the Migrator's transaction. */
  isWrapped?: boolean;
}

/** What the calls so far tell about a statement. */
interface Chain {
  link: Link;
  isSchema: boolean;
  /** The call that began the statement. */
  head?: Span;
  tables: string[];
  /** The calls since then, by the name that each was given first. */
  places: [string, Span][];
  /** Why it can't be compiled. */
  problem?: string;
  /** The project's Kysely throws at it too. */
  fails?: boolean;
}

const KYSELY = { title: 'Kysely', package: 'kysely', alikeFrom: '0.27' };

/** Carries the problem of a builder that is an argument out to the call that it is passed to. */
class BrokenArgument extends Error {
  constructor(readonly chain: Chain) {
    super(chain.problem);
  }
}

const SENDS = /^(?:execute\w*|stream|explain)$/;
/** Members that lead out of the builders. */
const BARRED =
  /^(?:constructor|prototype|arguments|caller|getExecutor|introspection|toOperationNode|withPlugin|connection|destroy|dialect)$/;
const NAMES_TABLE = /^(?:(?:create|alter|drop)(?:Table|View)|on|renameTo)$/;
/** Which argument is a type. */
const TYPE_POSITION = new Map([
  ['addColumn', 1],
  ['modifyColumn', 1],
  ['setDataType', 0],
]);
const CHANGES_ROWS = /^(?:insert|update|delete|merge|with)\b/;

/** Kysely refuses as a string a type that it doesn't list. Its list has only grown. */
function typeOf(m: Machine, type: string): unknown {
  if (!type.includes(UNKNOWN) && !isListedType(type) && usesVersion(m, 'kysely', '0.27')) {
    const problem = `Kysely throws at \`${type}\`, which isn't among the types that it takes as a string`;
    if (usesVersion(m, 'kysely', '0.30') === false)
      serverOf(m).fail(m.callSpan, { problem, remedy: 'Write it with the `sql` tag.' });
  }
  return rawSql(type);
}

/** A member that Kysely itself defines. */
function memberOfReal(real: unknown, name: string): unknown {
  const isShared = (owner: unknown) => owner === Object.prototype || owner === Function.prototype;
  for (
    let owner = real;
    owner && !isShared(owner) && !BARRED.test(name);
    owner = Object.getPrototypeOf(owner)
  ) {
    if (Object.hasOwn(owner, name)) return (real as Record<string, unknown>)[name];
  }
  return undefined;
}

/** One of Kysely's own objects, or a function such as the expression builder. */
export class Builder extends Host {
  constructor(
    readonly real: unknown,
    private readonly chain: Chain,
  ) {
    super();
  }

  static of(real: unknown, link: Link, isSchema = false): Builder {
    return new Builder(real, { link, isSchema, tables: [], places: [] });
  }

  private toReal(m: Machine, given: Value): unknown {
    const { link } = this.chain;
    const value = (each: Value): unknown => {
      if (each instanceof Builder) {
        if (each.chain.problem !== undefined) throw new BrokenArgument(each.chain);
        return each.real;
      }
      if (isFunction(each)) {
        return (...args: unknown[]) =>
          this.toReal(
            m,
            call(
              m,
              each,
              args.map((arg) => Builder.of(arg, link)),
            ),
          );
      }
      if (!(each instanceof Text) || each.marks.length === 0) return undefined;
      for (const mark of each.marks) mark.sent = true;
      return rawSql(each.text);
    };
    return toReal(m, given, { value });
  }

  private next(m: Machine, method: string, [first]: Value[]): Chain {
    const { head, tables, places } = this.chain;
    const name = knownString(first);
    return {
      ...this.chain,
      head: head ?? (method === 'withSchema' ? undefined : m.callSpan),
      tables: name !== undefined && NAMES_TABLE.test(method) ? [...tables, name] : tables,
      places: head && name !== undefined ? [...places, [name, m.callSpan]] : places,
    };
  }

  private invoke(m: Machine, method: string, code: unknown, args: Value[]): Value {
    const chain = this.next(m, method, args);
    if (chain.problem !== undefined) return new Builder(undefined, chain);
    m.spend(chain.places.length);
    try {
      if (typeof code !== 'function') throw new TypeError(`\`${method}\` can't be called there`);
      const given = args.map((arg) => this.toReal(m, arg));
      const at = TYPE_POSITION.get(method) ?? -1;
      const type = given[at];
      if (typeof type === 'string') given[at] = typeOf(m, type);
      // The callback came with 0.29, and is ignored before that.
      if (method === 'dropColumn' && usesVersion(m, 'kysely', '0.29') === false) given.splice(1);
      const result: unknown = quietly(() => Reflect.apply(code, this.real, given));
      return typeof result === 'object' || typeof result === 'function'
        ? new Builder(result, chain)
        : unknown;
    } catch (error) {
      if (error instanceof BrokenArgument) {
        const { problem, fails } = error.chain;
        return new Builder(undefined, { ...chain, problem, fails });
      }
      const reason = refusalBy(KYSELY.title, error);
      // A newer version than ours may take more.
      const fails =
        isSureThrow(m, KYSELY, error, args) && usesVersion(m, 'kysely', '0.30') === false;
      const problem = args.some(isUnknown)
        ? "one of its calls isn't known without running the code"
        : reason;
      return new Builder(undefined, { ...chain, problem, fails });
    }
  }

  private compile(): string | { problem: string } {
    const { problem, link } = this.chain;
    try {
      return problem === undefined ? sqlOf(this.real, link.snakeCase) : { problem };
    } catch (error) {
      return { problem: refusalBy(KYSELY.title, error) };
    }
  }

  send(m: Machine): Value {
    const { link, isSchema, head = m.callSpan, tables, places } = this.chain;
    const sql = this.compile();
    const server = serverOf(m);
    if (typeof sql !== 'string') {
      if (this.chain.fails) server.fail(head, sql, isSchema ? tables : undefined);
      else if (isSchema) m.outbox.unreadable(head, sql.problem, tables);
    } else if (isSchema) {
      server.sendGenerated(locatedByName(sql, places, head), head, link.transactionId);
    } else if (CHANGES_ROWS.test(sql) && !server.isRepetitive(m.site, sql.slice(0, 30))) {
      server.sendGenerated(sql, head, link.transactionId);
    }
    return toPromise(m, unknown);
  }

  get(name: string): Value {
    if (name === 'then') return undefined;
    if (SENDS.test(name)) return new Native((_, m) => this.send(m));
    if (name === 'compile') return new Native(() => this);
    if (name === 'sql') return new Text(this.toText(), []);
    const member = memberOfReal(this.real, name);
    const method = new Native((args, m) => this.invoke(m, name, member, args));
    // `fn` and `eb` are functions with members of their own.
    const isModule = /^(?:fn|eb|dynamic)$/.test(name) && member !== undefined;
    return isModule ? new Builder(member, this.chain) : method;
  }

  override call(args: Value[], m: Machine): Value {
    return this.invoke(m, 'the builder', this.real, args);
  }

  override toText(): string {
    const sql = this.compile();
    return typeof sql === 'string' ? sql : UNKNOWN;
  }

  override handle() {
    const { isSchema, tables } = this.chain;
    return isSchema ? { name: "Kysely's schema builder", subjects: tables } : undefined;
  }
}
