import { expect, test } from 'vitest';
import { inProject, run } from '../../support/command';
import { snapshotOf } from '../../support/snapshot';

const REPLACE = 'audit . --dry-run --replace-boolean';
const flagged = (value: string) => ({
  'migrations/1_a.sql': `CREATE TABLE t (id bigint PRIMARY KEY, done bool DEFAULT ${value}); CREATE INDEX ON t (done);`,
});

test.each([
  ...['true', "'1'", "' Yes '", "'on'", "'t'::boolean", '2::bool'].map((value) => [
    value,
    'NOT done',
  ]),
  ...['false', "'0'", "'off'", "'n'", '0::bool', 'NULL'].map((value) => [value, 'done']),
])('with the default %s, the partial index is WHERE %s', async (value, predicate) => {
  inProject(flagged(value));
  expect((await run(REPLACE)).stdout).toContain(`WHERE ${predicate};`);
});

test("the snapshot's rare value comes before the default, and a snapshot isn't ignored in silence", async () => {
  const snapshot = snapshotOf({
    t: { rows: 1e6, columns: { done: { distinctValues: 2, trueShare: 0.98 } } },
  });
  inProject({ ...flagged('false'), 'pg-statistics.json': snapshot });
  expect((await run(REPLACE)).stderr).toContain("pg-statistics.json isn't used");
  const { stdout, stderr } = await run(`${REPLACE} --statistics pg-statistics.json`);
  expect(stdout).toContain('WHERE NOT done;');
  expect(stdout + stderr).not.toMatch(/--rare|isn't used/);
});
