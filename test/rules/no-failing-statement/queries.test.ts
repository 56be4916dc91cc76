import { agreesWithServer } from './agreement';

const JOIN = 'FROM farms f JOIN barns b ON b.farm_id = f.id';

agreesWithServer(
  [
    [
      'UPDATE farms SET size = 1 FROM barns WHERE barns.name = farms.id',
      "varchar(20) can't be compared with bigint",
    ],
    ['UPDATE farms SET size = code', 'the value for `farms(size)` is text'],
    ['UPDATE farms SET code = lower(size)', 'no function lower() that takes integer'],
    ['UPDATE farms SET size = coalesce(size, code)', "can't mix integer and text"],
    ['UPDATE farms SET size = CASE WHEN size THEN 1 END', 'must be boolean'],
    ["UPDATE farms SET size = 1 WHERE size LIKE '1%'", 'no operator LIKE for integer'],
    ["UPDATE farms SET size = '1.5'", 'not a valid integer'],
    ['UPDATE farms SET size = 1 WHERE id = ANY (size)', 'take an array'],
    ['SELECT round(size::float8, 2) FROM farms', 'no function round()'],
    ["SELECT ARRAY[name] @> ARRAY['a'::text] FROM barns", 'no operator @>'],
    [`SELECT id ${JOIN}`, 'both `f` and `b` have'],
    [`SELECT farms.code ${JOIN}`, 'nothing in its FROM is called `farms`'],
    [`SELECT name ${JOIN} GROUP BY f.id`, 'must be in GROUP BY'],
    ['SELECT 1 FROM (SELECT code FROM farms) s WHERE size > 0', 'has a column `size`'],
    ['SELECT nmae FROM listing', 'Did you mean `name`?'],
    ["INSERT INTO farms VALUES (2, 'b', 1, 'calm', 5)", 'more values than'],
    [
      'INSERT INTO farms (id) VALUES (1) ON CONFLICT (id) DO UPDATE SET size = size + 1',
      'and `excluded` have',
    ],
    [
      "ALTER TABLE farms ADD m mood; INSERT INTO farms (id, m) SELECT 2, m FROM (VALUES ('calm')) v (m)",
      'is text',
    ],
    [
      'CREATE OR REPLACE VIEW listing AS SELECT code, state AS name FROM farms',
      'make text of varchar(20)',
    ],
    ['CREATE VIEW twice AS SELECT * FROM farms, barns', 'called `id`'],
    [
      'CREATE VIEW sizes AS SELECT size FROM farms GROUP BY id; ALTER TABLE barns DROP farm_id CASCADE; ALTER TABLE farms DROP CONSTRAINT farms_pkey',
      '`sizes` depends',
    ],
    [
      'CREATE TEMP TABLE t (a int); CREATE MATERIALIZED VIEW m AS SELECT a FROM t',
      'temporary table',
    ],
    ['CREATE POLICY own ON farms USING (id = current_user)', "can't be compared"],
    [
      "CREATE POLICY own ON farms USING (size > 0); ALTER POLICY own ON farms USING (state = ''); ALTER TABLE farms DROP state",
      'the policy `own`',
    ],
    [
      'ALTER TABLE farms ADD CHECK (size > 0); ALTER TABLE farms ALTER size TYPE text',
      'no longer works',
    ],
    [
      'ALTER TABLE farms ADD t timestamp; CREATE INDEX ON farms (date(t)); ALTER TABLE farms ALTER t TYPE timestamptz',
      'no longer works',
    ],
    [
      'ALTER TABLE barns ADD label text GENERATED ALWAYS AS (name || "builtOn") STORED',
      'casts date to text',
    ],
    ['CREATE DOMAIN area AS int CHECK (length(VALUE) > 0)', 'no function length()'],
    ['CREATE DOMAIN area AS int CHECK (area > 0)', 'called VALUE'],

    [`SELECT code ${JOIN} GROUP BY f.id`],
    ['SELECT id FROM farms JOIN barns USING (id)'],
    [`SELECT f.id ${JOIN} ORDER BY id`],
    ["SELECT text(size), date('2020-01-01'), a(spot) FROM farms, barns"],
    [
      'SELECT 1 FROM farms WHERE code = ANY (ARRAY[1, 2]::text[]) AND to_json(id) IS DISTINCT FROM NULL',
    ],
    [
      "UPDATE farms SET size = 1.50 + size, code = size || 'a' RETURNING WITH (OLD AS was) was.size, new",
    ],
    ['ALTER TABLE barns ADD label text GENERATED ALWAYS AS (name || id) STORED'],
    [
      "CREATE TABLE t (a varchar(9) CHECK (lower(a) <> '')); ALTER TABLE t ALTER a TYPE int USING 1",
    ],
    [
      'CREATE POLICY own ON farms USING (size > 0); ALTER POLICY own ON farms USING (id > 0); ALTER TABLE farms DROP size',
    ],
    [
      'CREATE CAST (text AS mood) WITH INOUT AS ASSIGNMENT; ALTER TABLE farms ADD m mood; UPDATE farms SET m = state',
    ],
  ],
  { postgresVersion: 18 },
);
