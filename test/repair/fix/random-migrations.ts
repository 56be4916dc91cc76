/** Changes that block a table, each in SQL and in the builders that have a way to say it, with its undoing. */
import fc from 'fast-check';

export const BASE = [
  "CREATE TYPE mood AS ENUM ('ok')",
  'CREATE TABLE owners (id int PRIMARY KEY, code text, old int)',
  'CREATE INDEX owners_old ON owners (old)',
  'CREATE TABLE items (id int, owner_id int, name text, qty int, mood mood, legacy int)',
  'CREATE UNIQUE INDEX items_one ON items (name)',
  "INSERT INTO owners SELECT n, 'c' || n, n FROM generate_series(1, 300) n",
  "INSERT INTO items SELECT n, n, 'n' || n, n, 'ok', n FROM generate_series(1, 300) n",
];

const knex = (table: string, body: string) =>
  `await knex.schema.alterTable('${table}', (t) => { ${body}; })`;
const kysely = (call: string) => `await db.schema.${call}.execute()`;

/** Each pair is the up part and the down part. A string that starts with a capital is SQL. */
const CHANGES: Record<string, [string[], string[]]>[] = [
  {
    sql: [['CREATE INDEX by_name ON items (name DESC)'], ['DROP INDEX by_name']],
    knex: [
      [knex('items', "t.index('name', 'by_name')")],
      [knex('items', "t.dropIndex('name', 'by_name')")],
    ],
    sequelize: [
      ["await queryInterface.addIndex('items', ['name'], { transaction })"],
      ["await queryInterface.removeIndex('items', ['name'], { transaction })"],
    ],
    'node-pg-migrate': [["pgm.createIndex('items', 'name')"], ["pgm.dropIndex('items', 'name')"]],
    kysely: [
      [kysely("createIndex('by_name').on('items').column('name')")],
      [kysely("dropIndex('by_name')")],
    ],
  },
  {
    sql: [
      ['ALTER TABLE items ADD FOREIGN KEY (owner_id) REFERENCES owners ON DELETE CASCADE'],
      ['ALTER TABLE items DROP CONSTRAINT items_owner_id_fkey'],
    ],
    knex: [
      [knex('items', "t.foreign('owner_id').references('owners.id').onDelete('CASCADE')")],
      [knex('items', "t.dropForeign('owner_id')")],
    ],
    sequelize: [
      [
        "await queryInterface.addConstraint('items', { type: 'foreign key', name: 'fk', fields: ['owner_id'], references: { table: 'owners', field: 'id' }, transaction })",
      ],
      ["await queryInterface.removeConstraint('items', 'fk', { transaction })"],
    ],
  },
  {
    sql: [
      [
        'ALTER TABLE items ADD maker int DEFAULT 1 REFERENCES owners ON DELETE SET NULL CHECK (maker > 0), ADD tag text UNIQUE',
      ],
      ['ALTER TABLE items DROP maker, DROP tag'],
    ],
    knex: [
      [
        knex(
          'items',
          "t.integer('maker').references('id').inTable('owners').index(); t.enu('size', ['s', 'm']).defaultTo('s'); t.text('tag').unique()",
        ),
      ],
      [knex('items', "t.dropColumns('maker', 'size', 'tag')")],
    ],
    'node-pg-migrate': [
      [
        "pgm.addColumns('items', { maker: { type: 'int', default: 1, references: 'owners', onDelete: 'SET NULL' }, tag: { type: 'text', unique: true } })",
      ],
      ["pgm.dropColumns('items', ['maker', 'tag'])"],
    ],
    kysely: [
      [kysely("alterTable('items').addColumn('tag', 'text', (c) => c.unique())")],
      [kysely("alterTable('items').dropColumn('tag')")],
    ],
    sequelize: [
      [
        "await queryInterface.addColumn('items', 'tag', { type: 'text', unique: true }, { transaction })",
      ],
      ["await queryInterface.removeColumn('items', 'tag', { transaction })"],
    ],
  },
  {
    sql: [
      ['ALTER TABLE items ALTER qty SET NOT NULL, ADD CONSTRAINT positive CHECK (qty > 0)'],
      ['ALTER TABLE items ALTER qty DROP NOT NULL, DROP CONSTRAINT positive'],
    ],
    knex: [
      [knex('items', "t.integer('qty').notNullable().alter()")],
      [knex('items', "t.setNullable('qty')")],
    ],
    'node-pg-migrate': [
      ["pgm.alterColumn('items', 'qty', { notNull: true, default: 1 })"],
      ["pgm.alterColumn('items', 'qty', { notNull: false, default: null })"],
    ],
  },
  {
    sql: [
      ['ALTER TABLE items ADD PRIMARY KEY (id)'],
      ['ALTER TABLE items DROP CONSTRAINT items_pkey'],
    ],
    knex: [[knex('items', "t.primary(['id'])")], [knex('items', 't.dropPrimary()')]],
  },
  {
    sql: [
      [
        'ALTER TABLE owners ADD CONSTRAINT one_code UNIQUE (code)',
        'CREATE TABLE uses (code text REFERENCES owners (code))',
        "INSERT INTO owners VALUES (0, 'c1') ON CONFLICT (code) DO NOTHING",
      ],
      ['DROP TABLE uses', 'ALTER TABLE owners DROP CONSTRAINT one_code'],
    ],
  },
  {
    sql: [
      [
        'ALTER TABLE items ADD total bigint',
        'UPDATE items SET total = legacy * 2',
        'ALTER TABLE items ALTER total SET NOT NULL',
        'ALTER TABLE items DROP legacy',
      ],
      [
        'ALTER TABLE items ADD legacy int',
        'UPDATE items SET legacy = total / 2',
        'ALTER TABLE items DROP total',
      ],
    ],
    knex: [
      [
        knex('items', "t.bigInteger('total')"),
        "await knex('items').update({ total: knex.raw('legacy * 2') })",
        knex('items', "t.dropNullable('total'); t.dropColumn('legacy')"),
      ],
      [
        knex('items', "t.integer('legacy')"),
        "await knex('items').update({ legacy: knex.raw('total / 2') })",
        knex('items', "t.dropColumn('total')"),
      ],
    ],
  },
  {
    sql: [
      [
        'CREATE INDEX owners_new ON owners (old, code)',
        'DROP INDEX owners_old',
        'REINDEX INDEX owners_pkey',
      ],
      ['CREATE INDEX owners_old ON owners (old)', 'DROP INDEX owners_new'],
    ],
  },
  {
    sql: [
      ['DROP INDEX items_one', 'CREATE UNIQUE INDEX items_one ON items (name, id)'],
      ['DROP INDEX items_one', 'CREATE UNIQUE INDEX items_one ON items (name)'],
    ],
  },
  {
    sql: [
      ['ALTER TABLE owners ADD seen int', 'UPDATE owners SET old = old + 1'],
      ['UPDATE owners SET old = old - 1', 'ALTER TABLE owners DROP seen'],
    ],
  },
];

