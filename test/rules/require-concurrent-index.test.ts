import { expect, test } from 'vitest';
import { knexUp } from '../support/project';
import { casesFor } from '../support/rule-cases';

const { reports, passes, run } = casesFor(
  'require-concurrent-index',
  `CREATE TABLE t (a int); CREATE INDEX old ON t (a);
   CREATE TABLE whole (k int) PARTITION BY LIST (k); CREATE TABLE part PARTITION OF whole DEFAULT`,
);

reports(
  'an existing table',
  'CREATE UNIQUE INDEX ON t (a)',
  /SHARE lock on `t`\. That blocks writes for an estimated .*Use CREATE UNIQUE INDEX CONCURRENTLY\.$/,
);
reports('a table that the history never creates', 'CREATE INDEX ON legacy (a)', '`legacy`');
reports(
  'a new table that was filled',
  'CREATE TABLE u (a int); INSERT INTO u SELECT a FROM t; CREATE INDEX ON u (a)',
  '`u`',
);
reports(
  "Knex's index()",
  knexUp("await knex.schema.table('t', (t) => { t.index('a'); });"),
  /through `knex.raw`, in a migration that exports/,
  { text: "t.index('a')" },
);
reports(
  'that reads wait too, behind an earlier lock',
  'BEGIN; ALTER TABLE t ADD b int; CREATE INDEX ON t (b); COMMIT',
  'still holds ACCESS EXCLUSIVE. That blocks reads and writes',
);
reports(
  'a partitioned table with its own recipe',
  'CREATE INDEX ON whole (k)',
  /^(?!.*CONCURRENTLY).*ON ONLY.*ATTACH PARTITION/,
);
reports(
  'a hypertable with its own recipe',
  [
    "CREATE TABLE m (at timestamptz, v int); SELECT create_hypertable('m', 'at')",
    'CREATE INDEX ON m (v)',
  ],
  'transaction_per_chunk',
);

passes('CONCURRENTLY', 'CREATE INDEX CONCURRENTLY ON t (a)');
passes(
  'a new table with a few seed rows',
  'CREATE TABLE u (a int); INSERT INTO u VALUES (1), (2); CREATE INDEX ON u (a)',
);
passes('an index that is there already', 'CREATE INDEX IF NOT EXISTS old ON t (a)');
passes(
  'the recipe for partitions',
  'CREATE INDEX w ON ONLY whole (k); CREATE INDEX CONCURRENTLY p ON part (k); ALTER INDEX w ATTACH PARTITION p',
);
passes('a small table', 'CREATE INDEX ON t (a)', { settings: { rows: { t: 500 } } });
passes('a shipped migration', ['CREATE INDEX ON t (a)', 'SELECT 1'], {
  settings: { since: '003' },
});
passes('a parent whose partitions a function made, once they are indexed', [
  'CREATE TABLE log (k int) PARTITION BY HASH (k); SELECT make_partitions()',
  'CREATE INDEX CONCURRENTLY ON log_0 (k); CREATE INDEX ON log (k)',
]);

test('a materialized view whose query is only known at run time', async () => {
  const findings = await run([
    knexUp('await knex.raw(`CREATE MATERIALIZED VIEW totals AS ${process.env.QUERY}`);'),
    'CREATE INDEX ON totals (a)',
  ]);
  expect(findings).toEqual([]);
});
