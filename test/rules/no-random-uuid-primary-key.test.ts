import { expect, test } from 'vitest';
import { knexUp } from '../support/project';
import { casesFor } from '../support/rule-cases';

const { reports, passes, run } = casesFor('no-random-uuid-primary-key');
const keyed = (type: string) => `CREATE TABLE t (id ${type} PRIMARY KEY)`;

for (const generator of [
  'gen_random_uuid',
  'uuid_generate_v4',
  'uuidv4',
  'extensions.uuid_generate_v4',
]) {
  reports(
    generator,
    keyed(`uuid DEFAULT ${generator}()`),
    /^Primary key `t\(id\)`.* 38 MB, and 10k inserts write 2\d MB of WAL instead of 1\.\d MB/,
  );
}
reports(
  'a UUID kept as text, at its larger size',
  keyed('text DEFAULT gen_random_uuid()::text'),
  /takes 7\d MB/,
);
reports(
  'knex.fn.uuid()',
  knexUp(
    `await knex.schema.createTable('t', (t) => { t.uuid('id').primary().defaultTo(knex.fn.uuid()); });`,
  ),
  '`t(id)`',
  {
    text: "t.uuid('id').primary().defaultTo(knex.fn.uuid())",
  },
);
reports(
  'the column, where the key is a table constraint',
  'CREATE TABLE s.t (id uuid DEFAULT gen_random_uuid(), n int, PRIMARY KEY (id, n))',
  '`s.t(id)`',
  {
    text: 'id uuid DEFAULT gen_random_uuid()',
  },
);
reports(
  'a default that comes later',
  [keyed('uuid'), 'ALTER TABLE t ALTER id SET DEFAULT gen_random_uuid()'],
  '`t(id)`',
  {
    text: 'ALTER id SET DEFAULT gen_random_uuid()',
  },
);
reports(
  'a key that comes later',
  ['CREATE TABLE t (id uuid DEFAULT gen_random_uuid())', 'ALTER TABLE t ADD PRIMARY KEY (id)'],
  '`t(id)`',
  {
    text: 'ADD PRIMARY KEY (id)',
  },
);
reports(
  'uuidv7() as the remedy from version 18',
  keyed('uuid DEFAULT uuidv4()'),
  'default to uuidv7()',
  { settings: { postgresVersion: 18 } },
);
reports('no default, in strict', keyed('uuid'), 'most likely fills at random', {
  options: { reportWithoutDefault: true },
});

passes('no default', keyed('uuid'));
passes('a time-ordered generator', keyed('uuid DEFAULT uuidv7()'));
passes('a key that starts with the time', keyed(`text DEFAULT (now()::text || gen_random_uuid())`));
passes(
  'a UUID that is not the key',
  'CREATE TABLE t (id bigint PRIMARY KEY, token uuid UNIQUE DEFAULT gen_random_uuid())',
);
passes(
  'a UUID in second place',
  'CREATE TABLE t (n int, id uuid DEFAULT gen_random_uuid(), PRIMARY KEY (n, id))',
);
passes('a default that is replaced', [
  keyed('uuid DEFAULT gen_random_uuid()'),
  'ALTER TABLE t ALTER id SET DEFAULT uuidv7()',
]);
passes('a small table', keyed('uuid DEFAULT gen_random_uuid()'), { settings: { rows: { t: 50 } } });

test('the cost follows the number of rows', async () => {
  const [finding] = await run(keyed('uuid DEFAULT gen_random_uuid()'), {
    settings: { rows: '100M' },
  });
  expect(finding?.message).toMatch(/takes 3\.\d GB.*100M rows assumed/);
});

const DOMAIN = 'CREATE DOMAIN key AS uuid DEFAULT gen_random_uuid()';
const returning = (body: string, language = 'sql') =>
  `CREATE FUNCTION new_id() RETURNS uuid LANGUAGE ${language} AS $$ ${body} $$; ${keyed('uuid DEFAULT new_id()')}`;

reports("a domain's default", [DOMAIN, keyed('key')], 'through its domain `key`');
reports('an SQL function', returning('SELECT gen_random_uuid()'), 'defaults to new_id()');
reports(
  'a PL/pgSQL function',
  returning('DECLARE id uuid; BEGIN id := gen_random_uuid(); RETURN id; END', 'plpgsql'),
  'defaults to new_id()',
);
reports(
  'a hash, even of the clock',
  keyed('uuid DEFAULT md5(random()::text || clock_timestamp()::text)::uuid'),
  'defaults to md5()',
);
reports('random bytes', keyed("uuid DEFAULT encode(gen_random_bytes(16), 'hex')::uuid"), '`t(id)`');
passes('a domain whose default has changed', [
  DOMAIN,
  keyed('key'),
  'ALTER DOMAIN key SET DEFAULT uuidv7()',
]);
passes(
  'a function that puts the time first',
  returning(
    'SELECT (to_hex(extract(epoch FROM now())::bigint) || substr(gen_random_uuid()::text, 9))::uuid',
  ),
);
passes('a function that is replaced', [
  returning('SELECT gen_random_uuid()'),
  "CREATE OR REPLACE FUNCTION new_id() RETURNS uuid LANGUAGE sql AS 'SELECT uuidv7()'",
]);
