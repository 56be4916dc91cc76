/** Runs a folder of migrations on a real PostgreSQL, and reads its catalog beside ours. */
import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { PGlite } from '@electric-sql/pglite';
import type { Knex } from 'knex';
import { afterAll } from 'vitest';
import { describeSchema } from '../../src/catalog/describe';
import { historyOfFolder } from '../../src/history/find-history';
import { resolveSettings } from '../../src/settings';
import { splitSql } from '../../src/sql/split';
import { knexOn } from './knex-on-pglite';

/** Gives a function that returns an empty database. Starting one is slow, so a test file shares it. */
export function sharedDatabase(options = {}) {
  let database: PGlite | undefined;
  afterAll(() => database?.close());
  return async () => {
    database ??= new PGlite(options);
    await database.exec('ROLLBACK');
    await database.exec('DISCARD ALL');
    const schemas = await database.query<{ name: string }>(
      `SELECT quote_ident(nspname) AS name FROM pg_namespace WHERE nspname !~ '^pg_|^information_schema$'`,
    );
    for (const { name } of schemas.rows) await database.exec(`DROP SCHEMA ${name} CASCADE`);
    await database.exec('CREATE SCHEMA public');
    return database;
  };
}

/** 1 if the server refuses the SQL, else 0: as many findings as a rule about refusals should give. */
export const refusalsOf = (database: PGlite, sql: string) =>
  database.exec(sql).then(
    () => 0,
    () => 1,
  );

/** Whether the plan searches an index, once `indexes` have been created for the moment. */
export async function searchesIndex(database: PGlite, query: string, indexes: string[] = []) {
  await database.exec(`BEGIN; ${indexes.join('')}`);
  try {
    const plan = await database.query(`EXPLAIN ${query}`);
    return JSON.stringify(plan.rows).includes('Index Cond');
  } finally {
    await database.exec('ROLLBACK');
  }
}

const migrationsIn = (folder: string) =>
  readdirSync(folder)
    .filter((name) => /^\d.*\.(sql|[cm]?[jt]s)$/.test(name))
    .sort();

const migratorConfig = (folder: string) => ({
  schemaName: '_runner',
  migrationSource: {
    getMigrations: async () => migrationsIn(folder).filter((name) => !name.endsWith('.sql')),
    getMigrationName: (name: string) => name,
    getMigration: (name: string) => import(path.join(folder, name)),
  },
});

/** Runs scripts through Knex's own migrator, one at a time, and .sql files statement by statement. */
export async function migrate(database: PGlite, folder: string, config?: Knex.Config) {
  const knex = knexOn(database, config);
  try {
    await database.exec('CREATE SCHEMA IF NOT EXISTS _runner');
    for (const name of migrationsIn(folder)) {
      const text = name.endsWith('.sql') ? readFileSync(path.join(folder, name), 'utf8') : '';
      for (const { start, end } of splitSql(text).pieces)
        await database.exec(text.slice(start, end));
      if (!name.endsWith('.sql')) await knex.migrate.up(migratorConfig(folder));
    }
  } finally {
    await knex.destroy();
  }
}

/** Runs the `down` of every script. */
export async function rollBack(database: PGlite, folder: string) {
  const knex = knexOn(database);
  try {
    await knex.migrate.rollback(migratorConfig(folder), true);
  } finally {
    await knex.destroy();
  }
}

const named = (
  alias: string,
) => `(SELECT CASE nspname WHEN 'public' THEN '' ELSE nspname || '.' END || relname
  FROM pg_class r JOIN pg_namespace n ON n.oid = relnamespace WHERE r.oid = ${alias})`;
const columnsOf = (table: string, numbers: string) => `ARRAY(SELECT attname
  FROM unnest(${numbers}) WITH ORDINALITY k(number, place)
  LEFT JOIN pg_attribute ON attrelid = ${table} AND attnum = number ORDER BY place)`;
const list = (fields: string, from: string, order: string) =>
  `(SELECT coalesce(json_agg(json_build_object(${fields}) ORDER BY ${order}), '[]') FROM ${from})`;

