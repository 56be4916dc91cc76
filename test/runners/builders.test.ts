/** What the four tools' builders are read as. builder-agreement.test.ts compares them with the real ones. */
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { readScript } from '../js/read-script';
import { lint } from '../support/lint';
import { ourSchema } from '../support/oracle';
import { inMigrations, project } from '../support/project';
import { REAL_BUILDERS } from './real-builders';

const source = (tool: string, body: string) => REAL_BUILDERS[tool].source(body);
const sqlOf = (tool: string, body: string, setting = {}) => {
  const { sql, reports } = readScript(source(tool, body), setting);
  expect(reports).toEqual([]);
  return sql.map((each) => each.replace(/\s+/g, ' '));
};
const PARENT = 'CREATE TABLE p (id int PRIMARY KEY)';
const findings = (
  files,
  only = ['require-foreign-key-index', 'no-unreadable-ddl', 'no-failing-statement'],
) => lint(inMigrations({ '1_p.sql': PARENT, ...files }), { only });

test.each([
  [
    'kysely',
    "await db.schema.createTable('t').addColumn('id', 'int4').#.addColumn('n', 'text').execute();",
    "addColumn('p', 'int4', (c) => c.references('p.id'))",
  ],
  [
    'kysely',
    "await db.schema.createTable('t').addColumn('p', 'int4').#.execute();",
    "addForeignKeyConstraint('k', ['p'], 'p', ['id'])",
  ],
  [
    'node-pg-migrate',
    "pgm.createTable('t', { id: 'id', #, n: 'text' });",
    "p: { type: 'int', references: 'p' }",
  ],
  [
    'sequelize',
    "await queryInterface.createTable('t', { id: Sequelize.INTEGER, # });",
    "p: { type: Sequelize.INTEGER, references: { model: 'p' } }",
  ],
  [
    'lucid',
    "this.schema.createTable('t', (t) => { t.increments(); #; });",
    "t.integer('p').references('p.id')",
  ],
])('%s: a finding points at the call or property that caused it', async (tool, body, cause) => {
  const found = await findings({ '2_t.js': source(tool, body.replace('#', cause)) });
  expect(found.map(({ rule, text }) => [rule, text])).toEqual([
    ['require-foreign-key-index', cause],
  ]);
});

test.each([
  [
    'kysely',
    "await db.schema.alterTable('t').addColumn('n', 'int4', require('lib').column).execute();",
  ],
  ['kysely', "await db.schema.alterTable('t').aMethodOfNextYear().execute();"],
  ['kysely', "await require('lib').extend(db.schema.alterTable('t'));"],
  ['node-pg-migrate', "pgm.addColumns('t', { n: 'int', ...require('lib').columns });"],
  ['node-pg-migrate', "pgm.createIndex('t', 'p', require('lib').options);"],
  ['sequelize', "await queryInterface.addColumn('t', 'n', require('lib').column);"],
  ['sequelize', "await queryInterface.addConstraint('t', { fields: ['p'] });"],
  ['lucid', "this.schema.alterTable('t', (t) => require('lib').extend(t));"],
])(
  "%s: what can't be read is reported, and makes only its table doubtful: %s",
  async (tool, body) => {
    const found = await findings({
      '1_t.sql': 'CREATE TABLE t (p int REFERENCES p); CREATE TABLE u (p int REFERENCES p)',
      '2_t.js': source(tool, body),
    });
    expect([
      ...new Set(found.map(({ rule, subject }) => (rule === 'no-unreadable-ddl' ? rule : subject))),
    ]).toEqual(['u(p)', 'no-unreadable-ddl']);
  },
);

test.each([
  [
    'kysely',
    "await db.schema.createIndex('i').on('p').column('id').execute();",
    /`sql` tag.*disableTransactions/,
  ],
  ['node-pg-migrate', "pgm.createIndex('p', 'id');", /`concurrently: true`.*pgm.noTransaction/],
  ['sequelize', "await queryInterface.addIndex('p', ['id']);", /`concurrently: true`\.$/],
  [
    'lucid',
    "this.schema.table('p', (t) => t.index('id'));",
    /this.schema.raw.*static disableTransactions/,
  ],
])('%s: the advice is in its own idiom', async (tool, body, advice) => {
  const found = await findings({ '2_i.js': source(tool, body) }, ['require-concurrent-index']);
  expect(found.map(({ message }) => message)).toEqual([expect.stringMatching(advice)]);
});

test.each([
  [
    'kysely',
    "db.schema.constructor('return process')().exit(); db.fn.constructor('process.exit()')(); db.getExecutor().x();",
  ],
  [
    'sequelize',
    "await queryInterface.addColumn('t', 'a', Sequelize.STRING.constructor('process.exit()')());",
  ],
  [
    'node-pg-migrate',
    "pgm.constructor('process.exit()'); pgm.createTable('t', JSON.parse('{\"__proto__\":{\"polluted\":1}}'));",
  ],
])('%s: a script reaches nothing of this process', (tool, body) => {
  expect(readScript(source(tool, body)).facts.runner).toBe(tool);
  expect({}).not.toHaveProperty('polluted');
});

