import { readdirSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { lintFolder } from '../support/lint';
import { migrate, ourSchema, realSchema, sharedDatabase } from '../support/oracle';

const FIXTURES = path.resolve(__dirname, '../../fixtures');
const emptyDatabase = sharedDatabase();

const subject = (
  table: string,
  numbers: string,
) => `replace(${table}::regclass::text, '"', '') || '(' || (
  SELECT string_agg(attname, ', ' ORDER BY place) FROM unnest(${numbers}) WITH ORDINALITY k(number, place)
  JOIN pg_attribute ON attrelid = ${table} AND attnum = number) || ')'`;

/** Each schema rule's definition, as a query on pg_catalog. */
const DEFINITIONS = `
  WITH searchable AS (
    SELECT x.*, (indkey::int2[])[0:indnkeyatts - 1] AS keys, pg_get_expr(indpred, indrelid) AS filter
    FROM pg_index x JOIN pg_class i ON i.oid = indexrelid JOIN pg_am m ON m.oid = i.relam
    WHERE amname IN ('btree', 'hash') AND indisvalid AND relnamespace::regnamespace::text !~ '^pg_|_runner'
  )
  SELECT 'require-foreign-key-index ' || ${subject('conrelid', 'conkey')} AS finding
  FROM pg_constraint WHERE contype = 'f' AND NOT EXISTS (
    SELECT FROM searchable WHERE indrelid = conrelid
      AND (conkey <@ keys[:cardinality(conkey)] OR (indisunique AND keys <@ conkey))
      AND NOT EXISTS (
        SELECT FROM regexp_split_to_table(translate(filter, '()', ''), ' AND ') term WHERE term NOT IN (
          SELECT format('%I IS NOT NULL', attname) FROM pg_attribute WHERE attrelid = conrelid AND attnum = ANY (conkey))))
  UNION ALL
  SELECT 'no-random-uuid-primary-key ' || ${subject('conrelid', 'conkey[1:1]')}
  FROM pg_constraint JOIN pg_attrdef ON adrelid = conrelid AND adnum = conkey[1]
  WHERE contype = 'p' AND pg_get_expr(adbin, adrelid) ~ 'gen_random_uuid|uuid_generate_v4|uuidv4'
  UNION ALL
  SELECT 'no-boolean-index ' || ${subject('indrelid', 'keys')}
  FROM searchable WHERE NOT indisunique AND filter IS NULL AND NOT EXISTS (
    SELECT FROM unnest(keys) number LEFT JOIN pg_attribute ON attrelid = indrelid AND attnum = number
    WHERE atttypid IS DISTINCT FROM 'bool'::regtype)`;

// The other tools' builders are compared in test/runners.
test.each(readdirSync(FIXTURES).filter((name) => name !== 'builders'))(
  'the rules agree with pg_catalog on %s',
  async (name) => {
    const root = path.join(FIXTURES, name);
    const folder = path.join(root, 'migrations');
    const database = await emptyDatabase();
    await migrate(database, folder);
    expect(ourSchema(folder)).toEqual(await realSchema(database));

    const expected = (await database.query<{ finding: string }>(DEFINITIONS)).rows.map(
      ({ finding }) => finding,
    );
    const only = [
      'require-foreign-key-index',
      'no-random-uuid-primary-key',
      'no-boolean-index',
      'no-unreadable-ddl',
    ];
    const found = (await lintFolder(root, { only })).map(
      ({ rule, subject }) => `${rule} ${subject}`,
    );
    expect(expected.length).toBeGreaterThan(2);
    expect(found.sort()).toEqual(expected.sort());
  },
);
