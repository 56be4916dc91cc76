import { describe, expect, test } from 'vitest';
import { refusalsOf, sharedDatabase } from '../support/oracle';
import { knexUp } from '../support/project';
import { casesFor } from '../support/rule-cases';

const RULE = 'no-conflicting-rows';
const pending = { settings: { since: '002' } };

describe('from the history', () => {
  const SCHEMA = `CREATE TABLE t (id int PRIMARY KEY, n int); INSERT INTO t VALUES (1, 1), (2, 2);
    CREATE DOMAIN count AS int DEFAULT 0; CREATE TYPE mood AS ENUM ('calm', 'cross');
    CREATE TABLE plans (id int NOT NULL, at date NOT NULL, kind text NOT NULL DEFAULT 'a', key serial)`;
  const { run, reports } = casesFor(RULE, SCHEMA);
  const emptyDatabase = sharedDatabase();

  test.each([
    'INSERT INTO plans (id) SELECT id FROM t',
    'INSERT INTO plans SELECT id FROM t',
    'INSERT INTO plans (id) SELECT generate_series(1, 3)',
    'INSERT INTO plans (id, at) SELECT id, now() FROM t',
    'INSERT INTO plans (id, at) SELECT id, NULL::date FROM t',
    'INSERT INTO plans (id, at, kind) SELECT id, now(), NULL FROM t',
    'WITH few AS (SELECT id FROM t) INSERT INTO plans (id) SELECT * FROM few ON CONFLICT DO NOTHING',
    'CREATE TABLE u (id int); INSERT INTO plans (id) SELECT id FROM u',
    'TRUNCATE t; INSERT INTO plans (id) SELECT id FROM t',
    `CREATE FUNCTION stamp() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN NEW.at := now(); RETURN NEW; END $$;
     CREATE TRIGGER stamp BEFORE INSERT ON plans FOR EACH ROW EXECUTE FUNCTION stamp();
     INSERT INTO plans (id) SELECT id FROM t`,
    'ALTER TABLE t ADD a int CHECK (a IS NOT NULL)',
    'ALTER TABLE t ADD a int CHECK (a > 0)',
    'ALTER TABLE t ADD a int, ADD CHECK (a > 0 AND a IS NOT NULL)',
    'ALTER TABLE t ADD a int; ALTER TABLE t RENAME a TO b; ALTER TABLE t ADD CHECK (b IS NOT NULL)',
    'ALTER TABLE t ADD a int, ADD CHECK (a IS NOT NULL OR n > 0)',
    'ALTER TABLE t ADD a int, ADD b int, ADD CHECK (a IS NOT NULL OR b IS NOT NULL)',
    'ALTER TABLE t ADD a int, ADD b int, ADD CHECK (num_nonnulls(a, b) = 1)',
    'ALTER TABLE t ADD a int, ADD b int, ADD CHECK ((a IS NULL) <> (b IS NULL))',
    'ALTER TABLE t ADD a int, ADD b int, ADD CHECK ((a IS NULL) = (b IS NULL))',
    'ALTER TABLE t ADD a int, ADD b int, ADD CHECK ((a IS NULL)::int + (b IS NULL)::int = 1)',
    'ALTER TABLE t ADD a int, ADD CHECK (a IS NOT NULL) NOT VALID',
    'ALTER TABLE t ADD a int, ADD CONSTRAINT c CHECK (a IS NOT NULL) NOT VALID; ALTER TABLE t VALIDATE CONSTRAINT c',
    'ALTER TABLE t ADD a count CHECK (a IS NOT NULL)',
    'ALTER TABLE t ADD a int NOT NULL DEFAULT 0 CHECK (a > 0)',
    'ALTER TABLE t ADD a int NOT NULL DEFAULT 0 CHECK (a >= 0)',
    "ALTER TABLE t ADD a int DEFAULT 1 CHECK (a = '1')",
    "ALTER TABLE t ADD a text NOT NULL DEFAULT '' CHECK (length(trim(a)) > 0)",
    "ALTER TABLE t ADD a text DEFAULT 'new' CHECK (a IN ('open', 'shut'))",
    "ALTER TABLE t ADD a text DEFAULT 'open' CHECK (a IN ('open', 'shut'))",
    "ALTER TABLE t ADD a mood DEFAULT 'calm' CHECK (a <> 'calm')",
    'ALTER TABLE t ADD a int; UPDATE t SET a = 1; ALTER TABLE t ADD CHECK (a IS NOT NULL)',
    'ALTER TABLE t ADD a int; UPDATE t SET n = 1; ALTER TABLE t ADD CHECK (a IS NOT NULL)',
    'ALTER TABLE t ADD a int; ALTER TABLE t ALTER a SET DEFAULT 0, ALTER a SET NOT NULL',
    'ALTER TABLE t ADD a int DEFAULT 0; ALTER TABLE t ALTER a DROP DEFAULT, ALTER a SET NOT NULL',
    'ALTER TABLE t ADD a int; ALTER TABLE t ALTER a TYPE int USING id, ALTER a SET NOT NULL',
    'ALTER TABLE t ADD a int; ALTER TABLE t ALTER a SET NOT NULL, ALTER a TYPE int USING id',
    `ALTER TABLE t ADD a int; CREATE PROCEDURE fill() LANGUAGE sql AS 'UPDATE t SET a = 1'; CALL fill();
     ALTER TABLE t ALTER a SET NOT NULL`,
    'ALTER TABLE t ADD a int; DELETE FROM t; ALTER TABLE t ALTER a SET NOT NULL',
    "ALTER TABLE t ADD a text DEFAULT '' UNIQUE",
    "ALTER TABLE t ADD a text DEFAULT ''; CREATE UNIQUE INDEX ON t (a, id)",
    'ALTER TABLE t ADD a text UNIQUE',
    'ALTER TABLE t ADD a text UNIQUE NULLS NOT DISTINCT',
    'ALTER TABLE t ADD a uuid DEFAULT gen_random_uuid() UNIQUE',
    'CREATE TABLE u (n int); ALTER TABLE u ADD a int CHECK (a IS NOT NULL)',
  ])('agrees with a server that has rows on %s', async (sql) => {
    const database = await emptyDatabase();
    await database.exec(SCHEMA);
    expect(await run(sql)).toHaveLength(await refusalsOf(database, sql));
  });

  reports(
    'a column that an earlier file of the deploy added',
    ['ALTER TABLE t ADD a int', 'ALTER TABLE t ALTER a SET NOT NULL'],
    'The new `t(a)` is null in every row',
    pending,
  );

  test.each([
    ['', 1],
    ["await require('../models').Thing.update({ a: 1 });", 0],
  ])('in a script that runs %j between the two', async (between, count) => {
    const up = knexUp(`await knex.schema.alterTable('t', (t) => t.integer('a')); ${between}
      await knex.schema.alterTable('t', (t) => t.dropNullable('a'));`);
    expect(await run(up)).toHaveLength(count);
  });

  test.each([
    ['ALTER TABLE t ADD a int CHECK (a IS NOT NULL)', RULE],
    ['ALTER TABLE t ADD a int DEFAULT 0 CHECK (a > 0)', RULE],
    ['ALTER TABLE t ADD a int NOT NULL CHECK (a IS NOT NULL)', 'no-new-required-column'],
  ])('one rule says that %s fails', async (sql, rule) => {
    const findings = await run(sql, { only: [RULE, 'no-new-required-column'] });
    expect(findings.map(({ ruleId }) => ruleId)).toEqual([`pg-migrations/${rule}`]);
  });
});

