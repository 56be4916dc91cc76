import { expect, test } from 'vitest';
import { history, knexUp } from '../../support/project';
import { alter, BASE, create, findingsOf, knexWith, NEW_KEY } from './apply-suggestion';

const INDEX = "knex.raw('CREATE INDEX ON t (a)')";
const REPEATED = 'CREATE TABLE u (a int UNIQUE); CREATE INDEX again ON u (a);';
const BOOLEAN = 'CREATE TABLE u (done bool); CREATE INDEX flag ON u (done);';
const TIMED = 'CREATE TABLE u (at timestamp);';

async function expectNone(rule: string, files) {
  const found = (await findingsOf(files, rule)).filter((finding) => finding.rule === rule);
  expect(found.length).toBeGreaterThan(0);
  expect(found.flatMap(({ suggestions = [] }) => suggestions)).toEqual([]);
}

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

  [
    'require-concurrent-index',
    knexUp(`await knex.raw("SET LOCAL lock_timeout = '1s'");\nawait ${INDEX};`),
  ],
  [
    'require-concurrent-index',
    knexUp(`await knex.raw("SET lock_timeout = '1s'");\nawait ${INDEX};`),
  ],
  ['require-concurrent-index', knexWith(INDEX, "knex.raw('LOCK TABLE t')")],
  ['require-concurrent-index', knexWith(INDEX, alter("t.dropIndex('a'); t.dropColumn('b');"))],
  ['require-concurrent-index', knexWith(INDEX, "require('undo')(knex)")],
  ['require-concurrent-index', knexUp(`await ${alter("console.log('indexing'); t.index('a');")};`)],
  ['require-concurrent-index', knexUp(`await ${alter("t.index('a' /* for reports */);")};`)],
  ['require-concurrent-index', knexUp(`await ${alter("if (process.env.BIG) t.index('a');")};`)],
  ['require-concurrent-index', knexUp(`await ${alter("t.index('a');")}.hasTable('u');`)],
  [
    'require-concurrent-index',
    "exports.up = (queryInterface) => queryInterface.sequelize.transaction((transaction) => queryInterface.sequelize.query('CREATE INDEX ON t (a)', { transaction }));",
  ],
  [
    'require-concurrent-reindex',
    ['CREATE TABLE u (r int4range, EXCLUDE USING gist (r WITH &&))', 'REINDEX TABLE u'],
  ],
  [
    'require-not-valid-constraint',
    'ALTER TABLE t ADD CHECK (a IS NOT NULL); ALTER TABLE t ALTER a SET NOT NULL',
  ],
  ['require-not-valid-constraint', knexUp(`await ${alter("t.integer('c').references('t.id');")};`)],
  [
    'require-constraint-using-index',
    knexUp(`await ${alter("t.unique('a', { deferrable: 'deferred' });")};`),
  ],
  [
    'require-constraint-using-index',
    knexUp(`await ${alter("t.unique('a');")}; await knex('t').del();`),
  ],
  [
    'require-foreign-key-index',
    knexUp(`if (!(await knex.schema.hasTable('u'))) await ${NEW_KEY};`),
  ],
  [
    'require-foreign-key-index',
    knexWith(`knex.schema.hasTable('u').then((has) => { if (has) return; return ${NEW_KEY}; })`),
  ],
  [
    'require-foreign-key-index',
    knexWith(`knex.schema.hasTable('u').then((has) => has || ${NEW_KEY})`),
  ],
  ['require-foreign-key-index', knexUp(`const made = ${NEW_KEY};\nawait made;`)],
  [
    'require-foreign-key-index',
    knexUp(`for (const name of ['u', 'v']) { await ${NEW_KEY.replace("'u'", 'name')}; }`),
  ],
  [
    'require-foreign-key-index',
    'DO $$ BEGIN IF random() < 2 THEN CREATE TABLE u (a int REFERENCES t); END IF; END $$',
  ],
  [
    'require-foreign-key-index',
    'CREATE SCHEMA s; CREATE TABLE u (a int REFERENCES t); ALTER TABLE u SET SCHEMA s',
  ],
  [
    'require-foreign-key-index',
    ['CREATE TABLE u (a int REFERENCES t)', 'CREATE INDEX u_a_idx ON u (a) WHERE a > 9'],
  ],
  ['no-redundant-index', [REPEATED, "COMMENT ON INDEX AGAIN IS 'x'"]],
  [
    'no-redundant-index',
    [REPEATED, knexUp("await knex.raw(`COMMENT ON INDEX ${'ag'}ain IS 'x'`);")],
  ],
  [
    'no-redundant-index',
    ['CREATE TABLE u (a int UNIQUE); CREATE INDEX ON u (a);', 'REINDEX INDEX u_a_idx'],
  ],
  [
    'no-redundant-index',
    'CREATE TABLE u (a int); CREATE UNIQUE INDEX ON u (a); INSERT INTO u VALUES (1) ON CONFLICT (a) DO NOTHING; ALTER TABLE u ADD PRIMARY KEY (a)',
  ],
  ['no-boolean-index', [BOOLEAN, 'CLUSTER u USING flag']],
  ['no-boolean-index', `${BOOLEAN} ALTER TABLE u CLUSTER ON flag`],
  [
    'no-boolean-index',
    knexWith("knex.schema.createTable('u', (knex) => { knex.boolean('done').index(); })"),
  ],
  ['no-boolean-index', create("t.boolean('done'); t.index(...['done', 'i']);")],
  [
    'prefer-brin-index',
    ['CREATE TABLE big (at date); CREATE INDEX i ON big (at)', 'CLUSTER big USING i'],
  ],
  [
    'no-random-uuid-primary-key',
    'CREATE TABLE u (id text PRIMARY KEY DEFAULT left(gen_random_uuid()::text, 12))',
  ],
  ['prefer-timestamptz', `${TIMED} CREATE INDEX ON u ((at::date))`],
  ['prefer-timestamptz', [TIMED, 'CREATE INDEX i ON u (date(at)); DROP INDEX i']],
])('%s offers nothing on %j', (rule, texts) => expectNone(rule, history(BASE, ...[texts].flat())));

