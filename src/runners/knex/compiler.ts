import type { Knex } from 'knex';
import { Host, type Value } from '../../js/values';
import { loadCompiler, refusalBy } from '../script/compilers';

/** Turns an identifier as written into the name that the server gets. */
export type IdentifierMapper = (name: string) => string;

/** What is shared by everything that comes from one `knex` or `trx`. */
export interface Link {
  mapIdentifier?: IdentifierMapper;
  transactionId?: number;
}

/** The link of a `trx` that is passed to `transacting`. */
export const linkOf = (value: Value): Link | undefined =>
  value instanceof Host && 'link' in value ? (value.link as Link) : undefined;

let instance: Knex | undefined;
let mapper: IdentifierMapper | undefined;

function load(): Knex {
  const create = loadCompiler('knex') as (config: Knex.Config) => Knex;
  const quiet = (): void => undefined;
  const knex = create({
    client: 'pg',
    log: { warn: quiet, error: quiet, deprecate: quiet, debug: quiet },
    wrapIdentifier: (name, wrap) => wrap(mapper && name !== '*' ? mapper(name) : name),
  });
  // Given a raw in place of a row, Knex calls each of the raw's methods, even those that run it.
  (knex.client as Knex.Client).runner = () => {
    throw new TypeError('an argument is of the wrong kind');
  };
  return knex;
}

/** Lends out the real Knex, which has no connection and is only ever asked for SQL. */
export function withKnex<T>({ mapIdentifier }: Link, use: (knex: Knex) => T): T {
  const outer = mapper;
  mapper = mapIdentifier;
  try {
    return use((instance ??= load()));
  } finally {
    mapper = outer;
  }
}

/** Calls a builder method. The caller has checked its name against an allow-list. */
export function invoke(builder: unknown, method: string, args: unknown[]): unknown {
  const code = (builder as Record<string, unknown> | undefined)?.[method];
  if (typeof code !== 'function') throw new TypeError(`\`${method}\` can't be called there`);
  return Reflect.apply(code, builder, args);
}

export const refusal = (error: unknown): string => refusalBy('Knex', error);

export const methodSet = (names: string): ReadonlySet<string> => new Set(names.trim().split(/\s+/));
