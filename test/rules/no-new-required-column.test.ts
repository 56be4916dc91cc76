import { expect, test } from 'vitest';
import { refusalsOf, sharedDatabase } from '../support/oracle';
import { casesFor } from '../support/rule-cases';

const SCHEMA =
  'CREATE TABLE t (n int); INSERT INTO t VALUES (1); CREATE DOMAIN count AS int DEFAULT 0';
const { run } = casesFor('no-new-required-column', SCHEMA);
const emptyDatabase = sharedDatabase();

test.each([
  'ALTER TABLE t ADD a int NOT NULL',
  'ALTER TABLE t ADD a int PRIMARY KEY',
  'ALTER TABLE t ADD a int NOT NULL DEFAULT NULL',
  'ALTER TABLE t ADD a int NOT NULL DEFAULT 0',
  'ALTER TABLE t ADD a count NOT NULL',
  'ALTER TABLE t ADD a serial',
  'ALTER TABLE t ADD a int GENERATED ALWAYS AS IDENTITY',
  'ALTER TABLE t ADD a int',
  'ALTER TABLE t ADD IF NOT EXISTS n int NOT NULL',
  'TRUNCATE t; ALTER TABLE t ADD a int NOT NULL',
  'DELETE FROM t; ALTER TABLE t ADD a int NOT NULL',
  'CREATE TABLE u (n int); ALTER TABLE u ADD a int NOT NULL',
  'CREATE TABLE u AS SELECT * FROM t; ALTER TABLE u ADD a int NOT NULL',
])('agrees with a server that has a row on %s', async (sql) => {
  const database = await emptyDatabase();
  await database.exec(SCHEMA);
  expect(await run(sql)).toHaveLength(await refusalsOf(database, sql));
});
