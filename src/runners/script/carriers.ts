import { forkValue } from '../../js/branches';
import { call } from '../../js/functions';
import type { Machine } from '../../js/machine';
import { getMember, spread } from '../../js/members';
import { toPromise } from '../../js/promises';
import { isStr, join, marksOf, plain, Text, type Str } from '../../js/text';
import {
  knownString,
  Native,
  Obj,
  toPlain,
  toStr,
  Unknown,
  unknown,
  type Value,
} from '../../js/values';
import { UNKNOWN } from '../../source/sql-text';
import { adoptions } from './adoption';
import { serverOf } from './server';
import { isStatement, quoteIdentifier, quoteLiteral } from './sql-shape';

const TAG = /(?:^|\.)sql(?:\.unsafe)?$/i;
const SENDER =
  /(?:(?:client|pool|db|database|pg|runner|conn|connection|manager|datasource|sequelize|tx|trx|transaction)\.query|\.runSql|\bpgm\.sql|\bthis\.addSql|(?:knex|db|trx|tx|schema)\.raw)$/i;

export const isConfigured = (m: Machine, name: string): boolean =>
  serverOf(m).options.sqlTags.some((tag) => name === tag || name.endsWith(`.${tag}`));

export const isSqlTag = (m: Machine, name: string): boolean =>
  TAG.test(name) || isConfigured(m, name);

/** Whether a function of this name sends its first argument to the server. */
export const isSender = (m: Machine, name: string): boolean =>
  SENDER.test(name) || isConfigured(m, name);

/** Notes that a string is SQL, which is sent even if we never see by what. */
export function declareSql(m: Machine, value: Str): Text {
  const sql = new Text(plain(value), { parts: [value] }, [{ sent: false }, ...marksOf(value)]);
  serverOf(m).declared.push({ sql, site: m.site });
  return sql;
}

/** Sends a value if it is a declared statement that hasn't been sent. */
export function sendDeclared(m: Machine, value: Value): boolean {
  if (!(value instanceof Text) || value.marks.every((mark) => mark.sent)) return false;
  if (!isStatement(value.text)) return false;
  serverOf(m).send(value);
  return true;
}

/** Sends what was declared and never reached a function that we know. */
export function sendRemaining(m: Machine): void {
  const declared = serverOf(m).declared.splice(0);
  const nested = new Set(declared.flatMap(({ sql }) => sql.marks.slice(1)));
  for (const { sql, site } of declared) {
    const [own] = sql.marks;
    if (own && !own.sent && !nested.has(own)) m.at(site, () => sendDeclared(m, sql));
  }
}

/** The SQL in the first argument of a driver's query function. */
export function sqlArgument(m: Machine, value: Value): Value {
  if (!(value instanceof Obj)) return value;
  return getMember(m, value, 'text') ?? getMember(m, value, 'sql') ?? unknown;
}

/** Hands a statement, or each of its alternatives, to `send`; reports one that is wholly unknown. */
export function withStatement(m: Machine, value: Value, send: (sql: Str) => void): void {
  const [first, ...others] = (value instanceof Unknown && value.about.options) || [];
  if (others.length > 0) {
    const branch = (option: Value) => (): Value => {
      if (option !== undefined && option !== null) withStatement(m, option, send);
      return undefined;
    };
    const rest = others.length > 1 ? new Unknown({ options: others }) : others[0];
    forkValue(m, m.site, branch(first), branch(rest));
  } else if (isStr(value) && !plain(value).trimStart().startsWith(UNKNOWN)) {
    send(value);
  } else {
    const problem = value instanceof Unknown ? value.about.problem : undefined;
    m.outbox.unreadable(m.callSpan, problem ?? "the SQL isn't known without running the code");
  }
}

export function sendArgument(m: Machine, value: Value): void {
  withStatement(m, sqlArgument(m, value), (sql) => serverOf(m).send(sql));
}

/** What `sql.identifier(…)`, `sql.raw(…)` and their kin put into a tagged template. */
export function sqlFragment(m: Machine, name: string, args: Value[]): Value {
  const helper = /(?:^|\.)sql(?:\.(\w+))?$/i.exec(name);
  const [first] = args;
  if (!helper || first === undefined) return undefined;
  const fragment = (text: string): Text => new Text(text, [], [{ sent: true }]);
  const written = knownString(first);
  switch (helper[1] ?? (written !== undefined && isStatement(written) ? 'raw' : 'id')) {
    case 'raw':
    case 'unsafe':
      return isStr(first) ? declareSql(m, first) : unknown;
    case 'join': {
      const parts = spread(m, first).map((part) => toStr(part, m));
      const joined = join(parts, toStr(args[1] ?? ', ', m));
      // Plain values among them are parameters, as in the list of an IN.
      return parts.every((part) => marksOf(part).length > 0) ? joined : unknown;
    }
    case 'lit':
    case 'literal':
    case 'literalValue':
      return fragment(isStr(first) ? quoteLiteral(plain(first)) : toPlain(first, m));
    case 'id':
    case 'identifier':
    case 'ref':
    case 'table': {
      const names = args.flatMap((arg) => (Array.isArray(arg) ? arg : [arg]));
      const parts = names.flatMap((part) => toPlain(part, m).split('.'));
      return fragment(parts.map(quoteIdentifier).join('.'));
    }
    default:
      return undefined;
  }
}

/** What sends a tagged query in Kysely, postgres.js and their like. */
const SENDING_METHODS = new Set(['execute', 'run', 'simple']);

export function declaredMember(m: Machine, sql: Text, name: string): Value {
  if (SENDING_METHODS.has(name)) return new Native(() => toPromise(m, sql));
  if (name === 'text' || name === 'sql' || name === 'query') return sql;
  if (name === 'compile') return new Native(() => sql);
  if (name === 'then' || name === 'catch')
    return new Native((args) => call(m, toPromise(m, sql).get(name), args));
  return adoptions.get(m)?.member?.(sql, name) ?? unknown;
}
