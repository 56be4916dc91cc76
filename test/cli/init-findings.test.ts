import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { found, inProject, run } from '../support/command';
import { write } from '../support/project';
import { snapshotOf } from '../support/snapshot';

const MIGRATION = { 'migrations/1_a.sql': 'CREATE TABLE t (id uuid PRIMARY KEY);' };
const settings = () => JSON.parse(readFileSync('pg-migrations.json', 'utf8')).settings;

describe("the application's UUIDs", () => {
  test.each([
    ['a.ts', "import { v4 as id } from 'uuid'; export const a = id();", 'random'],
    ['a.js', "const uuid = require('uuid'); uuid.v5(a, b);", 'random'],
    ['a.js', "const uuid = require('uuid/v4'); uuid();", 'random'],
    ['a.js', "const uuid = require('uuid'); uuid();", 'random'],
    ['a.mjs', "import crypto from 'node:crypto'; crypto.randomUUID();", 'random'],
    ['a.ts', 'class A { @Default(DataType.UUIDV4) id: string }', 'random'],
    ['a.ts', "import { v7 as uuidv4, v4 } from 'uuid'; uuidv4(); // randomUUID()", 'ordered'],
    ['a.ts', "import { uuidv7 } from 'uuidv7'; uuidv7();", 'ordered'],
    ['a.ts', "import { ulid } from 'ulid'; ulid();", 'ordered'],
    ['a.ts', 'Bun.randomUUIDv7();', 'ordered'],
    ['a.go', 'id := uuid.New()', 'random'],
    ['a.go', '// uuid.New()\nid := uuid.Must(uuid.NewV7())', 'ordered'],
    ['a.rs', 'let id = Uuid::new_v4();', 'random'],
    ['a.rs', 'let id = Uuid::now_v7();\n#[cfg(test)]\nmod tests { Uuid::new_v4() }', 'ordered'],
    ['A.java', 'UUID id = UUID.randomUUID();', 'random'],
    ['A.java', 'UUID id = UuidCreator.getTimeOrderedEpoch(); log("UUID.randomUUID");', 'ordered'],
    ['a.py', 'id = Column(default=uuid.uuid4)', 'random'],
    ['a.py', 'from uuid import uuid4\nid = uuid6.uuid7()  # uuid4()', 'ordered'],
    ['a.js', "const { validate } = require('uuid'); validate(a); z.string().uuid();", undefined],
  ])('in %s, %s', async (name, code, order) => {
    inProject({ ...MIGRATION, [`src/${name}`]: code });
    const { stdout } = await run('init');
    expect(settings().applicationUuids).toBe(order);
    expect(stdout).toMatch(
      order ? new RegExp(`${order} UUIDs in 1 place.* at src/${name}:\\d`) : /no UUIDs.*left unset/,
    );
  });

  test('tests and dependencies are passed over, and the next audit uses the setting', async () => {
    const ordered = 'Bun.randomUUIDv7();';
    inProject({
      ...MIGRATION,
      'src/a.ts': 'crypto.randomUUID();',
      'src/a.test.ts': ordered,
      'tests/a.ts': ordered,
      'node_modules/a/a.js': ordered,
      'a_test.go': 'uuid.NewV7()',
    });
    await run('init');
    expect((await run('audit')).stdout).toContain('t(id)');
  });

  test('both kinds leave it unset', async () => {
    inProject({ ...MIGRATION, 'a.go': 'uuid.New()', 'b.go': 'uuid.NewV7()' });
    expect((await run('init')).stdout).toMatch(
      /random UUIDs.*a\.go:1, and ordered UUIDs.*b\.go:1.*left unset/,
    );
    expect(settings()).not.toHaveProperty('applicationUuids');
  });

  test("the cache notices when Prisma's schema changes or gains a file", async () => {
    const model = (call: string) => `model t {\n id String @id @default(${call})\n}`;
    const root = inProject({
      'prisma/migrations/1_a/migration.sql': 'CREATE TABLE t (id text PRIMARY KEY);',
      'prisma/schema.prisma': '',
    });
    const check = () => found('prisma/migrations', '--cache', 'cache');
    expect(await check()).toEqual([]);
    write(root, { 'prisma/models/t.prisma': model('uuid()') });
    expect(await check()).toEqual(['migration.sql no-random-uuid-primary-key']);
    write(root, { 'prisma/models/t.prisma': model('uuid(7)') });
    expect(await check()).toEqual([]);
  });
});

describe('a snapshot that is there', () => {
  const snapshot = snapshotOf({ t: { rows: 2e6 } });

  test('is taken into the config, and gives the version', async () => {
    inProject({ ...MIGRATION, 'db/pg-statistics.json': snapshot, '.tool-versions': 'postgres 13' });
    await run('init');
    expect(settings().statistics).toBe('db/pg-statistics.json');
    expect(settings()).not.toHaveProperty('postgresVersion');
    expect((await run('audit')).stdout).toContain('snapshot of 2026-03-31');
  });

  test('is left out, with the reason, if it is damaged', async () => {
    inProject({ ...MIGRATION, 'pg-statistics.json': '{', 'pg-calibration.json': '{}' });
    expect((await run('init')).stdout).toMatch(/is damaged.*\n.*pg-calibration\.json isn't a/);
    expect(Object.keys(settings()).join()).not.toMatch(/statistics|calibration/);
  });

  test('is pointed out where the config is there already', async () => {
    inProject({ ...MIGRATION, 'pg-statistics.json': snapshot, 'pg-migrations.json': '{}' });
    expect((await run('init')).stdout).toContain("pg-statistics.json isn't used");
  });
});
