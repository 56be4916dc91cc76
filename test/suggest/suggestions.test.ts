import path from 'node:path';
import { expect, test } from 'vitest';
import { lint } from '../support/lint';
import { migrate, ourSchema, realSchema, sharedDatabase } from '../support/oracle';
import { history, knexUp, project } from '../support/project';
import { snapshotOf } from '../support/snapshot';

const BASE = `CREATE TABLE t (id int PRIMARY KEY, a int, b int, "it's" int, at timestamptz);
  CREATE INDEX t_b_index ON t (b);
  CREATE TABLE whole (k int PRIMARY KEY) PARTITION BY LIST (k); CREATE TABLE part PARTITION OF whole FOR VALUES IN (1)`;
const SNAPSHOT = snapshotOf({
  big: { rows: 1e7, columns: { at: { correlation: 1 }, rare: { nullShare: 0.9 } } },
});
const emptyDatabase = sharedDatabase();

const filesWith = (text: string) => ({ ...history(BASE, text), 'sizes.json': SNAPSHOT });
const findings = async (text: string, preset: 'recommended' | 'strict') =>
  (
    await lint(filesWith(text), {
      preset,
      settings: { postgresVersion: 18, since: '002', statistics: 'sizes.json' },
    })
  ).map(({ rule, suggestions = [] }) => ({ rule, suggestions }));
const create = (calls: string) =>
  knexUp(`  await knex.schema.createTable('u', (t) => {\n    ${calls}\n  });`);
const alter = (calls: string) => `knex.schema.alterTable('t', (t) => { ${calls} })`;
const DOWN = 'exports.down = async () => {};';

test.each([
  ['require-concurrent-index', 'CREATE UNIQUE INDEX ON t (a)', 'UNIQUE INDEX CONCURRENTLY ON'],
  ['require-concurrent-index', '-- +goose Up\r\nCREATE INDEX ON t (a);', 'NO TRANSACTION\r\n'],
  [
    'require-concurrent-index',
    '-- migrate:up\nCREATE INDEX ON t (a);',
    'migrate:up transaction:false',
  ],
  ['require-concurrent-index', '-- +migrate Up\nCREATE INDEX ON t (a);', 'Up notransaction'],
  [
    'require-concurrent-index',
    knexUp('await knex.raw(`CREATE INDEX ON t (a)`);'),
    'exports.config',
  ],
  [
    'require-concurrent-index',
    `exports.up = (knex) => ${alter(`t.index("it's");`)};\n${DOWN}`,
    'CONCURRENTLY \\"t_it\'s_index\\"',
  ],
  [
    'require-concurrent-index',
    `export async function up(knex: any) { await ${alter("t.index('a');")}; }\nexport const down = async () => {};`,
    'export const config',
  ],
  ['require-concurrent-index-drop', 'DROP INDEX IF EXISTS t_b_index', 'DROP INDEX CONCURRENTLY IF'],
  [
    'require-concurrent-index-drop',
    knexUp(`await ${alter("t.dropIndex('b');")};`),
    "raw('DROP INDEX CONCURRENTLY t_b_index')",
  ],
  ['require-concurrent-reindex', 'REINDEX (VERBOSE) TABLE t', 'TABLE CONCURRENTLY t'],
  ['require-concurrent-reindex', 'REINDEX (CONCURRENTLY false) TABLE t', '(CONCURRENTLY)'],
  [
    'require-concurrent-reindex',
    knexUp(`await knex.raw("SET LOCAL lock_timeout = '1s'");\nawait knex.raw('REINDEX TABLE t');`),
    'transaction: false',
  ],
  ['no-blocking-partition-change', 'ALTER TABLE whole DETACH PARTITION part', 'part CONCURRENTLY'],
  [
    'no-concurrent-in-transaction',
    knexUp("await knex.raw('CREATE INDEX CONCURRENTLY ON t (a)');"),
    'transaction: false',
  ],
  [
    'no-invalid-index-retry',
    'CREATE INDEX CONCURRENTLY IF NOT EXISTS i ON t (a)',
    'DROP INDEX CONCURRENTLY IF EXISTS i;',
  ],
  [
    'require-not-valid-constraint',
    'ALTER TABLE t ADD CHECK (a > 0), ADD c int',
    '(a > 0) NOT VALID,',
  ],
  ['require-constraint-using-index', 'ALTER TABLE t ADD UNIQUE (a)', 'USING INDEX t_a_key'],
  ['require-lock-timeout', 'ALTER TABLE t ADD c int', "SET lock_timeout = '5s';\nALTER"],
  [
    'require-lock-timeout',
    `exports.up = (db) =>\n  db.schema.alterTable('t', (t) => t.text('c'));\n${DOWN}`,
    'await db.raw("SET LOCAL',
  ],
  [
    'require-lock-timeout',
    `exports.up = function (knex) {\n  return ${alter("t.text('c');")};\n};\n${DOWN}`,
    'async function',
  ],
  ['require-analyze-after-index', 'CREATE INDEX CONCURRENTLY ON t (abs(a));', ';\nANALYZE t;'],
  [
    'require-foreign-key-index',
    'CREATE TABLE "U u" ("order" int REFERENCES t);',
    'CREATE INDEX ON "U u" ("order");',
  ],
  [
    'require-foreign-key-index',
    'ALTER TABLE t ADD c int REFERENCES t',
    'CREATE INDEX CONCURRENTLY ON t (c)',
  ],
  [
    'require-foreign-key-index',
    `exports.up = function (knex) {\n  return knex.schema.createTable('u', (t) => { t.integer('tId').references('t.id'); })\n};\n${DOWN}`,
    'ON u ("tId")',
  ],
  [
    'no-redundant-index',
    'CREATE TABLE u (a int UNIQUE);\nCREATE INDEX ON u (a);\nSELECT 1',
    'UNIQUE);\nSELECT 1',
  ],
  ['no-redundant-index', create("t.integer('a').unique().index();"), '.unique();'],
  ['no-redundant-index', create("t.increments();\n    t.index('id');"), 't.increments();\n  });'],
  ['no-boolean-index', 'CREATE TABLE u ("Done" bool); CREATE INDEX ON u ("Done")', 'WHERE "Done"'],
  ['no-boolean-index', create("t.boolean('done').index();"), "predicate: knex.whereRaw('done')"],
  ['no-boolean-index', create("t.boolean('done'); t.index(['done'], 'i');"), "'i', { predicate"],
  [
    'prefer-partial-index',
    'CREATE TABLE big (rare int); CREATE INDEX ON big (rare)',
    'WHERE rare IS NOT NULL',
  ],
  [
    'prefer-brin-index',
    'CREATE TABLE big (at date); CREATE INDEX ON big(at)',
    'big USING brin (at)',
  ],
  [
    'no-invalid-index',
    'CREATE TABLE u (a int); CREATE UNIQUE INDEX ON u USING hash (a)',
    'USING btree',
  ],
  [
    'no-random-uuid-primary-key',
    'CREATE TABLE u (id uuid PRIMARY KEY DEFAULT public.uuid_generate_v4())',
    'DEFAULT uuidv7()',
  ],
  [
    'no-random-uuid-primary-key',
    create("t.uuid('id').primary().defaultTo(knex.fn.uuid());"),
    "knex.raw('uuidv7()')",
  ],
  [
    'prefer-timestamptz',
    'CREATE TABLE u (timestamp timestamp(3) without time zone)',
    '(timestamp timestamptz(3))',
  ],
  ['prefer-timestamptz', create("t.timestamp('at', { useTz: false });"), 'useTz: true'],
])('%s on %j', async (rule, text, expected) => {
  const preset = rule === 'prefer-timestamptz' ? 'strict' : 'recommended';
  const before = await findings(text, preset);
  const { range, text: replacement } = before.find((finding) => finding.rule === rule)
    .suggestions[0].fix;
  const edited = text.slice(0, range[0]) + replacement + text.slice(range[1]);
  expect(edited).toContain(expected);

  const others = before.map((finding) => finding.rule).filter((name) => name !== rule);
  expect(
    (await findings(edited, preset)).filter((finding) => !others.includes(finding.rule)),
  ).toEqual([]);

  const folder = path.join(project(filesWith(edited)), 'migrations');
  const database = await emptyDatabase();
  await migrate(database, folder);
  // A partition that is detached concurrently keeps its bound as a check, which nothing here needs.
  const withoutChecks = (tables) =>
    tables.map((table) => ({ ...table, checks: table.name === 'part' || table.checks }));
  expect(withoutChecks(ourSchema(folder))).toEqual(withoutChecks(await realSchema(database)));
});