describe('Kysely', () => {
  const DROP = "await db.schema.dropTable('orderItems').execute();";

  test('follows a CamelCasePlugin that is set up nearby', () => {
    const tables = (beside: object) => {
      const create = source(
        'kysely',
        "await db.schema.createTable('orderItems').addColumn('a', 'text').execute();",
      );
      const root = project(inMigrations({ '1_t.js': create, ...beside }));
      return ourSchema(path.join(root, 'migrations')).map(({ name }) => name);
    };
    expect(tables({ '/migrate.ts': 'new Kysely({ plugins: [new CamelCasePlugin()] })' })).toEqual([
      'order_items',
    ]);
    expect(tables({})).toEqual(['orderItems']);
  });

  test("reads the application's own client, which is set up before the migration runs", () => {
    const files = {
      '../db.ts':
        "let db = null; export const set = (x) => { db = x; }; export const get = () => { if (!db) throw new Error('no'); return db; };",
    };
    expect(sqlOf('kysely', DROP.replace('db.', "require('../db').get()."), { files })).toEqual([
      'drop table "orderItems"',
    ]);
  });

  test('runs what an index file lists, under any exported name', () => {
    const table = (name: string) => `import { sql } from 'kysely';
      export const ${name} = { up: (db) => sql\`CREATE TABLE ${name} ()\`.execute(db) };`;
    const files = {
      '2-a.ts': table('a'),
      '3-b.ts': table('b'),
      'index.ts': "import { a } from './2-a.js';",
    };
    const schema = ourSchema(path.join(project(inMigrations(files)), 'migrations'));
    expect(schema.map(({ name }) => name)).toEqual(['a']);
  });
});

describe('node-pg-migrate', () => {
  test('has the shorthands of earlier migrations', async () => {
    const found = await findings({
      '2_s.js': `exports.shorthands = { parent: { type: 'int', references: 'p' } };\n${source('node-pg-migrate', '')}`,
      '3_t.js': source('node-pg-migrate', "pgm.createTable('t', { owner: 'parent' });"),
    });
    expect(found.map(({ subject }) => subject)).toEqual(['t(owner)']);
  });

  test("sends `pgm.db`'s queries first", () => {
    expect(sqlOf('node-pg-migrate', "pgm.dropTable('a'); pgm.db.query('DROP TABLE b');")).toEqual([
      'DROP TABLE b',
      'DROP TABLE "a";',
    ]);
  });

  test("takes its package's types and literals, and the index keys of older versions", () => {
    const body = `const { PgType, PgLiteral } = require('node-pg-migrate');
      pgm.addColumn('t', { a: { type: PgType.BIGINT, default: new PgLiteral('one()') } });
      pgm.sql(\`SELECT \${pgm.func('two()')}\`);
      pgm.createIndex('t', 'a gin_trgm_ops', { name: 'i', method: 'gin' });`;
    expect(sqlOf('node-pg-migrate', body)).toEqual([
      'ALTER TABLE "t" ADD "a" bigint DEFAULT one();',
      'SELECT two()',
      'CREATE INDEX "i" ON "t" USING gin (a gin_trgm_ops);',
    ]);
  });
});

describe('Sequelize', () => {
  test("keeps a default that isn't known", () => {
    expect(
      sqlOf(
        'sequelize',
        "await queryInterface.addColumn('t', 'a', { type: Sequelize.DATE, defaultValue: new Date() });",
      ),
    ).toEqual([
      'ALTER TABLE "public"."t" ADD COLUMN "a" TIMESTAMP WITH TIME ZONE DEFAULT __unknown__;',
    ]);
  });

  test("takes Umzug's context, and types from an import", () => {
    const text = `import { DataTypes } from 'sequelize';
      export const up = ({ context: sequelize }) => sequelize.getQueryInterface().addColumn('t', 'a', DataTypes.UUID);`;
    expect(readScript(text).sql).toEqual(['ALTER TABLE "public"."t" ADD COLUMN "a" UUID;']);
  });
});

test('Lucid runs its subfolders, in natural order where the config says so', async () => {
  const raw = (sql: string) => source('lucid', `this.schema.raw('${sql}');`);
  const files = inMigrations({
    '/config/database.ts': 'export default { migrations: { naturalSort: true } };',
    'a/9_t.ts': raw('CREATE TABLE t (id int PRIMARY KEY)'),
    'a/10_a.ts': raw('ALTER TABLE t ADD a int REFERENCES t'),
    'b/1_i.ts': raw('CREATE INDEX ON t (a)'),
  });
  expect(
    await lint(files, { only: ['require-foreign-key-index', 'no-failing-statement'] }),
  ).toEqual([]);
});
