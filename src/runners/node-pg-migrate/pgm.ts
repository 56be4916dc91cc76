/** `pgm`. Each call goes to node-pg-migrate's own builder, which gives its SQL at once. */
import type * as Tool from 'node-pg-migrate';
import type { Machine } from '../../js/machine';
import { entriesOf, getMember } from '../../js/members';
import type { Effect } from '../../js/outbox';
import { isStr, plain, splice } from '../../js/text';
import {
  fromJson,
  Getter,
  namespace,
  Native,
  Obj,
  record,
  toPlain,
  unknown,
  withFunctions,
  type NativeCode,
  type Value,
} from '../../js/values';
import type { Invocation } from '../runner';
import { sendBuilderCall } from '../script/builder-calls';
import { sendArgument, sqlArgument, withStatement } from '../script/carriers';
import { finished, literalOf } from '../script/client';
import { loadCompiler } from '../script/compilers';
import { Handle } from '../script/handle';
import { tableNamed } from '../script/named-tables';
import { toReal } from '../script/real-values';
import { serverOf } from '../script/server';
import { quoteIdentifier } from '../script/sql-shape';
import { RUNNERS_TRANSACTION } from '../script/transaction-ids';
import { asInProject, NODE_PG_MIGRATE } from './versions';

/** The builder's operations. Its other methods are the runner's. */
const OPERATION = /^(?:create|drop|add|alter|rename|set|remove|refresh|grant|revoke)[A-Z]/;

export interface PgmOptions {
  /** Whether the runner opens a transaction. */
  wraps: boolean;
  decamelize: boolean;
  /** Those of the earlier migrations, and then the file's own. */
  shorthands: Value[];
}

function compile(m: Machine, method: string, args: unknown[], options: PgmOptions): string[] {
  const { MigrationBuilder } = loadCompiler('node-pg-migrate/migrationBuilder') as typeof Tool;
  const quiet = () => undefined;
  const shorthands = Object.assign(
    {},
    ...options.shorthands.map((each) => toReal(m, each)),
  ) as Tool.ColumnDefinitions;
  const builder = new MigrationBuilder({} as never, shorthands, options.decamelize, {
    info: quiet,
    warn: quiet,
    error: quiet,
  });
  const code: unknown = OPERATION.test(method) && Reflect.get(builder, method);
  if (typeof code !== 'function') throw new TypeError(`\`${method}\` isn't one of its methods`);
  Reflect.apply(code, builder, args);
  return builder.getSqlSteps();
}

function build(m: Machine, method: string, given: Value[], options: PgmOptions): void {
  const real = given.map((arg) => toReal(m, arg));
  const { args, otherName } = asInProject(m, method, real, options.decamelize);
  const call = {
    method,
    args: given,
    takesColumns: /^(?:createTable|addColumns?)$/.test(method),
    options: /Index$|Constraint$|^alterColumn$/.test(method) ? given.slice(2) : undefined,
    facts: otherName === undefined ? {} : { uncertain: true },
  };
  sendBuilderCall(m, NODE_PG_MIGRATE, call, () => compile(m, method, args, options));
  if (otherName !== undefined) serverOf(m).mayHaveIndex(otherName);
}

/** `pgm.sql` puts its arguments in for `{name}`: strings and names as identifiers. */
function fill(m: Machine, sql: Value, values: Value): Value {
  if (!isStr(sql) || !(values instanceof Obj)) return sql;
  const given = new Map(entriesOf(m, values));
  const edits = [...plain(sql).matchAll(/\{(\w+)\}/g)].flatMap(
    ({ 0: written, 1: name = '', index }) => {
      if (!given.has(name)) return [];
      const value = given.get(name);
      const [identifier] = tableNamed(m, value);
      const code =
        value instanceof Obj && value.props.has('literal') && getMember(m, value, 'value');
      const text = code
        ? toPlain(code, m)
        : (identifier?.split('.').map(quoteIdentifier).join('.') ?? literalOf(value));
      return [{ start: index, end: index + written.length, text }];
    },
  );
  return splice(sql, edits);
}

/** `pgm.db` runs while `up` does, which is before `noTransaction()` ends the runner's transaction. */
const queryAtOnce =
  (isWrapped: boolean): NativeCode =>
  (args, m) => {
    withStatement(m, sqlArgument(m, args[0]), (sql) =>
      serverOf(m).send(sql, isWrapped ? RUNNERS_TRANSACTION : undefined),
    );
    return finished(m, args.slice(1));
  };

/** A value that the builder writes as SQL, and that a template turns into its text. */
const literal: NativeCode = ([value]) =>
  record({ literal: true, value, toString: new Native(() => value) });

export function invokeWithBuilder(m: Machine, options: PgmOptions): Invocation {
  // The builder only collects its statements, and the runner sends them once `up` has ended.
  const queue: Effect[] = [];
  const queued = (action: () => void): undefined => {
    const effects: Effect[] = [];
    m.outbox.holding(effects, action);
    for (const effect of effects) m.outbox.add({ ...effect, apply: () => queue.push(effect) });
  };
  const pgm: Handle = new Handle(
    '`pgm`',
    {
      sql: ([sql, values]) => queued(() => sendArgument(m, fill(m, sql, values))),
      db: namespace({ query: queryAtOnce(options.wraps), select: queryAtOnce(options.wraps) }),
      func: literal,
      noTransaction: () => {
        invocation.transaction = false;
        return pgm;
      },
    },
    (method, args) => queued(() => build(m, method, args, options)),
  );
  const invocation: Invocation = {
    args: [pgm, new Native(() => unknown)],
    finish: () => queue.forEach((effect) => effect.apply()),
  };
  return invocation;
}

export function toolPackage(): Value {
  const exported = namespace({});
  const types = () => fromJson((loadCompiler('node-pg-migrate/pgType') as typeof Tool).PgType);
  exported.props.set('PgType', new Getter(types));
  exported.props.set('PgLiteral', withFunctions(new Native(literal), { create: literal }));
  return exported;
}