test.each([
  ['require-concurrent-index', knexUp(`await ${alter("t.text('c').index();")};`)],
  [
    'require-concurrent-index',
    knexUp("await knex.raw('CREATE INDEX ON t (a)'); await knex('t').where('id', 1).del();"),
  ],
  ['require-concurrent-index', 'BEGIN; CREATE INDEX ON t (a); COMMIT'],
  ['require-concurrent-index', 'DO $$ BEGIN CREATE INDEX ON t (a); END $$'],
  ['require-concurrent-index', 'CREATE INDEX IF NOT EXISTS i ON t (a)'],
  ['require-concurrent-index', 'CREATE INDEX ON whole (k)'],
  [
    'require-concurrent-index',
    knexUp(`for (const c of ['a', 'at']) await ${alter('t.index(c);')};`),
  ],
  ['require-concurrent-index-drop', 'DROP INDEX t_b_index CASCADE'],
  ['require-not-valid-constraint', 'ALTER TABLE t ADD c int CHECK (c > 0)'],
  ['require-foreign-key-index', knexUp(`await ${alter("t.integer('c').references('t.id');")};`)],
  ['require-foreign-key-index', create("t.integer('why?').references('t.id');")],
  ['require-foreign-key-index', 'CREATE TABLE ${schema}.u (a int REFERENCES t)'],
  [
    'no-redundant-index',
    "CREATE TABLE u (a int UNIQUE); CREATE INDEX again ON u (a); COMMENT ON INDEX again IS 'x'",
  ],
])('%s offers nothing on %j', async (rule, text) => {
  const found = (await findings(text, 'recommended')).filter((finding) => finding.rule === rule);
  expect(found.length).toBeGreaterThan(0);
  expect(found.flatMap(({ suggestions }) => suggestions)).toEqual([]);
});
