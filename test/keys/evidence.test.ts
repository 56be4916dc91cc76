import { describe, expect, test } from 'vitest';
import { lint, type LintOptions } from '../support/lint';
import { knexUp, type Files } from '../support/project';
import { snapshotOf } from '../support/snapshot';

const only = 'no-random-uuid-primary-key';
const strict = { options: { reportWithoutDefault: true } };
const table = (name: string, type = 'uuid', column = 'id') =>
  `CREATE TABLE ${name} (${column} ${type} PRIMARY KEY);`;
const messages = async (files: Files, options?: LintOptions) =>
  (await lint(files, { only, ...options })).map(({ message }) => message);
const subjects = async (files: Files, options?: LintOptions) =>
  (await lint(files, { only, ...options })).map(({ subject }) => subject);

describe('the snapshot', () => {
  const versions = (shares: Record<number, number>) => ({
    uuidVersions: Object.entries(shares).map(([version, share]) => ({
      version: Number(version),
      share,
    })),
  });
  const judged = (id: object, type: string, options?: LintOptions) =>
    messages(
      {
        'migrations/1.sql': table('t', type),
        's.json': snapshotOf({ t: { rows: 1e6, columns: { id } } }),
      },
      { ...options, settings: { statistics: 's.json', ...options?.settings } },
    );

  test.each([
    [{ correlation: 0.01 }, 'uuid', 'in no order in the snapshot'],
    [versions({ 4: 1 }), 'uuid', 'holds version 4 UUIDs'],
    [versions({ 3: 0.5, 5: 0.5 }), 'text', /version 3 and 5 .* takes 7\d MB/],
    [versions({ 0: 0.87, 4: 0.06, 7: 0.07 }), 'uuid', 'in no order'],
  ])('shows random keys by %j, whatever the setting says', async (id, type, says) => {
    expect(await judged(id, type, { settings: { applicationUuids: 'ordered' } })).toEqual([
      expect.stringMatching(says),
    ]);
  });

  test.each([
    [{ correlation: 0.98 }, 'uuid'],
    [versions({ 7: 1 }), 'uuid'],
    [versions({ 4: 0.9, 7: 0.1 }), 'uuid DEFAULT gen_random_uuid()'],
    [{ correlation: 0 }, 'text'],
    [versions({ 4: 1 }), 'uuid DEFAULT uuidv7()'],
  ])('passes %j in %s, even in strict', async (id, type) => {
    expect(await judged(id, type, strict)).toEqual([]);
  });
});

describe('a Sequelize migration', () => {
  const up = (body: string, top = '') => ({
    'migrations/1.js': `${top}\nmodule.exports = { async up(queryInterface, Sequelize) { ${body} }, async down() {} };`,
  });
  const created = (id: string) =>
    `await queryInterface.createTable('t', { id: ${id}, token: { type: Sequelize.UUID, defaultValue: Sequelize.UUIDV4 } });`;
  const key = (value: string) =>
    `{ type: Sequelize.UUID, primaryKey: true, defaultValue: ${value} }`;

  test.each([
    up(created(key('Sequelize.UUIDV4'))),
    up(created(key('UUIDV4')), "const { UUIDV4 } = require('sequelize');"),
    up(created(key('() => make()')), "const { v4: make } = require('uuid');"),
    up(`const shared = ${key('Sequelize.DataTypes.UUIDV4')}; ${created('shared')}`),
    up(
      `const shared = { id: ${key('Sequelize.UUIDV4')} }; await queryInterface.createTable('t', { ...shared });`,
    ),
    up(
      `await queryInterface.createTable('t', { n: Sequelize.INTEGER }); await queryInterface.addColumn('t', 'id', ${key('Sequelize.UUIDV4')}); await queryInterface.addConstraint('t', { type: 'primary key', fields: ['id'] });`,
    ),
  ])('names its generator: %#', async (files) => {
    expect(await messages(files)).toEqual([
      expect.stringMatching(/is filled by `.*` at migrations\/1\.js:2.*`v7\(\)` from the uuid/),
    ]);
  });

  test("doesn't take another column's generator for the key's", async () => {
    expect(await messages(up(created('{ type: Sequelize.UUID, primaryKey: true }')))).toEqual([]);
  });

  test('passes an ordered generator, even in strict', async () => {
    expect(
      await messages(up(created(key('() => uuid.v7()')), "const uuid = require('uuid');"), strict),
    ).toEqual([]);
  });
});