test.each([
  ['2_u.up.sql', '2_u.down.sql'],
  ['2_u/up.sql', '2_u/down.sql'],
  ['V2__u.sql', 'U2__u.sql'],
  ['up/2_u.sql', 'down/2_u.sql'],
])('an index in %s stays while %s names it', (up, down) =>
  expectNone('no-redundant-index', {
    [`migrations/${up}`]: REPEATED,
    [`migrations/${down}`]: 'DROP INDEX again;',
  }),
);

test('an index stays when too many migrations follow it to search them', () =>
  expectNone('no-redundant-index', history(REPEATED, ...Array(100).fill('SELECT 1'))));

test('a script whose caller may hold a transaction gets no CONCURRENTLY', () =>
  expectNone('require-concurrent-index', {
    ...history(BASE),
    'migrations/002.js': "export default (client) => client.query('CREATE INDEX ON t (a)');",
  }));

test("in a dump only a rule's first 100 findings get one", async () => {
  const rule = 'require-foreign-key-index';
  const tables = Array.from(
    { length: 120 },
    (_, at) => `CREATE TABLE u${at} (a int REFERENCES t);`,
  );
  const findings = await findingsOf(history(BASE, tables.join('\n')), rule);
  const own = findings.filter((finding) => finding.rule === rule);
  expect(own.map(({ suggestions = [] }) => suggestions.length)).toEqual(
    tables.map((_, at) => Number(at < 100)),
  );
});

test("no lock_timeout is set for a statement that goes through the application's own client", () =>
  expectNone('require-lock-timeout', {
    'db.ts': "import { Kysely } from 'kysely'; export const client = new Kysely({});",
    'migrations/1_base.ts': `import { sql } from 'kysely';
      export const up = (db) => sql\`CREATE TABLE t (a int)\`.execute(db);`,
    'migrations/2_change.ts': `import { sql } from 'kysely'; import { client } from '../../db';
      export async function up(db) {
        await client.schema.alterTable('t').addColumn('b', 'text').execute();
      }`,
  }));