interface Form {
  send(sql: string): string;
  file(up: string, down: string, version: number): string;
}

const call =
  (start: string, end = ')') =>
  (sql: string) =>
    start + JSON.stringify(sql) + end;
const functions =
  (parameter: string, top = '') =>
  (up: string, down: string) =>
    `${top}exports.up = async (${parameter}) => {\n${up}\n};\n\nexports.down = async (${parameter}) => {\n${down}\n};\n`;
const inTransaction = (body: string) =>
  `await queryInterface.sequelize.transaction(async (transaction) => {\n${body}\n});`;

const FORMS: Record<string, Form> = {
  knex: { send: call('await knex.raw('), file: functions('knex') },
  'node-pg-migrate': { send: call('pgm.sql('), file: functions('pgm') },
  kysely: {
    send: call('await sql.raw(', ').execute(db)'),
    file: functions('db', "const { sql } = require('kysely');\n"),
  },
  sequelize: {
    send: call('await queryInterface.sequelize.query(', ', { transaction })'),
    file: (up, down) => functions('queryInterface')(inTransaction(up), inTransaction(down)),
  },
  typeorm: {
    send: call('await queryRunner.query('),
    file: (up, down, version) =>
      `exports.M${version} = class M${version} {\n  async up(queryRunner) {\n${up}\n  }\n  async down(queryRunner) {\n${down}\n  }\n};\n`,
  },
  lucid: {
    send: call('this.schema.raw('),
    file: (up, down) =>
      `import { BaseSchema } from '@adonisjs/lucid/schema';\nexport default class extends BaseSchema {\n  async up() {\n${up}\n  }\n  async down() {\n${down}\n  }\n}\n`,
  },
  dbmate: {
    send: (sql) => sql,
    file: (up, down) => `-- migrate:up\n${up}\n\n-- migrate:down\n${down}\n`,
  },
  drizzle: {
    send: (sql) => sql,
    file: (up) => `${up.replaceAll(';\n', ';--> statement-breakpoint\n')}\n`,
  },
};

function partsFor(runner: string, change: (typeof CHANGES)[number], usesBuilder: boolean) {
  // Lucid has Knex's schema builder, and a query there has to be deferred.
  const asLucid = change.knex?.map((part) =>
    part.map((line) =>
      line.startsWith('await knex.schema')
        ? line.replace('await knex.', 'this.')
        : `this.defer(async (knex) => { ${line.replace("knex('items')", "knex.from('items')").replace('knex.raw', 'knex.knexRawQuery')}; })`,
    ),
  );
  const own = runner === 'lucid' ? asLucid : change[runner];
  return (usesBuilder && own) || change.sql.map((part) => part.map(FORMS[runner].send));
}

/** The first has every change, and the others a few in some order. */
export function randomMigrations(runner: string, count: number, version: number): string[] {
  const few = fc.tuple(fc.shuffledSubarray(CHANGES, { minLength: 1, maxLength: 4 }), fc.boolean());
  const seed = [...runner].reduce(
    (sum, letter) => sum + letter.charCodeAt(0),
    Number(process.env.FIX_SEED ?? 0),
  );
  return [[CHANGES, true] as const, ...fc.sample(few, { seed, numRuns: count - 1 })].map(
    ([changes, usesBuilder]) => {
      const parts = changes.map((change) => partsFor(runner, change, usesBuilder));
      const body = (lines: string[]) => lines.map((line) => `${line};`).join('\n');
      const [up, down] = [
        parts.flatMap(([each]) => each),
        parts.toReversed().flatMap(([, each]) => each),
      ];
      return FORMS[runner].file(body(up), body(down), version);
    },
  );
}