describe('from a snapshot', () => {
  const { reports, passes } = casesFor(
    RULE,
    'CREATE TABLE t (id int PRIMARY KEY, carrier text, stage text, code text, n int)',
  );
  const columns = {
    id: {},
    carrier: { nullShare: 0.33, distinctValues: 500_000 },
    stage: { distinctValues: 3 },
    code: { distinctValues: 400_000 },
    n: { distinctValues: 20 },
  };
  const known = { ...pending, snapshot: { t: { rows: 1e6, columns } } };
  const REQUIRE = 'ALTER TABLE t ALTER carrier SET NOT NULL';
  const CHECK = 'ALTER TABLE t ADD CONSTRAINT c CHECK (carrier IS NOT NULL)';
  const NULLS = '`t(carrier)` is null in about 330k of 1M rows in the snapshot of 2026-03-31';

  reports('SET NOT NULL', REQUIRE, NULLS, known);
  reports('a check', CHECK, NULLS, known);
  reports(
    'a validation',
    [`${CHECK} NOT VALID`, 'ALTER TABLE t VALIDATE CONSTRAINT c'],
    NULLS,
    known,
  );
  reports(
    'a primary key',
    'ALTER TABLE t DROP CONSTRAINT t_pkey, ADD PRIMARY KEY (carrier)',
    NULLS,
    known,
  );
  reports('after an update of another column', ['UPDATE t SET n = 1', REQUIRE], NULLS, known);
  reports(
    'through renames',
    [
      'ALTER TABLE t RENAME TO u',
      'ALTER TABLE u RENAME carrier TO c',
      'ALTER TABLE u ALTER c SET NOT NULL',
    ],
    '`u(c)` is null',
    known,
  );
  reports(
    'a unique index',
    'CREATE UNIQUE INDEX ON t (lower(stage))',
    'about 3 values in 1M rows',
    known,
  );
  reports('a key of two columns', 'ALTER TABLE t ADD UNIQUE (stage, n)', 'about 60 values', known);
  reports('a small table', 'ALTER TABLE t ADD UNIQUE (stage)', '3 values in 8 rows', {
    ...pending,
    snapshot: { t: { rows: 8, columns } },
  });

  passes('a check that is NOT VALID', `${CHECK} NOT VALID`, known);
  passes('a check that nulls pass', "ALTER TABLE t ADD CHECK (carrier <> '')", known);
  passes('after a backfill', ["UPDATE t SET carrier = '' WHERE carrier IS NULL", REQUIRE], known);
  passes('after a delete', ['DELETE FROM t WHERE carrier IS NULL', REQUIRE], known);
  passes(
    'a column that took the name',
    ["ALTER TABLE t DROP carrier, ADD carrier text DEFAULT ''", REQUIRE],
    known,
  );
  passes('an estimate that may be too low', 'CREATE UNIQUE INDEX ON t (code)', known);
  passes('a partial index', 'CREATE UNIQUE INDEX ON t (stage) WHERE n = 1', known);
  passes('a key with a distinct column', 'CREATE UNIQUE INDEX ON t (stage, id)', known);
  passes('few values among few rows that have one', 'CREATE UNIQUE INDEX ON t (stage)', {
    ...pending,
    snapshot: { t: { rows: 1e4, columns: { stage: { distinctValues: 3, nullShare: 0.9997 } } } },
  });
  passes('with no `since`', REQUIRE, { snapshot: known.snapshot });
});
