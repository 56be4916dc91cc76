import type * as Kysely from 'kysely';
import type { Value } from '../../js/values';
import { UNKNOWN } from '../../source/sql-text';
import { literalOf } from '../script/client';
import { loadCompiler } from '../script/compilers';

const load = () => loadCompiler('kysely') as typeof Kysely;
const instances = new Map<boolean, Kysely.Kysely<unknown>>();

/** The real Kysely, whose driver does nothing. */
export function compilerFor(snakeCase: boolean): Kysely.Kysely<unknown> {
  const real = load();
  const instance =
    instances.get(snakeCase) ??
    new real.Kysely({
      dialect: {
        createAdapter: () => new real.PostgresAdapter(),
        createDriver: () => new real.DummyDriver(),
        createIntrospector: (db) => new real.PostgresIntrospector(db),
        createQueryCompiler: () => new real.PostgresQueryCompiler(),
      },
      plugins: snakeCase ? [new real.CamelCasePlugin()] : [],
    });
  instances.set(snakeCase, instance);
  return instance;
}

export const rawSql = (sql: string): Kysely.RawBuilder<unknown> => load().sql.raw(sql);

export const isListedType = (type: string): boolean => load().isColumnDataType(type);

/** A builder's SQL, with its parameters written in. */
export function sqlOf(builder: unknown, snakeCase: boolean): string {
  const compilable = builder as Partial<Kysely.RawBuilder<unknown>>;
  const db = compilerFor(snakeCase);
  // An expression has no `compile`, but can stand in a template.
  const { sql, parameters } = compilable.compile?.(db) ?? load().sql`${builder}`.compile(db);
  const literal = (value: unknown) =>
    typeof value === 'object' && value !== null ? UNKNOWN : literalOf(value as Value);
  return parameters.length === 0
    ? sql
    : sql.replace(/'[^']*'|"[^"]*"|\$(\d+)/g, (written, at?: string) =>
        at === undefined ? written : literal(parameters[Number(at) - 1]),
      );
}
