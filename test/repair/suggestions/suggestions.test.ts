import path from 'node:path';
import { expect, test } from 'vitest';
import { migrate, ourSchema, realSchema, rollBack, sharedDatabase } from '../../support/oracle';
import { history, knexUp, project } from '../../support/project';
import { alter, applySuggestion, BASE, create, knexWith, NEW_KEY } from './apply-suggestion';

const emptyDatabase = sharedDatabase();
const DOWN = 'exports.down = async () => {};';

test.each([
  ['require-concurrent-index', 'CREATE UNIQUE INDEX ON t (a)', 'UNIQUE INDEX CONCURRENTLY ON'],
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
    `raw('DROP INDEX CONCURRENTLY "t_b_index"')`,
  ],
  ['require-concurrent-reindex', 'REINDEX (VERBOSE) TABLE t', 'TABLE CONCURRENTLY t'],
  ['require-concurrent-reindex', 'REINDEX (CONCURRENTLY false) TABLE t', '(CONCURRENTLY)'],
  ['require-concurrent-detach', 'ALTER TABLE whole DETACH PARTITION part', 'part CONCURRENTLY'],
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
  [
    'require-lock-timeout',
    'ALTER TABLE t ADD c int;\nCREATE INDEX CONCURRENTLY ON t (c);\nALTER TABLE t ADD d int;',
    "SET lock_timeout = 0;\nCREATE INDEX CONCURRENTLY ON t (c);\nSET lock_timeout = '5s';\nALTER",
  ],
  [
    'no-concurrent-index-timeout',
    'SET lock_timeout = 500;\nCREATE INDEX CONCURRENTLY ON t (a);\nALTER TABLE t ADD d int;',
    "SET lock_timeout = 0;\nCREATE INDEX CONCURRENTLY ON t (a);\nSET lock_timeout = '500ms';",
  ],
  [
    'require-constraint-using-index',
    "SET lock_timeout = '2s';\nALTER TABLE t ADD UNIQUE (a);",
    "SET lock_timeout = 0;\nCREATE UNIQUE INDEX CONCURRENTLY t_a_key ON t (a);\nSET lock_timeout = '2s';",
  ],
  [
    'require-foreign-key-index',
    "SET lock_timeout = '2s';\nALTER TABLE t ADD c int REFERENCES t",
    "SET lock_timeout = 0;\nCREATE INDEX CONCURRENTLY ON t (c);\nSET lock_timeout = '2s'",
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
  [
    'require-concurrent-index',
    knexWith(`${alter("t.index('a');")}.then(() => 'done')`, alter("t.dropIndex('a');")),
    `("a")').then(() => 'done')`,
  ],
  [
    'require-concurrent-index',
    knexWith(
      "knex.schema.withSchema('public').table('t', function (t) { t.index([knex.raw('a desc')], 'i', { predicate: knex.whereNotNull('b') }); })",
      "knex.raw('DROP INDEX CONCURRENTLY i')",
    ),
    '"public"."t" (a DESC) WHERE "b" IS NOT NULL',
  ],
  [
    'require-concurrent-index',
    `const up = (knex: any) => knex.raw('CREATE INDEX i ON t (a)');\nconst down = (knex: any) => knex.raw('DROP INDEX i');\nexport { up, down };`,
    'export const config',
  ],
  [
    'require-not-valid-constraint',
    knexWith(
      alter("t.foreign('b').references('t.id').onDelete('CASCADE');"),
      alter("t.dropForeign('b');"),
    ),
    `REFERENCES "t" ("id") ON DELETE CASCADE NOT VALID')`,
  ],
  [
    'require-not-valid-constraint',
    knexWith(alter("t.check('a > 0', [], 'positive');"), alter("t.dropChecks('positive');")),
    `CHECK(a > 0) NOT VALID')`,
  ],
  [
    'require-not-valid-constraint',
    knexUp("await knex.raw('ALTER TABLE t ADD FOREIGN KEY (b) REFERENCES t');"),
    "REFERENCES t NOT VALID'",
  ],
  [
    'require-constraint-using-index',
    knexWith(alter("t.unique(['a', 'b']);"), alter("t.dropUnique(['a', 'b']);")),
    "return knex.raw('ALTER TABLE t ADD CONSTRAINT t_a_b_unique UNIQUE USING INDEX t_a_b_unique');",
  ],
  [
    'no-invalid-index-retry',
    knexUp(
      "  if (await knex.schema.hasTable('t')) {\n    await knex.raw('CREATE INDEX CONCURRENTLY IF NOT EXISTS i ON t (a)');\n  }",
      'exports.config = { transaction: false };',
    ),
    "{\n    await knex.raw('DROP INDEX CONCURRENTLY IF EXISTS i');\n    await",
  ],
  [
    'require-lock-timeout',
    '-- eslint-disable-next-line pg-migrations/no-breaking-change\nALTER TABLE t DROP a;',
    "'5s';\n-- eslint-disable",
  ],
  [
    'require-lock-timeout',
    `exports.up = async (knex) => {\r\n  'use strict';\r\n  // eslint-disable-next-line pg-migrations/no-breaking-change\r\n  await ${alter("t.dropColumn('a');")};\r\n};\r\n${DOWN}`,
    `'5s'");\r\n  // eslint-disable`,
  ],
  [
    'require-foreign-key-index',
    'CREATE TABLE u (a int REFERENCES t); -- one for each t\n',
    'each t\nCREATE INDEX ON u (a);\n',
  ],
  [
    'require-foreign-key-index',
    "SET search_path = ''; CREATE TABLE public.u (a int REFERENCES public.t); RESET search_path",
    'CREATE INDEX ON public.u (a)',
  ],
  [
    'require-foreign-key-index',
    knexUp(
      `  if (!(await knex.schema.hasTable('u'))) {\n    await ${NEW_KEY}; // first time only\n  }`,
    ),
    "first time only\n    await knex.raw('CREATE INDEX ON u (a)');\n  }",
  ],
  [
    'require-foreign-key-index',
    knexUp(`  if (knex) {\n    return await ${NEW_KEY}\n  }\n  throw new Error('goes on');`),
    "ON u (a)');\n    return;\n  }",
  ],
  [
    'require-foreign-key-index',
    knexWith(NEW_KEY, "knex.schema.dropTable('u')"),
    "\n  await knex.raw('CREATE INDEX ON u (a)');\n};",
  ],
  [
    'require-foreign-key-index',
    `exports.up = async (knex)=>(await ${NEW_KEY})\n${DOWN}`,
    "\n  await knex.raw('CREATE INDEX ON u (a)');\n}",
  ],
  [
    'no-boolean-index',
    knexUp(`await knex.raw('CREATE TABLE u ("Done" bool); CREATE INDEX ON u ("Done")');`),
    `WHERE "Done"')`,
  ],
  [
    'no-boolean-index',
    knexWith(
      "knex.schema.createTable('u', (t) => { t.boolean('done').index('i'); })",
      "knex.raw('DROP INDEX i; DROP TABLE u')",
    ),
    "index('i', { predicate",
  ],
  [
    'no-redundant-index',
    create("t.increments(); // the key\n    t.index('id'); t.text('kept');"),
    "the key\n     t.text('kept');",
  ],
])('%s on %j', async (rule, text, expected) => {
  const [name] = Object.keys(history(BASE, text)).slice(1);
  const files = await applySuggestion(rule, history(BASE, text), name);
  expect(files[name]).toContain(expected);

  const folder = path.join(project(files), 'migrations');
  const database = await emptyDatabase();
  await migrate(database, folder);
  // A partition that is detached concurrently keeps its bound as a check, which nothing here needs.
  const withoutChecks = (tables) =>
    tables.map((table) => ({ ...table, checks: table.name === 'part' || table.checks }));
  expect(withoutChecks(ourSchema(folder))).toEqual(withoutChecks(await realSchema(database)));
  await rollBack(database, folder);
});
