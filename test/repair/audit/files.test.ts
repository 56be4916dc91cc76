import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import fc from 'fast-check';
import { Sequelize } from 'sequelize';
import { describe, expect, test } from 'vitest';
import { sharedIndexes } from '../../../src/repair/audit/shared-indexes';
import { nextVersion, parseName, stemLike } from '../../../src/runners/writing/naming';
import { found, inProject, run } from '../../support/command';
import type { Files } from '../../support/project';

const TABLES =
  'CREATE TABLE p (id int PRIMARY KEY); CREATE TABLE c (p_id int REFERENCES p, q_id int REFERENCES p);';

function allFiles(): Record<string, string> {
  const files = readdirSync('.', { recursive: true, withFileTypes: true }).filter((each) =>
    each.isFile(),
  );
  return Object.fromEntries(
    files
      .map(({ parentPath, name }) => `${parentPath}/${name}`.replaceAll('\\', '/'))
      .map((file) => [file, readFileSync(file, 'utf8')]),
  );
}

/** Writes the mend, checks what holds for every runner, and gives the new files and the output. */
async function mended(files: Files, flags = '') {
  inProject(files);
  const before = allFiles();
  const command = `audit . --write ${flags}`.trim();
  const dry = await run(`${command} --dry-run`);
  expect(allFiles()).toEqual(before);
  const { stdout } = await run(command);
  expect(stdout.match(/^Wrote/gm)?.length).toBe(dry.stdout.match(/^Would write/gm)?.length);
  const after = allFiles();
  expect(await found('.')).toEqual([]);
  expect((await run(command)).stdout).toMatch(/^Nothing to write/);
  const added = Object.entries(after).filter(([file, text]) => before[file] !== text);
  return {
    stdout,
    added: Object.fromEntries(added),
    all: added.map(([file, text]) => `== ${file}\n${text}`).join(''),
  };
}

