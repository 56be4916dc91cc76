import { mkdirSync, rmSync, statSync, utimesSync } from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { saveAll } from '../../src/history/cache/store';
import { Player } from '../../src/history/player';
import * as reading from '../../src/history/reading';
import { inProject, run } from '../support/command';
import { lintFolder } from '../support/lint';
import { knexUp, write, type Files } from '../support/project';
import { snapshotOf } from '../support/snapshot';

vi.mock('../../src/history/reading', { spy: true });

const TABLES = 6;
const table = fc.nat(TABLES - 1).map((n) => `t${n}`);
const column = fc.constantFrom('a', 'b', 'up');
const statement = fc
  .tuple(table, table, column, column)
  .chain(([t, u, a, b]) =>
    fc.constantFrom(
      `CREATE TABLE ${t} (id int PRIMARY KEY, up int REFERENCES ${u}, a boolean)`,
      `CREATE TABLE IF NOT EXISTS ${t} (id uuid PRIMARY KEY DEFAULT gen_random_uuid(), a mood)`,
      `CREATE INDEX ${t}_${a} ON ${t} (${a})`,
      `CREATE INDEX ON ${t} (${a}, ${b})`,
      `DROP INDEX ${t}_${a}`,
      `ALTER TABLE ${t} ADD ${a} int REFERENCES ${u}`,
      `ALTER TABLE ${t} ALTER ${a} TYPE bigint`,
      `ALTER TABLE ${t} DROP ${a}`,
      `ALTER TABLE ${t} RENAME ${a} TO ${b}`,
      `ALTER TABLE ${t} RENAME TO ${u}`,
      `DROP TABLE ${t} CASCADE`,
      `CREATE VIEW v${t} AS SELECT ${a} FROM ${t}`,
      `UPDATE ${t} SET ${a} = NULL`,
      `COMMENT ON INDEX ${t}_${a}_idx IS NULL`,
      "CREATE TYPE mood AS ENUM ('x')",
      "ALTER TYPE mood ADD VALUE 'y'",
    ),
  );
const text = fc.oneof(
  fc
    .array(statement, { minLength: 1, maxLength: 3 })
    .map((all) => knexUp(all.map((sql) => `await knex.raw("${sql}");`).join('\n'))),
  fc
    .tuple(table, statement)
    .map(([t, sql]) =>
      knexUp(`if (await knex.schema.hasColumn('${t}', 'up')) await knex.raw("${sql}");`),
    ),
  column.map((a) =>
    knexUp(`await knex.schema.table(require('../names').table, (t) => t.index('${a}'));`),
  ),
  fc.constant(
    knexUp("await knex.raw(require('fs').readFileSync(__dirname + '/sqls/0.sql', 'utf8'));"),
  ),
);
const nameOf = (at: number) => `migrations/${100 + at}_m.js`;
const FILES = 24;
/** Most edits are to the newest files. */
const place = fc
  .oneof(fc.nat(FILES + 3), fc.integer({ min: FILES - 3, max: FILES + 3 }))
  .map(nameOf);

const knexfiles = [{}, { searchPath: ['app'] }, { migrations: { disableTransactions: true } }].map(
  (config) => `module.exports = ${JSON.stringify({ client: 'pg', ...config })};`,
);
const edit = fc.oneof(
  { weight: 4, arbitrary: fc.record({ write: place, text }) },
  fc.record({ write: fc.constant('names.js'), text: table.map((t) => `exports.table = '${t}';`) }),
  fc.record({ write: fc.constant('migrations/sqls/0.sql'), text: statement }),
  fc.record({ write: fc.constant('knexfile.js'), text: fc.constantFrom(...knexfiles) }),
  fc.record({
    write: fc.constant('sizes.json'),
    text: table.map((t) => snapshotOf({ [t]: { rows: 5 } })),
  }),
  fc.record({ remove: fc.oneof(place, fc.constantFrom('names.js', 'knexfile.js')) }),
  fc.record({ rename: place, to: place }),
  fc.record({ disguised: fc.oneof(place, fc.constant('names.js')) }),
  fc.record({ branch: fc.nat(5) }),
);
const flags = fc.constantFrom(
  [],
  [],
  [],
  ['--since', '120'],
  ['--rows', '10M'],
  ['--preset', 'strict'],
  ['--snake-case', 'true'],
);

/** Gives the files after the edit. A branch is an earlier state. */
function after(files: Files, change, branches: Files[]): Files {
  const { [change.remove ?? change.rename]: moved, ...rest } = files;
  if (change.write) return { ...files, [change.write]: change.text };
  if (change.rename) return moved ? { ...rest, [change.to]: moved } : files;
  if (change.remove) return rest;
  if ('branch' in change) return branches[change.branch % branches.length];
  const shifted = String(files[change.disguised] ?? '').replace(
    /\bt(\d)\b/,
    (_, n) => `t${(Number(n) + 1) % TABLES}`,
  );
  return shifted ? { ...files, [change.disguised]: shifted } : files;
}

/** A file that is written again keeps its modification time. */
function checkOut(root: string, before: Files, now: Files) {
  for (const name in before) if (!(name in now)) rmSync(path.join(root, name));
  for (const name in now) {
    if (now[name] === before[name]) continue;
    const stats = statSync(path.join(root, name), { throwIfNoEntry: false });
    write(root, { [name]: now[name] });
    if (stats) utimesSync(path.join(root, name), stats.atime, stats.mtime);
  }
}

