import { describe, expect, it } from 'vitest';
import { readScript } from './read-script';

const typeorm = (body: string, fields = '') =>
  readScript(
    `import { MigrationInterface, QueryRunner, Table, TableColumn, TableForeignKey, TableIndex } from 'typeorm';
     export class Change1700000000000 implements MigrationInterface {
       ${fields}
       public async up(runner: QueryRunner): Promise<void> { ${body} }
       public async down(runner: QueryRunner): Promise<void> { await runner.query('DROP TABLE undone'); }
     }`,
    { name: '1700000000000-change.ts', tables: { users: ['id'] } },
  );

describe('TypeORM', () => {
  it('sends the queries of `up`', () => {
    const body = `await runner.query(\`DROP TABLE \${this.table}\`);
      if (await runner.hasColumn('users', 'gone')) await runner.query('DROP TABLE b');
      await runner.manager.query('DROP TABLE c');`;
    expect(typeorm(body, "private readonly table = 'a'; transaction = false;")).toMatchObject({
      facts: { runner: 'typeorm', transaction: false },
      sql: ['DROP TABLE a', 'DROP TABLE c'],
      reports: [],
    });
  });

  it('translates its builder, with its default names', () => {
    const id =
      "{ name: 'id', type: 'uuid', isPrimary: true, isGenerated: true, generationStrategy: 'uuid' }";
    const key =
      "{ columnNames: ['userId'], referencedTableName: 'user', referencedColumnNames: ['id'], onDelete: 'CASCADE' }";
    const { sql, reports, sourceOf } = typeorm(`
      await runner.createTable(new Table({ name: 'users', columns: [] }), true);
      await runner.createTable(new Table({ name: 'post', columns: [${id}] }));
      await runner.addColumns('post', [new TableColumn({ name: 'userId', type: 'int', isNullable: true })]);
      await runner.createForeignKey('post', new TableForeignKey(${key}));
      await runner.createIndex('app.post', new TableIndex({ name: 'i', columnNames: ['userId'] }));
      await runner.dropIndex('app.post', 'i');`);
    expect(reports).toEqual([]);
    expect(sql).toEqual([
      'CREATE TABLE "post" ("id" uuid NOT NULL DEFAULT uuid_generate_v4(), CONSTRAINT "PK_be5fda3aac270b134ff9c21cdee" PRIMARY KEY ("id"))',
      'ALTER TABLE "post" ADD "userId" int',
      'ALTER TABLE "post" ADD CONSTRAINT "FK_5c1cf55c308037b5aca1038a131" FOREIGN KEY ("userId") REFERENCES "user" ("id") ON DELETE CASCADE',
      'CREATE INDEX "i" ON "app"."post" ("userId")',
      'DROP INDEX "app"."i"',
    ]);
    expect([sourceOf('PRIMARY KEY'), sourceOf('FOREIGN KEY')]).toEqual([id, key]);
  });

  it('reports a method whose effect depends on the live table', () => {
    const { reports } = typeorm(
      "await runner.changeColumn(await runner.getTable('users'), 'id', {});",
    );
    expect(reports).toMatchObject([{ tables: ['users'] }]);
    expect(reports[0]?.reason).toContain('`changeColumn`');
  });
});

describe('db-migrate', () => {
  it.each([
    "exports.up = (db, cb) => db.runSql('drop table a', () => db.runSql('drop table b', cb));",
    "exports.up = (db) => db.runSql('drop table a').then(() => db.sendSql('drop table b'));",
    `exports.up = (db, cb) => require('async').series(
       [db.runSql.bind(db, 'drop table a'), (next) => db.runSql('drop table b', next)], cb);`,
    `var Promise, fs = require('fs');
     exports.setup = (options) => { Promise = options.Promise; };
     exports.up = (db) => new Promise((resolve, reject) => {
       fs.readFile(__dirname + '/sqls/up.sql', { encoding: 'utf-8' }, (err, data) => {
         if (err) return reject(err);
         resolve(data);
       });
     }).then((data) => db.runSql(data)).then(() => db.runSql('drop table b'));`,
  ])('%s', (source) => {
    expect(readScript(source, { files: { 'sqls/up.sql': 'drop table a' } })).toMatchObject({
      facts: { runner: 'db-migrate' },
      sql: ['drop table a', 'drop table b'],
      reports: [],
    });
  });

  it('follows steps that are made from rows', () => {
    const { sql, reports } = readScript(`exports.up = (db, cb) => db.all('select 1', (err, rows) =>
      require('async').series(rows.map((r) => db.runSql.bind(db, 'delete from t where a = ?', [r.a])), cb));`);
    expect([sql.at(-1), reports]).toEqual(['delete from t where a = __unknown__', []]);
  });

  it('translates its builder', () => {
    const key = "{ name: 'fk', table: 'users', mapping: 'id', rules: { onDelete: 'CASCADE' } }";
    const { sql, sourceOf } = readScript(`exports.up = async (db) => {
      await db.createTable('t', {
        id: { type: 'uuid', primaryKey: true, defaultValue: new String('gen_random_uuid()') },
        owner: { type: 'int', notNull: true, foreignKey: ${key} },
        name: 'string',
      });
      await db.addIndex('t', 'i', ['owner'], true);
    };`);
    expect(sql).toEqual([
      'CREATE TABLE "t" ("id" uuid PRIMARY KEY DEFAULT gen_random_uuid(), "owner" INTEGER NOT NULL, "name" VARCHAR)',
      'ALTER TABLE "t" ADD CONSTRAINT "fk" FOREIGN KEY ("owner") REFERENCES "users" ("id") ON DELETE CASCADE ON UPDATE NO ACTION',
      'CREATE UNIQUE INDEX "i" ON "t" ("owner")',
    ]);
    expect(sourceOf('FOREIGN KEY')).toBe(key);
  });
});

describe('node-pg-migrate', () => {
  it('sends its SQL with the arguments filled in', () => {
    const source =
      "exports.up = (pgm) => { pgm.noTransaction(); pgm.sql('drop table {t}', { t: 'a' }); };";
    expect(readScript(source)).toMatchObject({
      facts: { runner: 'node-pg-migrate', transaction: false },
      sql: ['drop table "a"'],
    });
  });
});

it('MikroORM queues its SQL on the migration', () => {
  const source =
    "import { Migration } from '@mikro-orm/migrations'; export class M1 extends Migration { up() { this.addSql('drop table a'); } }";
  expect(readScript(source)).toMatchObject({
    facts: { runner: 'mikro-orm' },
    sql: ['drop table a'],
    reports: [],
  });
});

describe('other scripts', () => {
  it.each([
    "exports.up = (client) => client.query({ text: 'drop table a' });",
    'export default async (sql) => { await sql`drop table a`; };',
    'export const up = /* sql */ `drop table a`, down = /* sql */ `drop table b`;',
    "import { sql } from 'slonik'; export const up = ({ context }) => context.connection.query(sql.unsafe`drop table a`);",
    "import { pool } from 'database'; await pool.query('drop table a');",
    'export default { beforeUp: (pool) => pool.query(sql`drop table ${sql.join([sql`a`], sql`, `)}`), up() {} };',
    'const change = sql`drop table a`; const rollback = sql`drop table b`;',
  ])('%s', (source) => {
    expect(readScript(source)).toMatchObject({
      facts: { runner: 'script' },
      sql: ['drop table a'],
      reports: [],
    });
  });
});
