/** Where a tool's versions differ. `npm run test:versions` holds the same against the real ones. */
import { describe, expect, test } from 'vitest';
import { readScript } from '../js/read-script';
import { lint } from '../support/lint';
import { REAL_BUILDERS } from './real-builders';

function manifestFor(listed: string): string {
  const [, name, range] = /^(@?[^@]+)@(.*)/.exec(listed) ?? [];
  return JSON.stringify({ dependencies: name ? { [name]: range } : {} });
}

const sourceFor = (listed: string, body: string) =>
  REAL_BUILDERS[/[a-z][a-z-]+/.exec(listed)?.[0]].source(body);
const alter = (call: string) => `await knex.schema.alterTable('t', (t) => { t.${call}; });`;

test.each([
  ['knex@0.95', alter("text('a').alter({ alterNullable: false })"), 'drop not null'],
  ['knex@0.95', alter('timestamps(true, true, true)'), 'created_at'],
  ['knex@2.3', alter("unique('a', { useConstraint: false })"), 'add constraint'],
  ['knex@2.4', alter("index('a', 'i', { indexType: 'gin' })"), 'using gin'],
  ['knex@3', alter("index('a', 'i', { indexType: 'gin' })"), 'on "t" ("a")'],
  ['node-pg-migrate@8', "pgm.createIndex('t', 'lower(a)')", '"t_lower(a)_index" ON "t" (lower(a))'],
  ['node-pg-migrate@9', "pgm.createIndex('t', 'lower(a)')", '"t_(lower(a))_index"'],
  ['node-pg-migrate@7', "pgm.createIndex('t', 'a', { opclass: 'o' })", '("a" "o")'],
  [
    'kysely@0.28',
    "await db.schema.alterTable('t').dropColumn('a', (c) => c.ifExists()).execute()",
    'column "a"',
  ],
  ['sequelize@6', "await queryInterface.removeColumn('t', 'a', { ifExists: true })", 'COLUMN "a"'],
  [
    '@sequelize/core@7',
    "await queryInterface.removeColumn('t', 'a', { ifExists: true })",
    'IF EXISTS',
  ],
  [
    '@sequelize/core@7',
    "await queryInterface.addIndex('t', ['a'], { unique: true })",
    '"t_a_unique"',
  ],
  [
    'sequelize@6',
    "await queryInterface.sequelize.query('SELECT $a, $b, $a', { bind: {} })",
    '$1, $2, $1',
  ],
])('in %s, %s sends %s', (listed, body, words) => {
  const files = { '../package.json': manifestFor(listed) };
  expect(readScript(sourceFor(listed, body), { files }).sql.join()).toContain(words);
});

async function findings(listed: string, body: string) {
  const table = 'CREATE TABLE t (id int PRIMARY KEY, a text)';
  const first = {
    knex: `await knex.raw('${table}')`,
    'node-pg-migrate': `pgm.sql('${table}')`,
    kysely: `await sql\`${table}\`.execute(db)`,
    sequelize: `await queryInterface.sequelize.query('${table}')`,
  }[listed.replace(/@.*/, '')];
  const files = {
    'package.json': manifestFor(listed),
    'migrations/1.js': sourceFor(listed, first ?? ''),
    'migrations/2.js': sourceFor(listed, body),
  };
  const found = await lint(files, { only: ['no-failing-statement', 'no-unreadable-ddl'] });
  return found.map(({ rule }) => rule);
}

describe('no refusal rests on a version that is unknown', () => {
  const pgm = (name: string) =>
    `pgm.createIndex('t', 'lower(a)'); pgm.sql('DROP INDEX "${name}"');`;
  test.each([
    ['node-pg-migrate', '9', pgm('t_lower(a)_index')],
    ['node-pg-migrate', '8', pgm('t_(lower(a))_index')],
    [
      'sequelize',
      '6',
      "await queryInterface.addIndex('t', ['a'], { unique: true }); await queryInterface.sequelize.query('DROP INDEX t_a_unique');",
    ],
  ])('%s %s refuses %s', async (name, version, body) => {
    expect(await findings(`${name}@${version}`, body)).toEqual(['no-failing-statement']);
    expect(await findings(name, body)).toEqual([]);
  });
});

test.each([
  [
    'knex',
    "await knex.schema.alterTable(knex.raw('ALTER TABLE t ADD b int'))",
    'no-failing-statement',
  ],
  ['knex', "await knex.schema.createTable('u', { id: 'int' })", 'no-failing-statement'],
  ['knex', "try { await knex.schema.table('t'); } catch {}", 'no-unreadable-ddl'],
  ['knex', alter("integer('b').notNullable.defaultTo(0)"), 'no-failing-statement'],
  ['knex', "await knex.schema('t')", 'no-failing-statement'],
  ['knex@3', "await knex('t').where('a', '===', 1).del()", 'no-failing-statement'],
  [
    'kysely@0.28',
    "await db.schema.alterTable('t').addColumn('b', 'text', (c) => c.references('t')).execute()",
    'no-failing-statement',
  ],
  ['sequelize', "await queryInterface.deleteColumn('t', 'a')", 'no-unreadable-ddl'],
  ['knex@3.1', alter("dropUniqueIfExists('a')"), 'no-failing-statement'],
  ['node-pg-migrate@9', "pgm.addConstraint('t', 'c', {})", 'no-failing-statement'],
  ['node-pg-migrate', "pgm.addConstraint('t', 'c', {})", 'no-unreadable-ddl'],
  [
    'sequelize@6',
    "await queryInterface.addConstraint('t', { fields: ['a'] })",
    'no-failing-statement',
  ],
  [
    'sequelize@6',
    "await queryInterface.addConstraint('t', ['a'], { type: 'unique' })",
    'no-failing-statement',
  ],
  [
    'kysely@0.28',
    "await db.schema.alterTable('t').addColumn('b', 'text[]').execute()",
    'no-failing-statement',
  ],
])('%s throws at %s, which gets %s', async (listed, body, rule) => {
  expect(await findings(listed, body)).toEqual([rule]);
});