/** Each run of the command starts from what is on disk, as a new process does. */
async function check(...args: string[]) {
  const outcome = await run('check --format json --no-config', ...args);
  saveAll();
  return outcome;
}

test('after any edits, renames, deletions and branch switches, cached output equals uncached', async () => {
  const steps = fc.array(fc.record({ change: edit, flags, only: fc.option(place, { freq: 2 }) }), {
    minLength: 10,
    maxLength: 10,
  });
  const property = fc.asyncProperty(
    fc.array(text, { minLength: FILES, maxLength: FILES }),
    steps,
    async (texts, changes) => {
      let files: Files = {
        ...Object.fromEntries(texts.map((each, at) => [nameOf(at), each])),
        'names.js': "exports.table = 't0';",
        'migrations/sqls/0.sql': 'SELECT 1',
        'sizes.json': snapshotOf({}),
      };
      const root = inProject(files);
      const branches = [files];
      await check('migrations', '--statistics', 'sizes.json', '--cache', 'kept');
      for (const { change, flags: more, only } of changes) {
        const now = after(files, change, branches);
        checkOut(root, files, now);
        branches.push((files = now));
        const args = [
          only && only in files ? only : 'migrations',
          '--statistics',
          'sizes.json',
          ...more,
        ];
        const uncached = await check(...args, '--no-cache');
        expect(uncached.exitCode).toBeLessThan(2);
        expect(await check(...args, '--cache', 'kept')).toEqual(uncached);
      }
    },
  );
  await fc.assert(property, {
    seed: 16,
    numRuns: Number(process.env.RUNS ?? 8),
    endOnFailure: true,
  });
});

function longHistory(): Files {
  const create = (n: number) =>
    knexUp(`await knex.raw('CREATE TABLE t${n} (id int PRIMARY KEY, up int REFERENCES t${n})');`);
  return Object.fromEntries(Array.from({ length: 40 }, (_, at) => [nameOf(at), create(at)]));
}

/** How many up and down parts a run reads, and how many it applies to the catalog. */
async function work(action: () => Promise<unknown>) {
  const played = vi.spyOn(Player.prototype, 'play');
  vi.mocked(reading.read).mockClear();
  await action();
  saveAll();
  const counts = {
    read: vi.mocked(reading.read).mock.calls.length,
    played: played.mock.calls.length,
  };
  played.mockRestore();
  return counts;
}

test('a new migration costs only itself and the few before it, and an unchanged history nothing', async () => {
  const root = inProject(longHistory());
  const all = () => run('check migrations --cache kept');
  expect(await work(all)).toEqual({ read: 80, played: 40 });
  expect(await work(all)).toEqual({ read: 0, played: 0 });
  write(root, { [nameOf(40)]: knexUp("await knex.raw('CREATE TABLE u ()');") });
  expect(await work(all)).toEqual({ read: 2, played: 4 });
  expect(await work(() => run('check migrations --no-cache'))).toEqual({ read: 82, played: 41 });
});

test('a down part that was sound is judged again after an edit to an earlier migration', async () => {
  const down = `exports.down = (knex) => knex.raw('ALTER TABLE t DROP a');`;
  const root = inProject({
    [nameOf(0)]: knexUp("await knex.raw('CREATE TABLE t (a int)');"),
    [nameOf(1)]: `exports.up = (knex) => knex.raw('ALTER TABLE t ADD b int');\n${down}`,
  });
  const output = async () => (await run('check migrations --cache kept')).stdout;
  await work(async () => expect(await output()).not.toContain('no-failing-rollback'));
  write(root, { [nameOf(0)]: knexUp("await knex.raw('CREATE TABLE t (other int)');") });
  expect(await output()).toContain('no-failing-rollback');
});

test("the command and the plugin share it, in the project's node_modules", async () => {
  const root = inProject(longHistory());
  mkdirSync(path.join(root, 'node_modules'));
  await work(() => run('check migrations'));
  expect(statSync('node_modules/.cache/pg-migrations').isDirectory()).toBe(true);
  expect((await work(() => lintFolder(root))).read).toBe(0);
});

test('a kept suggestion goes when a later file or a down file comes to name its index', async () => {
  const root = inProject({
    'migrations/1.up.sql': 'CREATE TABLE u (a int UNIQUE); CREATE INDEX again ON u (a);',
    'migrations/2.up.sql': 'SELECT 1',
  });
  const isOffered = async (files: Files) => {
    write(root, files);
    return (await check('migrations', '--cache', 'kept')).stdout.includes('"suggestions"');
  };
  const naming = "COMMENT ON INDEX again IS 'x'";
  expect(await isOffered({})).toBe(true);
  expect(await isOffered({ 'migrations/2.up.sql': naming })).toBe(false);
  expect(await isOffered({ 'migrations/2.up.sql': 'SELECT 2' })).toBe(true);
  expect(await isOffered({ 'migrations/2.down.sql': naming })).toBe(false);
});

test('a schema that comes from the cache still knows what its views use', async () => {
  const root = inProject({
    ...Object.fromEntries(
      Array.from({ length: FILES }, (_, at) => [`migrations/${100 + at}.sql`, 'SELECT 1']),
    ),
    'migrations/100.sql': 'CREATE TABLE t (a int, b int); CREATE VIEW v AS SELECT b FROM t;',
  });
  await check('migrations', '--cache', 'kept');
  write(root, { 'migrations/200.sql': 'ALTER TABLE t DROP COLUMN b' });
  const { stdout } = await check('migrations/200.sql', '--cache', 'kept');
  expect(stdout).toContain('the view `v` depends on `t(b)`');
});
