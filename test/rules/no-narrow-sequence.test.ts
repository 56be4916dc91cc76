import { expect, test } from 'vitest';
import { refusalsOf, sharedDatabase } from '../support/oracle';
import { casesFor } from '../support/rule-cases';

const { run, reports } = casesFor('no-narrow-sequence');
const emptyDatabase = sharedDatabase();
const SERIAL = 'CREATE TABLE t (id serial)';
const WIDEN = 'ALTER TABLE t ALTER id TYPE bigint';
const drawingOn = (type: string) =>
  `CREATE SEQUENCE t_id_seq ${type}; CREATE TABLE t (id int DEFAULT nextval('t_id_seq'::regclass))`;

test.each([
  [SERIAL, WIDEN],
  [SERIAL, WIDEN, 'ALTER SEQUENCE t_id_seq AS bigint'],
  [SERIAL, 'ALTER SEQUENCE public.t_id_seq AS bigint', WIDEN],
  ['CREATE TABLE t (id int GENERATED ALWAYS AS IDENTITY)', WIDEN],
  [drawingOn('AS integer'), WIDEN],
  [drawingOn(''), WIDEN],
])('agrees with the server on %s; %s; %s', async (...migrations) => {
  const database = await emptyDatabase();
  await database.exec(migrations.join(';'));
  const overflows = await refusalsOf(database, "SELECT setval('t_id_seq', 3000000000)");
  expect(await run(migrations)).toHaveLength(overflows);
});

reports(
  "the sequence's own name after its table is renamed",
  ['CREATE TABLE old (id serial)', 'ALTER TABLE old RENAME TO t', WIDEN],
  '`ALTER SEQUENCE old_id_seq AS bigint`',
);
