import { knexUp } from '../support/project';
import { casesFor } from '../support/rule-cases';

const { reports, passes } = casesFor(
  'no-skipped-statement',
  "CREATE TABLE t (id int, a int, b text); CREATE INDEX t_a ON t (a) WHERE b = 'x'",
);
const BUILDER = "knex.schema.dropTable('t')";

for (const body of [
  `${BUILDER};`,
  "knex.raw('DROP TABLE t');",
  "knex('t').update({ a: 1 }).where('id', 1);",
  "['t'].forEach((name) => knex.schema.dropTable(name));",
  "await ['t'].map((name) => knex.schema.dropTable(name));",
  `await knex.raw('SELECT 1').then(() => { ${BUILDER}; });`,
  `await knex.raw('SELECT 1').then(${BUILDER});`,
]) {
  reports(body, knexUp(body), 'Nothing awaits or returns');
}

for (const body of [
  `return ${BUILDER};`,
  `${BUILDER}.then(() => {});`,
  `await Promise.all([${BUILDER}]);`,
  "const { schema } = knex; schema.dropTable('t'); await schema;",
  `await knex.raw(${BUILDER}.toString());`,
  "const query = knex('t').update({ a: 1 }); query.where('id', 1); await query;",
  "await knex.with('gone', knex('t').del().returning('id')).insert({ id: 1 }).into('t');",
  "await knex('t').update({ a: knex.raw('a + 1') });",
  "await knex('t').whereIn('id', knex.raw('SELECT 1'));",
  "await require('p-all')([knex('t').del()]);",
  `const all = []; if (process.env.A) all.push(${BUILDER}); await Promise.all(all);`,
]) {
  passes(body, knexUp(body));
}

const LONG = 'n'.repeat(63);
for (const [sql, message] of [
  ['CREATE INDEX IF NOT EXISTS t_a ON t (b)', 'is on `t(a)`'],
  ["CREATE UNIQUE INDEX IF NOT EXISTS t_a ON t (a) WHERE b = 'x'", "isn't unique"],
  ['CREATE INDEX IF NOT EXISTS t_a ON t (a)', 'has another WHERE'],
  ['CREATE TABLE u (a int); CREATE INDEX IF NOT EXISTS t_a ON u (a)', 'is on another table'],
  [`CREATE INDEX ${LONG}_a ON t (a); CREATE INDEX IF NOT EXISTS ${LONG}_b ON t (b)`, '63 bytes'],
  ['CREATE TABLE IF NOT EXISTS t (id int, c int)', 'has no column `c`'],
  ['ALTER TABLE t ADD IF NOT EXISTS a text', 'is integer, not text'],
]) {
  reports(sql, sql, message);
}

passes(
  'the same index, as a dump writes it',
  "CREATE INDEX IF NOT EXISTS t_a ON t USING btree (a) WHERE (b = 'x'::text)",
);
passes('the same column', 'ALTER TABLE t ADD IF NOT EXISTS a integer');
passes('a definition that later migrations have altered', [
  'ALTER TABLE t DROP b, ALTER a TYPE bigint',
  'CREATE TABLE IF NOT EXISTS t (id int, a int, b text)',
]);

const CAPITALS = `CREATE TABLE "Boats" ("hullNo" int CONSTRAINT "isSound" CHECK (true)); CREATE INDEX "byHull" ON "Boats" ("hullNo");
  CREATE POLICY "mine" ON "Boats" USING (true); CREATE TYPE "Rig" AS ENUM (); CREATE FUNCTION "getOne"() RETURNS int RETURN 1`;
for (const [drop, meant] of [
  ['DROP TABLE IF EXISTS Boats', '"Boats"'],
  ['DROP TABLE IF EXISTS "T"', 't'],
  ['DROP INDEX IF EXISTS byHull', '"byHull"'],
  ['DROP TYPE IF EXISTS Rig', '"Rig"'],
  ['DROP FUNCTION IF EXISTS getOne', '"getOne"'],
  ['DROP POLICY IF EXISTS "Mine" ON "Boats"', 'mine'],
  ['ALTER TABLE "Boats" DROP IF EXISTS hullNo', '"hullNo"'],
  ['ALTER TABLE "Boats" DROP CONSTRAINT IF EXISTS isSound', '"isSound"'],
] as const)
  reports(drop, [CAPITALS, drop], `so write ${meant}.`);
passes('a drop in both spellings', [
  CAPITALS,
  'DROP INDEX IF EXISTS byHull; DROP INDEX IF EXISTS "byHull"',
]);
passes('a drop that clears the way for a namesake', [
  CAPITALS,
  'DROP TABLE IF EXISTS boats; CREATE TABLE boats ()',
]);

const PARTITIONED = 'CREATE TABLE p (n int) PARTITION BY LIST (n); REINDEX TABLE p';
reports('REINDEX of a partitioned table on 13', PARTITIONED, 'skips the REINDEX', {
  settings: { postgresVersion: 13 },
});
passes('REINDEX of a partitioned table on 14', PARTITIONED, { settings: { postgresVersion: 14 } });