describe('each tool gets its own form', () => {
  test.each<[string, Files, RegExp]>([
    [
      'goose',
      { 'migrations/00009_a.sql': `-- +goose Up\n${TABLES}`, 'migrations/00010_b.go': '' },
      /00011_index_foreign_keys.sql\n-- \+goose NO TRANSACTION\n-- \+goose Up\n[^]*\+goose Down\nDROP/,
    ],
    [
      'sql-migrate',
      { 'migrations/1-a.sql': `-- +migrate Up\n${TABLES}` },
      /2-index-foreign-keys.sql\n.*Up notransaction[^]*Down notransaction/,
    ],
    [
      'golang-migrate',
      { 'migrations/001_a.up.sql': TABLES },
      /002_index_c_p_id.down.sql[^]*003_index_c_q_id.up.sql/,
    ],
    [
      'sqlx',
      { 'Cargo.toml': 'sqlx', 'migrations/1_a.sql': TABLES },
      /2_index_c_p_id.sql\n-- no-transaction\n/,
    ],
    [
      'Diesel',
      { 'migrations/2999-01-01-235959_a/up.sql': TABLES },
      /2999-01-02-000000_index_c_p_id\/metadata.toml\nrun_in_transaction = false/,
    ],
    ['Flyway', { 'migrations/V1.9__a.sql': TABLES }, /V1.10__index_foreign_keys.sql/],
    [
      'Supabase',
      { 'supabase/migrations/29990101000000_a.sql': TABLES },
      /29990101000002_index_c_q_id.sql/,
    ],
    [
      "Ory's Pop",
      { 'go.mod': 'github.com/ory/pop', 'migrations/1_a.up.sql': TABLES },
      /2_index_c_p_id.autocommit.up.sql/,
    ],
    [
      'Pop, with a placeholder',
      {
        'go.mod': 'github.com/gobuffalo/pop',
        'migrations/1_a.up.sql': TABLES.replace(/(TABLE|REFERENCES) /g, '$&{{ .Schema }}.'),
      },
      /RAISE[^]*CREATE INDEX IF NOT EXISTS c_p_id_idx ON \{\{ .Schema \}\}.c /,
    ],
    [
      'a tool with its own markers',
      { 'migrations/1_a.sql': `-- Up\n${TABLES}\n-- Down\n` },
      /\n-- Up\n[^]*\n-- Down\nDROP/,
    ],
    [
      'Knex in TypeScript, where 10 would sort before 9',
      {
        'migrations/9_a.ts': `import { Knex } from "knex"\nexport async function up(knex: Knex) {\n\tawait knex.raw("${TABLES}")\n}`,
      },
      /9a_index_foreign_keys.ts\n[^]*import \{ Knex \} from "knex"\n\nexport const config = \{ transaction: false \}\n[^]*\n\tawait knex.raw\("DROP/,
    ],
    [
      'Sequelize under Umzug',
      {
        'migrations/1-a.mjs': `export const up = ({ context: queryInterface }) => queryInterface.sequelize.query('${TABLES}');`,
      },
      /export async function up\(\{ context: queryInterface \}\)/,
    ],
    [
      'db-migrate',
      { 'migrations/1-a.js': `exports.up = function (db, cb) { db.runSql('${TABLES}', cb); };` },
      /runSql\('COMMIT'\)[^]*CONCURRENTLY[^]*runSql\('BEGIN'\)/,
    ],
    [
      'MikroORM',
      {
        'migrations/Migration29990101000000.ts': `export class M extends Migration { async up() { this.addSql('${TABLES}'); } }`,
      },
      /class Migration29990101000001 extends Migration \{\n {2}isTransactional/,
    ],
    [
      'Kysely with a list',
      {
        'migrations/001-a.ts': `import { sql } from 'kysely';\nexport const up = (db) => sql.raw('${TABLES}').execute(db);`,
        'migrations/index.ts': "export * as _001 from './001-a.js'\n",
      },
      /index.ts\n.*\nexport \* as _002 from '.\/002-index-foreign-keys.js'\n/,
    ],
    [
      'Kysely with an object of migrations',
      {
        'migrations/001-a.ts': `import { sql } from 'kysely';\nexport const a = { up: (db) => sql.raw('${TABLES}').execute(db) };`,
        'migrations/index.ts':
          "import { a } from './001-a';\nexport const all = {\n  '001_make_a': a\n};\n",
      },
      /import \* as (\w+) from '.\/002-index-foreign-keys';\n.*\n.*: a,\n {2}'002_index_foreign_keys': \1\n/,
    ],
  ])('%s', async (_, files, expected) => {
    expect((await mended(files)).all).toMatch(expected);
  });

  test('Prisma gets a migration for each index, and lines for its schema', async () => {
    const { stdout, added } = await mended({
      'prisma/migrations/29990101000000_a/migration.sql': TABLES,
      'prisma/schema.prisma': 'model Child {\n  parentId Int @map("p_id")\n  @@map("c")\n}\n',
    });
    expect(Object.keys(added)).toHaveLength(2);
    expect(stdout).toContain('@@index([parentId], map: "c_p_id_idx") // model Child');
  });

  test('Drizzle gets a journal entry and a snapshot', async () => {
    const { stdout, added } = await mended({
      'drizzle/0000_a.sql': TABLES,
      'drizzle/meta/_journal.json': JSON.stringify({
        entries: [{ idx: 0, version: '7', tag: '0000_a', when: 9e12 }],
      }),
      'drizzle/meta/0000_snapshot.json': JSON.stringify({
        id: 'a',
        version: '7',
        tables: { 'public.c': {} },
      }),
    });
    expect(JSON.parse(added['drizzle/meta/_journal.json']).entries[1]).toMatchObject({
      idx: 1,
      when: 9e12 + 1,
      tag: '0001_index_foreign_keys',
    });
    expect(JSON.parse(added['drizzle/meta/0001_snapshot.json'])).toMatchObject({
      prevId: 'a',
      tables: { 'public.c': { indexes: { c_p_id_idx: {} } } },
    });
    expect(stdout).toContain('index("c_p_id_idx").on(table.pId)');
  });

  test("Atlas's sum is left to Atlas where it isn't the expected one", async () => {
    const { stdout, all } = await mended({
      'migrations/1_a.sql': TABLES,
      'migrations/atlas.sum': 'h1:other=\n',
    });
    expect(all).toMatch(/^== migrations\/2_index_foreign_keys.sql\n-- atlas:txmode none\n\n/);
    expect(stdout).toContain('atlas migrate hash');
  });

  test('an unknown tool gets the statements instead', async () => {
    inProject({ 'migrations/1.js': `exports.up = (client) => client.query('${TABLES}');` });
    expect((await run('audit . --write')).stdout).toMatch(
      /^Nothing was written[^]*--runner[^]*CREATE INDEX CONCURRENTLY c_p_id_idx ON c \(p_id\);/,
    );
  });
});

test('indexes are dropped only when asked for, and constraints and keys never', async () => {
  inProject({
    'migrations/1_a.sql': `CREATE TABLE t (id uuid PRIMARY KEY DEFAULT gen_random_uuid(), a int, done boolean, CONSTRAINT twin UNIQUE (a));
      ALTER TABLE t ADD CONSTRAINT again UNIQUE (a); CREATE INDEX plain ON t (a); CREATE INDEX flag ON t (done);`,
  });
  expect((await run('audit . --write')).stdout).toMatch(
    /^Nothing to write[^]*--drop-redundant to mend 2[^]*--replace-boolean[^]*uuidv7/,
  );
  const { stdout } = await run(
    'audit . --dry-run --drop-redundant --replace-boolean --rare t.done=false',
  );
  expect(stdout).toMatch(
    /ON t \(done\) WHERE NOT done;[^]*DROP INDEX CONCURRENTLY IF EXISTS plain;[^]*IF EXISTS flag;/,
  );
  expect(stdout).toMatch(/again is left as it is.*DROP CONSTRAINT again/);
  expect(await run('audit . --write --drop-unused')).toMatchObject({ exitCode: 2 });
  expect(await run('audit . --write --replace-boolean --rare t.dome=true')).toMatchObject({
    exitCode: 2,
  });
});

test.each([
  ['20240101120000_add_users.js', '20260304050607_new_index'],
  ['20240101_120000_2fa.js', '20260304_050607_new_index'],
  ['20260304-09-add-users.js', '20260304-10-new-index'],
  ['20240101-09-add-users.js', '20260304-01-new-index'],
  ['20240101T120000123Z-a.ts', '20260304T050607000Z-new-index'],
  ['2024-01-01-120000-0000_a/up.sql', '2026-03-04-050607-0000_new_index'],
  ['1700000000000-AddUsers.ts', '1772600767000-NewIndex'],
  ['migration_1700000000.ts', 'migration_1772600767'],
  ['V1_9__Add_users.sql', 'V1_10__new_index'],
  ['0099_a.up.sql', '0100_new_index'],
])('after %s comes %s', (last, next) => {
  const name = parseName(last);
  expect(
    stemLike(name, nextVersion(name.version, new Date('2026-03-04T05:06:07Z')), ['new', 'index']),
  ).toBe(next);
});

test('shared indexes serve every key, and are as few as the most keys of which none is within another', () => {
  const keys = fc.array(
    fc.shuffledSubarray([...'abcd'], { minLength: 1 }).map((columns) => ({ columns })),
    { maxLength: 7 },
  );
  const isWithin = (a, b) => a.columns.every((column) => b.columns.includes(column));
  fc.assert(
    fc.property(keys, (all) => {
      const indexes = sharedIndexes(all);
      for (const key of all)
        expect(
          indexes.some(({ columns }) =>
            isWithin(key, { columns: columns.slice(0, key.columns.length) }),
          ),
        ).toBe(true);
      const subsets = all.reduce((sets, key) => sets.flatMap((set) => [set, [...set, key]]), [[]]);
      const apart = subsets.filter((set) =>
        set.every((a) => set.every((b) => a === b || !isWithin(a, b))),
      );
      expect(indexes).toHaveLength(Math.max(...apart.map(({ length }) => length)));
    }),
    { seed: 1 },
  );
});

test('--top and --table choose what is written, and the rest is counted', async () => {
  inProject({ 'migrations/1_a.sql': `${TABLES} CREATE TABLE big (p_id int REFERENCES p);` });
  const written = async (flags: string) =>
    (await run(`audit . --dry-run --rows c=50000 ${flags}`)).stdout;
  const top = await written('--top 1');
  expect(top.match(/(?<=CREATE INDEX CONCURRENTLY )\w+/g)).toEqual(['big_p_id_idx']);
  expect(top).toMatch(/takes \d+ MB, and adds .* of WAL[^]*--top leaves out 2 more findings/);
  expect(await written('--table c')).toMatch(
    /builds 2 indexes[^]*--table leaves out 1 more finding/,
  );
  for (const flags of ['--top 0', '--table nothing', '--index-queries'])
    expect(await run(`audit . --write ${flags}`)).toMatchObject({ exitCode: 2 });
});

test.each<[string, string, (sequelize) => object]>([
  ['{ context: sequelize }', 'sequelize', (sequelize) => sequelize],
  ['{ context }', 'context.sequelize', (sequelize) => sequelize.getQueryInterface()],
  ['params', 'params.context.sequelize', (sequelize) => sequelize.getQueryInterface()],
  [
    '{ context: { queryInterface } }',
    'queryInterface.sequelize',
    (sequelize) => ({ queryInterface: sequelize.getQueryInterface() }),
  ],
  ['{ context: { sequelize } }', 'sequelize', (sequelize) => ({ sequelize })],
])(
  'under Umzug, where `up` takes %s, the new script finds Sequelize',
  async (parameter, connection, contextOf) => {
    const { added } = await mended(
      {
        'migrations/1-a.js': `exports.up = async (${parameter}) => { await ${connection}.query('${TABLES}'); };`,
      },
      '--runner sequelize',
    );
    const sent = [];
    const sequelize = Object.assign(new Sequelize({ dialect: 'postgres' }), {
      query: (sql) => sent.push(sql),
    });
    await createRequire(import.meta.url)(path.resolve(Object.keys(added)[0])).up({
      context: contextOf(sequelize),
    });
    expect(sent).toContain('CREATE INDEX CONCURRENTLY c_p_id_idx ON c (p_id)');
  },
);
