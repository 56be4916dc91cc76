/** Expressions over columns of many types, in the places where a migration has them. */
import fc from 'fast-check';
import { maybe, pick, sql } from './random-ddl';

export const TYPED_SCHEMA = [
  "CREATE TYPE mood AS ENUM ('calm', 'keen')",
  "CREATE TYPE tone AS ENUM ('calm', 'loud')",
  'CREATE TYPE spot AS (x int, y int)',
  'CREATE DOMAIN amount AS numeric(9, 2)',
  'CREATE DOMAIN slug AS varchar(30)',
  `CREATE TABLE farms (id bigint PRIMARY KEY, n int, small smallint, price amount, ratio float8, name text,
    code varchar(9), tag slug, letter char(1), key uuid, open boolean, born date, seen timestamptz,
    local timestamp, lasts interval, notes jsonb, raw json, tags text[], sizes int[], state mood,
    voice tone, site spot, span daterange, host inet, photo bytea, words tsvector)`,
  'CREATE TABLE barns (id uuid PRIMARY KEY, farm_id bigint, name varchar(20), n numeric, state mood)',
  "CREATE FUNCTION twice(n int) RETURNS int LANGUAGE sql IMMUTABLE AS 'SELECT n * 2'",
  "CREATE FUNCTION label(text, upper boolean DEFAULT false) RETURNS text LANGUAGE plpgsql AS 'BEGIN RETURN $1; END'",
  "CREATE FUNCTION head(anyarray) RETURNS anyelement LANGUAGE sql IMMUTABLE AS 'SELECT $1[1]'",
];

const words = (text: string) => pick(...text.split(/\s+/));
const column =
  words(`id n n small price ratio name name code tag letter key open born seen local lasts notes
  raw tags sizes state voice site span host photo words`);
const constant = words(
  `1 1 0 2.5 1.50 3000000000 true NULL 'calm' 'calm' '1' 'day' '{}' '{1}' '2020-01-01' now() CURRENT_DATE`,
);
const type =
  words(`int bigint numeric text text varchar(20) uuid boolean date timestamptz timestamp interval
  jsonb json text[] int[] mood amount slug bytea`);
const operator = words(
  String.raw`= = = <> < >= + + - * / % || || -> ->> @> && ~ LIKE ILIKE AND OR`,
);
const callee =
  words(`lower upper length abs round floor md5 concat left substr replace split_part to_char
  date_trunc date_part date age timezone to_jsonb jsonb_typeof jsonb_array_length jsonb_set to_tsvector
  array_length array_append array_to_string string_to_array cardinality encode text daterange isempty
  coalesce coalesce nullif greatest twice label head`);

const { value } = fc.letrec<{ value: string; compound: string }>((tie) => {
  const inner = tie('value');
  return {
    value: fc.oneof({ maxDepth: 2 }, column, column, constant, tie('compound')),
    compound: fc.oneof(
      sql`(${inner} ${operator} ${inner})`,
      sql`(${inner} ${operator} ${inner})`,
      sql`${callee}(${inner})`,
      sql`${callee}(${inner}, ${inner}${maybe(sql`, ${inner}`)})`,
      sql`(${inner})::${type}`,
      fc.oneof(
        sql`(${inner} IN (${inner}, ${inner}))`,
        sql`(${inner} = ANY (${inner}))`,
        sql`(${inner} BETWEEN ${inner} AND ${inner})`,
        sql`(${inner} IS DISTINCT FROM ${inner})`,
        sql`(${inner} AT TIME ZONE 'UTC')`,
        sql`ARRAY[${inner}, ${inner}]${maybe(sql`::${pick('text[]', 'int[]', 'mood[]')}`)}`,
        sql`CASE WHEN open THEN ${inner} ${maybe(sql`ELSE ${inner}`)} END`,
        sql`CASE ${column} WHEN ${inner} THEN ${inner} END`,
      ),
    ),
  };
});
const expression = fc.oneof(sql`(${value} ${operator} ${value})`, sql`${callee}(${value})`, value);
const other = words('id farm_id name n state');

const statement = fc.oneof(
  sql`CREATE INDEX ON farms ((${expression}))`,
  sql`ALTER TABLE farms ADD CHECK (${expression} IS NOT NULL)`,
  sql`ALTER TABLE farms ADD made ${type} GENERATED ALWAYS AS (${expression}) STORED; ALTER TABLE farms DROP made`,
  sql`CREATE OR REPLACE VIEW ${pick('one', 'two', 'three')} AS SELECT ${expression} AS v FROM farms`,
  sql`UPDATE farms SET ${column} = ${expression} ${maybe(sql`WHERE ${expression}`)}`,
  sql`INSERT INTO barns (${other}) SELECT v FROM (SELECT ${expression} AS v FROM farms) s`,
  sql`SELECT ${pick('f.', 'b.', '', 'x.')}${other} FROM farms f JOIN barns b ${fc.oneof(sql`ON f.${column} = b.${other}`, sql`USING (${other})`)} ${maybe(sql`GROUP BY ${pick('f.', 'b.')}${other}`)}`,
  sql`CREATE OR REPLACE FUNCTION made(${column} ${type}) RETURNS ${type} LANGUAGE sql AS $$ SELECT ${expression} FROM farms $$; DROP FUNCTION made`,
);

export const randomExpressions = fc.array(statement, { minLength: 40, maxLength: 60 });