const SCHEMA = `SELECT ${named('t.oid')} AS name,
  ${list(
    `'name', attname, 'notNull', attnotnull, 'hasDefault', attidentity <> '' OR EXISTS (SELECT FROM pg_attrdef
       WHERE adrelid = attrelid AND adnum = attnum AND pg_get_expr(adbin, adrelid) !~ '^NULL::'),
     'type', (SELECT coalesce(e.typname || '[]', y.typname) FROM pg_type y
              LEFT JOIN pg_type e ON e.typarray = y.oid WHERE y.oid = atttypid)`,
    'pg_attribute WHERE attrelid = t.oid AND attnum > 0 AND NOT attisdropped',
    'attnum',
  )} AS columns,
  ${list(
    `'name', i.relname, 'method', amname, 'unique', indisunique, 'partial', indpred IS NOT NULL,
     'valid', indisvalid, 'columns', ${columnsOf('t.oid', '(indkey::int2[])[0:indnkeyatts - 1]')},
     'include', ${columnsOf('t.oid', '(indkey::int2[])[indnkeyatts:]')},
     'constraint', (SELECT contype FROM pg_constraint WHERE conindid = i.oid AND contype <> 'f')`,
    'pg_index JOIN pg_class i ON i.oid = indexrelid JOIN pg_am a ON a.oid = i.relam WHERE indrelid = t.oid',
    'i.relname',
  )} AS indexes,
  ${list(
    `'name', conname, 'columns', ${columnsOf('conrelid', 'conkey')}, 'validated', convalidated,
     'referencedTable', ${named('confrelid')}, 'referencedColumns', ${columnsOf('confrelid', 'confkey')}`,
    `pg_constraint c WHERE conrelid = t.oid AND contype = 'f'
       AND NOT EXISTS (SELECT FROM pg_constraint p WHERE p.oid = c.conparentid AND p.conrelid = t.oid)`,
    'conname',
  )} AS "foreignKeys",
  ARRAY(SELECT conname::text FROM pg_constraint WHERE conrelid = t.oid AND contype = 'c' ORDER BY 1) AS checks
FROM pg_class t JOIN pg_namespace s ON s.oid = relnamespace
WHERE relkind IN ('r', 'p') AND nspname !~ '^pg_|^information_schema$|^_runner$'`;

const byName = <Item extends { name: string }>(items: readonly Item[]) =>
  items.toSorted((a, b) => Buffer.compare(Buffer.from(a.name), Buffer.from(b.name)));

/** The tables, columns, keys and indexes in pg_catalog. An expression in an index is null. */
export async function realSchema(database: Pick<PGlite, 'query'>) {
  return byName((await database.query<{ name: string }>(SCHEMA)).rows);
}

const TYPE_NAMES = {
  smallint: 'int2',
  integer: 'int4',
  bigint: 'int8',
  real: 'float4',
  'double precision': 'float8',
  boolean: 'bool',
  char: 'bpchar',
};
const CONSTRAINT_LETTERS = { primary: 'p', unique: 'u', exclusion: 'x' };

/** Ours for the same folder, in the same shape. */
export function ourSchema(folder: string, settings = {}) {
  const history = historyOfFolder(folder, resolveSettings(settings, folder));
  history.replay();
  return byName(describeSchema(history.catalog).tables).map(
    ({ name, columns, indexes, foreignKeys, checks }) => ({
      name,
      columns: columns.map((column) => ({
        name: column.name,
        notNull: column.notNull,
        hasDefault: column.default !== null || column.generated !== null,
        type: column.type
          ?.replace(/\(.*\)/, '')
          .replace(/^[^[]+/, (type) => TYPE_NAMES[type] ?? type),
      })),
      indexes: byName(indexes).map(({ predicate, constraint, columns: keys, ...index }) => ({
        ...index,
        partial: predicate !== null,
        columns: keys.map((key) => (columns.some((column) => column.name === key) ? key : null)),
        constraint: constraint && CONSTRAINT_LETTERS[constraint],
      })),
      foreignKeys: byName(foreignKeys).map((key) => ({ ...key, indexed: undefined })),
      checks: byName(checks).map((check) => check.name),
    }),
  );
}
