import { expect, test } from 'vitest';
import { lint } from '../../support/lint';

const TABLES = 'CREATE TABLE a (id int PRIMARY KEY); CREATE TABLE b (id int PRIMARY KEY)';

async function saidAfter(shipped: string, pending: string) {
  const findings = await lint([TABLES, shipped, pending], {
    only: 'no-failing-statement',
    settings: { since: '3' },
  });
  return findings.map(({ message }) => message);
}

test('a shipped statement has had its effect, even if it looks wrong', async () => {
  expect(await saidAfter('CREATE TABLE c (n datetime)', 'ALTER TABLE c DROP m')).toEqual([
    expect.stringContaining('`c` has no column `m`'),
  ]);
});

test.each([
  ['CREATE INDEX ON a (made_by_hand)', 'ALTER TABLE a DROP made_by_hand'],
  ['UPDATE a SET id = made_by_hand', 'ALTER TABLE a DROP made_by_hand'],
  ['INSERT INTO older VALUES (1)', 'ALTER TABLE another_older ADD n int'],
  ['ALTER TABLE a ADD t older_type', 'ALTER TABLE b ADD t older_type'],
])('what the shipped %s uses is taken to exist', async (shipped, pending) => {
  expect(await saidAfter(shipped, pending)).toEqual([]);
});
