import { expect, test } from 'vitest';
import { casesFor } from '../support/rule-cases';
import { refusalsOf, sharedDatabase } from '../support/oracle';

const { reports, passes, run } = casesFor('require-partition-key-in-unique');
const emptyDatabase = sharedDatabase();
const METRICS = 'CREATE TABLE m (id int PRIMARY KEY, at timestamptz NOT NULL, device int);';

test.each([
  'CREATE TABLE t (id int PRIMARY KEY, k int) PARTITION BY LIST (k)',
  'CREATE TABLE t (id int, k int, PRIMARY KEY (id, k)) PARTITION BY LIST (k)',
  'CREATE TABLE t (id int, k int, UNIQUE (id) INCLUDE (k)) PARTITION BY HASH (k)',
  'CREATE TABLE t (id int, k int) PARTITION BY RANGE (id, k); CREATE UNIQUE INDEX ON t (id)',
  'CREATE TABLE t (id int, k int) PARTITION BY RANGE (k); CREATE INDEX ON t (id)',
  'CREATE TABLE t (id int, k int, UNIQUE (k)) PARTITION BY RANGE (abs(k))',
  'CREATE TABLE t (id int, k int) PARTITION BY LIST (k); CREATE TABLE p PARTITION OF t DEFAULT; CREATE UNIQUE INDEX ON p (id)',
])('agrees with the server on %s', async (statements) => {
  const refusals = await refusalsOf(await emptyDatabase(), statements);
  expect(await run(statements)).toHaveLength(refusals);
});

reports(
  'the older form of create_hypertable',
  `${METRICS} SELECT create_hypertable('m', 'at')`,
  '`m(id)` lacks `at`',
);
reports(
  'the newer form',
  `${METRICS} SELECT create_hypertable('m', by_range('at'))`,
  '`m(id)` lacks `at`',
);
reports(
  'a space dimension',
  `${METRICS} SELECT create_hypertable('m', 'at', 'device', 4)`,
  'lacks `at` and `device`',
);
reports(
  'the later migration that makes the hypertable',
  [METRICS, "SELECT create_hypertable('m', 'at')"],
  'lacks',
  {
    text: "SELECT create_hypertable('m', 'at')",
  },
);
passes(
  'a hypertable whose key has the time',
  "CREATE TABLE m (id int, at timestamptz, PRIMARY KEY (id, at)); SELECT create_hypertable('m', 'at')",
);
