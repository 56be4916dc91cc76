import { expect, test } from 'vitest';
import { knexUp } from '../support/project';
import { casesFor } from '../support/rule-cases';
import { refusalsOf, sharedDatabase } from '../support/oracle';

const SCHEMA = "CREATE TYPE state AS ENUM ('new'); CREATE TABLE t (state state, note text)";
const ADD = "ALTER TYPE state ADD VALUE 'done';";
const { reports, passes, run } = casesFor('no-new-enum-value-in-transaction', SCHEMA);
const emptyDatabase = sharedDatabase();

test.each([
  "UPDATE t SET state = 'done'",
  "UPDATE t SET note = 'done'",
  "DELETE FROM t WHERE state IN ('new', 'done')",
  "INSERT INTO t VALUES ('done', 'x')",
  "INSERT INTO t (note, state) VALUES ('done', 'new')",
  "SELECT 'done'::state",
  "SELECT * FROM t WHERE state::text = 'done'",
  "ALTER TABLE t ALTER state SET DEFAULT 'done'",
  "ALTER TABLE t ADD CHECK (state <> 'done')",
  "CREATE INDEX ON t (note) WHERE state = 'done'",
  "CREATE TABLE u (state state DEFAULT 'done')",
  "CREATE TYPE other AS ENUM ('a'); ALTER TYPE other ADD VALUE 'b'; SELECT 'b'::other",
])('agrees with the server on %s', async (statement) => {
  const database = await emptyDatabase();
  await database.exec(SCHEMA);
  const migration = `BEGIN; ${ADD} ${statement}; COMMIT`;
  const refusals = await refusalsOf(database, migration);
  expect(await run(migration)).toHaveLength(refusals);
});

reports(
  "Knex's transaction",
  knexUp(`await knex.raw("${ADD}"); await knex('t').update({ state: 'done' });`),
  'transaction: false',
);
passes('no transaction', `${ADD} UPDATE t SET state = 'done'`);