describe("Prisma's schema", () => {
  const project = (sql: string, schemas: Files) => ({
    'package.json': '{}',
    'prisma/migrations/migration_lock.toml': 'provider = "postgresql"',
    'prisma/migrations/20260101000000_a/migration.sql': sql,
    ...schemas,
  });
  const model = (name: string, call: string, more = '') =>
    `model ${name} {\n  id String @id @default(${call})\n${more}\n}\n`;

  test('names the line, costs text as text, and advises uuid(7)', async () => {
    const files = project(table('"Ping"', 'text'), {
      'prisma/schema.prisma': `/* a\n b */\n${model('Ping', 'uuid()')}`,
    });
    expect(await messages(files)).toEqual([
      expect.stringMatching(
        /`@default\(uuid\(\)\)` at prisma\/schema\.prisma:4.* 7\d MB.*`@default\(uuid\(7\)\)`.*no rewrite/,
      ),
    ]);
  });

  test('follows @map, @@map and @@schema across files, past syntax that is new', async () => {
    const files = project(
      `CREATE SCHEMA s; ${table('s.pings', 'uuid', 'ping_id')} ${table('pings', 'uuid', 'ping_id')}`,
      {
        'prisma/models/net/ping.prisma':
          'model Ping {\r\n  id String @id @default(uuid(4)) @map(name: "ping_id") @db.Uuid // ours\r\n' +
          '  @@index([id], where: { a: true })\r\n  @@map("pings")\r\n  @@schema("s")\r\n}\r\n',
      },
    );
    expect(await subjects(files)).toEqual(['s.pings(ping_id)']);
  });

  test('is found where the config says', async () => {
    const files = project(table('a'), {
      'prisma.config.ts': "export default defineConfig({ schema: path.join('db', 'models') });",
      'db/models/a.prisma': model('a', 'uuid()'),
    });
    expect(await subjects(files)).toEqual(['a(id)']);
  });

  test('passes ordered keys, other kinds of key and comments, whatever the setting says', async () => {
    const files = project(
      table('a') + table('b', 'text') + table('c', 'text') + table('d', 'text'),
      {
        'prisma/schema.prisma': `${model('a', 'uuid(7)')}${model('b', 'ulid()')}${model('c', 'cuid()')}/*\n${model('d', 'uuid()')}*/`,
      },
    );
    expect(await messages(files, { ...strict, settings: { applicationUuids: 'random' } })).toEqual(
      [],
    );
  });
});

describe("Drizzle's schema", () => {
  const project = (sql: string, schemas: Files) => ({
    'package.json': '{}',
    'drizzle/meta/_journal.json': '{"entries": [{"tag": "0000_a"}]}',
    'drizzle/0000_a.sql': sql,
    ...schemas,
  });
  const IMPORTS = `import { pgTable, pgSchema, pgTableCreator, text, uuid } from 'drizzle-orm/pg-core';
    import { randomUUID } from 'node:crypto'; import { v4, v7 as fresh } from 'uuid'; import { ulid } from 'ulid';`;

  test('tells random from ordered functions, in each way to define a table', async () => {
    const files = project(
      `CREATE SCHEMA s; ${['a', 's.b', 'app_c', 'd', 'e', 'f'].map((name) => table(name)).join('')} ${table('g', 'text', 'row_key')}`,
      {
        'src/db/schema.ts': `${IMPORTS}
          export const a = pgTable('a', { id: uuid('id').primaryKey().$defaultFn(() => crypto.randomUUID()) });
          const s = pgSchema('s');
          export const b = s.table('b', { key: uuid('id').$default(v4).primaryKey() });
          const create = pgTableCreator((name) => \`app_\${name}\`);
          export const c = create('c', (t) => ({ id: t.uuid().primaryKey().$defaultFn(randomUUID) }));
          export const d = pgTable('d', { id: uuid().$defaultFn(() => fresh()), token: uuid().$defaultFn(v4) });
          export const e = pgTable('e', { id: uuid().$defaultFn(() => ulid()) });
          export const f = pgTable('f', { id: uuid().$defaultFn(() => Date.now().toString(16) + v4().slice(11)) });
          export const g = pgTable('g', { rowKey: text().$defaultFn(() => 'g_' + v4()) });`,
      },
    );
    expect(await subjects(files, strict)).toEqual(['a(id)', 's.b(id)', 'app_c(id)', 'g(row_key)']);
  });

  test("follows the config's glob, shared columns and imports", async () => {
    const files = project(table('a', 'text') + table('b', 'text'), {
      'drizzle.config.ts': "export default { schema: ['./lib/**/*.sql.ts'] };",
      'lib/a/a.sql.ts': `${IMPORTS} import { base, key } from '../columns';
        export const a = pgTable('a', { ...base }); export const b = pgTable('b', { id: key() });`,
      'lib/columns.ts': `${IMPORTS} import { newId } from './ids';
        export function key() { return text('id').primaryKey().$defaultFn(newId); }
        export const base = { id: key() };`,
      'lib/ids/index.ts': "export * from './make';",
      'lib/ids/make.ts':
        "import * as ids from 'uuid';\nexport const newId = () => ids.v5('a', 'b');",
    });
    const says = expect.stringMatching(
      /`ids\.v5` at lib\/ids\/make\.ts:2.*`\$defaultFn` call `v7\(\)`/,
    );
    expect(await messages(files)).toEqual([says, says]);
  });
});

