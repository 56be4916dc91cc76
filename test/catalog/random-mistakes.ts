/** Statements such as migrations hold, on a small schema and with names that often miss. */
import fc from 'fast-check';
import { maybe, pick, sql } from './random-ddl';

export const SCHEMA = [
  "CREATE TYPE mood AS ENUM ('calm', 'keen')",
  "CREATE TYPE tone AS ENUM ('calm', 'loud')",
  'CREATE DOMAIN amount AS int',
  'CREATE TABLE farms (id bigint PRIMARY KEY, code text UNIQUE, size int, born date)',
  "CREATE TABLE barns (id serial PRIMARY KEY, farm_id bigint REFERENCES farms, code varchar(9), state mood DEFAULT 'calm')",
  'CREATE TABLE goats (id uuid PRIMARY KEY, size amount, born timestamptz, notes jsonb)',
  'CREATE TABLE sheds (id int GENERATED ALWAYS AS IDENTITY, code text, size int, state text)',
  'CREATE TABLE visits (id int NOT NULL, size int) PARTITION BY RANGE (id)',
  'CREATE VIEW listing AS SELECT code, size FROM farms',
  "CREATE FUNCTION touch() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NEW; END'",
];

const table = pick(
  'farms',
  'farms',
  'barns',
  'barns',
  'goats',
  'sheds',
  'sheds',
  'visits',
  'silos',
  'barn',
);
const column = pick(
  'id',
  'id',
  'code',
  'code',
  'size',
  'size',
  'born',
  'state',
  'farm_id',
  'notes',
  'cdoe',
);
const type = pick(
  ...'int bigint numeric text text varchar(20) uuid boolean date timestamptz jsonb json'.split(' '),
  ...'int[] text[] mood tone amount moood'.split(' '),
);
const value = pick(
  "'calm'",
  "'loud'",
  "'1'",
  '1',
  'true',
  'now()',
  "'{}'",
  'gen_random_uuid()',
  'NULL',
);
const key = pick('one', 'two', 'farms_pkey', 'farms_code_key', 'barns_farm_id_fkey', 'barns_pkey');
const view = pick('listing', 'summary', 'farms');
const cascade = pick('', '', 'CASCADE');
const condition = fc.oneof(
  sql`${column} = ${value}`,
  sql`${column} <> ${column}`,
  sql`${column} IS NULL`,
);
const bound = sql`FOR VALUES FROM (${pick('0', '10', 'MINVALUE')}) TO (${pick('10', '20')})`;

const alteration = fc.oneof(
  sql`ADD ${maybe('IF NOT EXISTS')} ${column} ${type} ${maybe(sql`DEFAULT ${value}`)} ${maybe(sql`REFERENCES ${table}`)}`,
  sql`DROP ${maybe('IF EXISTS')} ${column} ${cascade}`,
  sql`ALTER ${column} TYPE ${type}`,
  fc
    .tuple(column, type, pick('', '::text'))
    .map(([c, t, via]) => `ALTER ${c} TYPE ${t} USING ${c}${via}::${t}`),
  sql`ALTER ${column} ${fc.oneof(pick('SET NOT NULL', 'DROP NOT NULL', 'DROP DEFAULT'), sql`SET DEFAULT ${value}`)}`,
  sql`ADD ${maybe(sql`CONSTRAINT ${key}`)} ${fc.oneof(
    sql`${pick('PRIMARY KEY', 'UNIQUE')} (${column})`,
    sql`FOREIGN KEY (${column}) REFERENCES ${table} ${maybe(sql`(${column})`)}`,
    sql`CHECK (${condition})`,
  )}`,
  sql`DROP CONSTRAINT ${maybe('IF EXISTS')} ${key} ${cascade}`,
);

const statement = fc.oneof(
  { weight: 10, arbitrary: sql`ALTER TABLE ${table} ${alteration}` },
  ...[
    sql`ALTER TABLE ${table} ${alteration}, ${alteration}`,
    sql`ALTER TABLE ${table} RENAME ${fc.oneof(sql`${column} TO ${column}`, sql`TO ${table}`)}`,
    sql`CREATE TABLE ${maybe('IF NOT EXISTS')} ${table} (id ${type} PRIMARY KEY, ${column} ${type})`,
    sql`CREATE TABLE ${pick('early', 'late')} PARTITION OF ${table} ${bound}`,
    sql`CREATE INDEX ${maybe(key)} ON ${table} (${fc.oneof(column, sql`(${column}::${type})`)}) ${maybe(sql`WHERE ${condition}`)}`,
    sql`DROP INDEX ${key} ${cascade}`,
    sql`${pick('DROP TABLE', 'TRUNCATE')} ${table} ${cascade}`,
    sql`CREATE ${maybe('OR REPLACE')} VIEW ${view} AS SELECT ${fc.oneof(pick('*'), column, sql`${column}, ${column}`)} FROM ${table}`,
    sql`CREATE VIEW ${view} AS SELECT a.${column} FROM ${table} a JOIN ${table} b USING (${column})`,
    sql`DROP VIEW ${view} ${cascade}`,
    sql`${fc.oneof(
      sql`CREATE TYPE ${pick('mood', 'tone', 'barns')} AS ENUM ('calm')`,
      sql`DROP TYPE ${pick('mood', 'tone', 'moood')}`,
      sql`ALTER TYPE ${pick('mood', 'amount')} ADD VALUE ${maybe('IF NOT EXISTS')} ${pick("'keen'", "'loud'")}`,
    )}`,
    fc.oneof(
      sql`CREATE TRIGGER stamp BEFORE UPDATE ${maybe(sql`OF ${column}`)} ON ${table} FOR EACH ROW EXECUTE FUNCTION touch()`,
      sql`DROP TRIGGER stamp ON ${table}`,
      sql`DROP FUNCTION touch ${cascade}`,
    ),
  ].map((arbitrary) => ({ weight: 1, arbitrary })),
);

export const randomMistakes = fc.array(statement, { minLength: 40, maxLength: 60 });
