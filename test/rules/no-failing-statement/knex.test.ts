import { expect, test } from 'vitest';
import { knexOn } from '../../support/knex-on-pglite';
import { sharedDatabase } from '../../support/oracle';
import { knexUp } from '../../support/project';
import { casesFor } from '../../support/rule-cases';

const SCHEMA = 'CREATE TABLE t (slug varchar(20) PRIMARY KEY, extra jsonb, kind text)';
const { run } = casesFor('no-failing-statement', SCHEMA);
const emptyDatabase = sharedDatabase();

const CASES: [send: (knex) => unknown, words?: string][] = [
  [(knex) => knex.raw("CREATE INDEX ON t (slug) WHERE extra ? 'a'"), 'bare `?`'],
  [(knex) => knex.raw("DO $$ BEGIN DELETE FROM t WHERE extra ? 'a'; END $$"), 'bare `?`'],
  [(knex) => knex.raw("CREATE INDEX ON t (slug) WHERE extra \\? 'a'")],
  [(knex) => knex.raw("COMMENT ON TABLE t IS 'Why?' -- or not?")],
  [(knex) => knex.raw("DELETE FROM t WHERE extra ? 'a' AND kind = ?", ['b']), 'counts 2 `?`'],
  [(knex) => knex.raw('ALTER TABLE t ALTER kind SET DEFAULT ?', ['b']), 'as a parameter'],
  [(knex) => knex.raw('DELETE FROM t WHERE kind = ?; SELECT 1', ['b']), 'several statements'],
  [(knex) => knex.raw(knex.raw('ALTER TABLE t ALTER kind SET DEFAULT ?', ['b']).toQuery())],
  [(knex) => knex.raw('ALTER TABLE ?? DROP kind', ['t'])],
  [(knex) => knex.raw('DELETE FROM t WHERE kind = ?', ['b'])],
  [(knex) => knex('t').where('kind', 5).update({ extra: true })],
  [(knex) => knex.raw('DELETE FROM t WHERE kind = ?', [5])],
  [(knex) => knex.raw('DELETE FROM t WHERE kind = extra'), "can't be compared"],
  [(knex) => knex.schema.table('t', (t) => t.string('slug', 80).alter()), 'alterNullable: false'],
  [(knex) => knex.schema.table('t', (t) => t.string('slug', 80).alter({ alterNullable: false }))],
  [(knex) => knex.schema.table('t', (t) => t.enu('kind', ['a']).alter()), 'whole definition'],
  [(knex) => knex.schema.table('t', (t) => t.text('knid').notNullable().alter()), 'mean `kind`'],
  [(knex) => knex.schema.table('t', (t) => t.dropUnique(['kind'])), 'no constraint'],
];

test.each(CASES)('agrees with Knex on %s', async (send, words) => {
  const database = await emptyDatabase();
  await database.exec(SCHEMA);
  const knex = knexOn(database);
  const fails = await Promise.resolve(send(knex)).then(
    () => false,
    () => true,
  );
  await knex.destroy();
  expect(fails).toBe(words !== undefined);
  const messages = (await run(knexUp(`await (${String(send)})(knex);`))).map(
    ({ message }) => message,
  );
  expect(messages).toEqual(words ? [expect.stringContaining(words)] : []);
});

test('builders that start together take turns, so a key may precede its table', async () => {
  const send = (knex) =>
    Promise.all([
      knex.schema.createTable('child', (t) => t.integer('parent_id').references('parent.id')),
      knex.schema.createTable('parent', (t) => t.increments()),
    ]);
  const knex = knexOn(await emptyDatabase());
  await knex.transaction(send);
  await knex.destroy();
  expect(await run(knexUp(`await (${String(send)})(knex);`))).toEqual([]);
});