describe('an insert in a migration', () => {
  const inserting = (body: string) => ({
    'migrations/1.js': knexUp(
      "await knex.raw('CREATE TABLE t (id uuid PRIMARY KEY, token uuid, n int)');",
    ),
    'migrations/2.js': `const { randomUUID } = require('crypto'); const { v7 } = require('uuid');\n${knexUp(body)}`,
  });

  test.each([
    "await knex('t').insert({ id: randomUUID(), n: 1 });",
    "const rows = [1, 2].map((n) => ({ id: randomUUID(), n })); await knex('t').insert(rows);",
    "const id = randomUUID(); await knex.insert({ id }).into('t');",
    "for (const row of await knex('old').select()) await knex('t').insert({ id: randomUUID(), n: row.n });",
    "await knex.raw('INSERT INTO t (id, n) VALUES (?, ?)', [randomUUID(), Math.random()]);",
    "await knex.raw(`INSERT INTO t (id) VALUES ('${randomUUID()}')`);",
    "await knex.raw('INSERT INTO t SELECT gen_random_uuid(), NULL, n FROM old');",
  ])('shows the generator: %s', async (body) => {
    expect(await messages(inserting(body))).toEqual([
      expect.stringContaining('from an insert in migrations/2.js'),
    ]);
  });

  test.each([
    "await knex('t').insert({ id: process.env.ID, token: randomUUID() });",
    "await knex.raw('INSERT INTO t (id, token) VALUES (?, ?)', [process.env.ID, randomUUID()]);",
  ])("doesn't take another column's: %s", async (body) => {
    expect(await messages(inserting(body))).toEqual([]);
  });

  test('says nothing of a key that can hold any text', async () => {
    const files = inserting("await knex('t').insert({ id: randomUUID() });");
    const typed = (type: string) => ({
      ...files,
      'migrations/1.js': files['migrations/1.js'].replace('id uuid', `id ${type}`),
    });
    expect(await subjects(typed('text'))).toEqual([]);
    expect(await subjects(typed('varchar(36)'))).toEqual(['t(id)']);
  });

  test('silences strict where it is ordered, and yields to an ordered setting', async () => {
    expect(await messages(inserting("await knex('t').insert({ id: v7() });"), strict)).toEqual([]);
    const settings = { applicationUuids: 'ordered' } as const;
    expect(
      await messages(inserting("await knex('t').insert({ id: randomUUID() });"), { settings }),
    ).toEqual([]);
  });
});

describe('the setting', () => {
  const files = {
    'go.mod': 'module shop',
    'migrations/1.sql': `${table('users')} ${table('categories', 'uuid', 'category_id')} ${table('slugs', 'text')}
      CREATE TABLE profiles (id uuid PRIMARY KEY REFERENCES users);
      ${table('logins', 'uuid', 'user_id')}
      CREATE TABLE visits (visitor uuid, n int, PRIMARY KEY (visitor, n));`,
  };

  test("reports a table's own UUID keys, with advice in the project's language", async () => {
    const options = { settings: { applicationUuids: 'random' } } as const;
    expect(await subjects(files, options)).toEqual(['users(id)', 'categories(category_id)']);
    expect((await messages(files, options))[0]).toMatch(/`applicationUuids`.*`uuid\.NewV7\(\)`/);
  });

  test('silences strict when it is ordered, but not a random default', async () => {
    const all = { ...files, 'migrations/2.sql': table('t', 'uuid DEFAULT gen_random_uuid()') };
    expect(await subjects(all, { ...strict, settings: { applicationUuids: 'ordered' } })).toEqual([
      't(id)',
    ]);
  });

  test("leaves a copy of a parent's key alone in strict", async () => {
    expect(await subjects(files, strict)).not.toContain('profiles(id)');
  });
});
