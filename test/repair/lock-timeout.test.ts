/** A lock_timeout that the project sets once silences the rule, and cancels no concurrent build. */
import { symlinkSync } from 'node:fs';
import path from 'node:path';
import pg from 'pg';
import { expect, test } from 'vitest';
import { REAL_RUNNERS } from '../runners/real-runners';
import { MODULES, sharedServer } from '../runners/shared-server';
import { found, inProject, run } from '../support/command';
import { knexUp, write, type Files } from '../support/project';
import { snapshotOf } from '../support/snapshot';

const newDatabase = sharedServer();

const HISTORY = {
  'migrations/1_a.js': knexUp("await knex.raw('CREATE TABLE t (a int); CREATE TABLE other ()');"),
  'migrations/2_b.js': knexUp("await knex.raw('ALTER TABLE t ADD b int');"),
};
const knexfile = (more: string) => ({
  'knexfile.js': `module.exports = { client: 'pg', connection: process.env.DATABASE_URL, ${more} };`,
});
const scripts = (all: object) => ({
  'package.json': JSON.stringify({ scripts: all }, undefined, 2),
});
const withSnapshot = (lockTimeout: object) => ({
  'pg-migrations.json': '{ "settings": { "statistics": "snapshot.json" } }',
  'snapshot.json': JSON.stringify({ ...JSON.parse(snapshotOf({})), lockTimeout }),
});

test.each<[Files, boolean]>([
  [knexfile('connection: { lock_timeout: 5_000 }'), true],
  [knexfile('connection: { lock_timeout: Number(process.env.WAIT) }'), true],
  [scripts({ migrate: "PGOPTIONS='-c lock_timeout=5s' knex migrate:latest" }), true],
  [{ Makefile: 'migrate:\n\ttool -database "$(URL)?options=-c%20lock_timeout%3D5s" up' }, true],
  [withSnapshot({ role: null, database: 3000 }), true],
  [withSnapshot({ role: 0, database: 3000 }), false],
  [knexfile('connection: { lock_timeout: 0 }'), false],
  [knexfile('\n// lock_timeout: 5000\n'), false],
  [
    scripts({ migrate: 'knex migrate:latest', start: "PGOPTIONS='-c lock_timeout=5s' node ." }),
    false,
  ],
  [{ 'src/db.js': "new Pool({ options: '-c lock_timeout=5s' });" }, false],
  [
    {
      'docker-compose.yml':
        'services:\n  migrate: {}\n  db:\n    command: postgres -c lock_timeout=5s',
    },
    false,
  ],
])('where it is set, and where not: %#', async (files, isSet) => {
  inProject({ ...HISTORY, ...files });
  expect(await found('migrations/2_b.js')).toEqual(isSet ? [] : ['2_b.js require-lock-timeout']);
});

test('a runner that sends a file in one piece is told to deploy a build without it', async () => {
  inProject({
    'migrations/1_a.up.sql': 'CREATE TABLE t (a int);',
    'migrations/2_b.up.sql': 'CREATE INDEX CONCURRENTLY ON t (a);',
    Makefile: "migrate:\n\tPGOPTIONS='-c lock_timeout=5s' migrate up",
  });
  expect((await run('check migrations')).stdout).toMatch(
    /5 s that Makefile sets.*deploy it without the setting/,
  );
});

test("init's line silences the rule, times a lock out, and leaves builds alone once they are fixed", async () => {
  const root = inProject({ ...HISTORY, ...knexfile('') });
  const [line] = /pool: .*/.exec((await run('init --dry-run')).stdout);
  write('.', knexfile(line.replace('5s', '100ms')));
  expect((await run('init --dry-run')).stdout).not.toContain('lock_timeout');
  symlinkSync(MODULES, path.join(root, 'node_modules'), 'junction');
  const { url, client } = await newDatabase();
  const deploy = () => REAL_RUNNERS.knex.run(root, url, []);
  await deploy();

  write('.', {
    'migrations/3_c.js': knexUp(
      "await knex.raw('CREATE INDEX CONCURRENTLY mine ON t (a)');",
      'exports.config = { transaction: false };',
    ),
    'migrations/4_d.js': knexUp("await knex.raw('CREATE INDEX ours ON t (b)');"),
  });
  expect(await found('migrations/3_c.js')).toEqual(['3_c.js no-concurrent-index-timeout']);
  const report = new pg.Client(url);
  await report.connect();
  const holdSnapshot = () =>
    report.query('BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT FROM other');
  await holdSnapshot();
  await expect(deploy()).rejects.toThrow(/lock timeout/);
  await report.query('COMMIT; DROP INDEX mine');

  await run('fix migrations --since 3');
  expect(await found('migrations', '--since', '3')).toEqual([]);
  await holdSnapshot();
  const deploying = deploy();
  const LONG_WAITS =
    "SELECT FROM pg_stat_activity WHERE wait_event = 'virtualxid' AND clock_timestamp() - query_start > '300ms'";
  await expect
    .poll(async () => (await client.query(LONG_WAITS)).rowCount, { timeout: 60_000 })
    .toBe(1);
  await report.end();
  await deploying;
  expect(
    (await client.query("SELECT FROM pg_index WHERE indisvalid AND indrelid = 't'::regclass"))
      .rowCount,
  ).toBe(2);
});
