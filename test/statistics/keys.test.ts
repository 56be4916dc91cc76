import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { runSnapshot } from '../../src/cli/snapshot';
import { readSnapshot } from '../../src/statistics/snapshot';
import { type PostgresServer, startPostgres } from '../support/postgres-server';
import { scratchFolder } from './scratch-folder';

const uuid = (version: string) =>
  `overlay(overlay(md5(n::text) PLACING ${version} FROM 13) PLACING '9' FROM 17)::uuid`;

const SCHEMA = `
  CREATE TABLE mixed (id uuid PRIMARY KEY, done bool, live bool, "Owner" int, team int, box box);
  INSERT INTO mixed SELECT ${uuid("CASE WHEN n % 4 = 0 THEN '7' ELSE '4' END")},
    n % 50 = 0, CASE WHEN n % 2 = 0 THEN n % 20 > 0 END FROM generate_series(1, 2000) n;
  CREATE UNIQUE INDEX a ON mixed (team, "Owner") INCLUDE (done) WHERE "Owner" IS NOT NULL AND team IS NOT NULL;
  CREATE INDEX b ON mixed USING hash ((team + 987654)) WHERE team IS NOT NULL OR "Owner" IS NOT NULL;
  CREATE TABLE parted (n int) PARTITION BY RANGE (n);
  CREATE TABLE part PARTITION OF parted DEFAULT;
  CREATE INDEX ON ONLY parted (n);

  CREATE TABLE as_text (id varchar(40) PRIMARY KEY);
  INSERT INTO as_text SELECT ${uuid("'5'")} FROM generate_series(1, 500) n;
  CREATE TABLE named (id text PRIMARY KEY);
  INSERT INTO named SELECT 'name ' || n FROM generate_series(1, 500) n;

  CREATE TABLE counted (id serial, small smallint GENERATED ALWAYS AS IDENTITY, big bigserial, n int);
  SELECT setval('counted_id_seq', 1300000000), setval('counted_small_seq', 3300);
  CREATE TABLE given (id int PRIMARY KEY);
  INSERT INTO given SELECT 1700000000 + n FROM generate_series(1, 500) n;
  CREATE TABLE hashed (id int PRIMARY KEY);
  INSERT INTO hashed SELECT hashint4(n) FROM generate_series(1, 500) n;
  ANALYZE;

  ALTER DATABASE postgres SET lock_timeout = '2min';
  ALTER ROLE CURRENT_USER SET lock_timeout = 100;
  ALTER ROLE CURRENT_USER IN DATABASE postgres SET lock_timeout = '1.5s'`;

let server: PostgresServer;

beforeAll(async () => {
  server = await startPostgres({ autovacuum: 'off' });
  const client = await server.connect();
  await client.query(SCHEMA);
  await client.end();
});
afterAll(() => server.stop());

async function take() {
  const out = join(scratchFolder(), 'statistics.json');
  await runSnapshot(['--url', server.url, '--out', out]);
  const snapshot = readSnapshot(out);
  const table = (name: string) => snapshot.tables.find((found) => found.name === name);
  return { snapshot, table, text: readFileSync(out, 'utf8') };
}

it('saves the share of each UUID version in a key', async () => {
  const { table } = await take();
  const versionsIn = (name: string) => table(name)?.columns[0]?.uuidVersions;
  expect(versionsIn('mixed')).toEqual([
    { version: 4, share: expect.closeTo(0.75, 0.6) },
    { version: 7, share: expect.closeTo(0.25, 0.6) },
  ]);
  expect(versionsIn('as_text')).toEqual([{ version: 5, share: 1 }]);
  expect(versionsIn('named')).toBeUndefined();
});

it('saves how often a boolean is true', async () => {
  const { table } = await take();
  expect(
    table('mixed')
      ?.columns.slice(0, 3)
      .map(({ trueShare }) => trueShare),
  ).toEqual([undefined, 0.02, 0.9]);
});

it('saves how much of an integer key is used, even before ANALYZE has seen a row', async () => {
  const { table } = await take();
  expect(table('counted')?.integerKeys).toEqual([
    { column: 'id', bytes: 4, usedShare: 0.6 },
    { column: 'small', bytes: 2, usedShare: 0.1 },
  ]);
  expect(table('given')?.integerKeys).toEqual([{ column: 'id', bytes: 4, usedShare: 0.79 }]);
  expect(table('hashed')?.integerKeys).toEqual([]);
});

it('saves the outline of each index', async () => {
  const { table } = await take();
  const plain = { method: 'btree', unique: true, valid: true, partial: true };
  expect(table('mixed')?.indexes.map(({ definition }) => definition)).toEqual([
    { ...plain, columns: ['team', 'Owner'], whereNotNull: ['Owner', 'team'] },
    { ...plain, columns: [null], method: 'hash', unique: false },
    { ...plain, columns: ['id'], partial: false },
  ]);
  expect(table('parted')?.indexes[0]?.definition?.valid).toBe(false);
});

it('saves the lock timeouts of the role and the database', async () => {
  expect((await take()).snapshot.lockTimeout).toEqual({ role: 1500, database: 120_000 });
});

it('reads back all that it wrote, which includes no key and no constant', async () => {
  const { snapshot, text } = await take();
  expect(snapshot).toEqual(JSON.parse(text));
  expect(text).not.toMatch(/[\da-f]{8}-[\da-f]{4}|987654|1300000000|17000000/);
});
