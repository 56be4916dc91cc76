/** What `audit --write` writes goes through each real tool on a real server, in the tool's default mode. */
import { symlinkSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { REAL_RUNNERS } from '../../runners/real-runners';
import { found, inProject, run } from '../../support/command';
import { MODULES, sharedServer } from '../../runners/shared-server';

const newDatabase = sharedServer();

const LONG = 'n'.repeat(62);
const SCHEMA = [
  'CREATE TABLE p (id int PRIMARY KEY, region int, UNIQUE (region, id))',
  `CREATE TABLE "Odd's ""one""" (id int REFERENCES p, region int, FOREIGN KEY (region, id) REFERENCES p (region, id))`,
  `CREATE TABLE long (${LONG}a int REFERENCES p, ${LONG}b int REFERENCES p)`,
  'CREATE SCHEMA other',
  'CREATE TABLE other.events (day int, p int REFERENCES p) PARTITION BY RANGE (day)',
  'CREATE TABLE other.early PARTITION OF other.events FOR VALUES FROM (0) TO (9) PARTITION BY LIST (day)',
  'CREATE TABLE first_day PARTITION OF other.early FOR VALUES IN (0)',
  'CREATE TABLE other.late PARTITION OF other.events DEFAULT',
  'CREATE TABLE jobs (name text, done boolean, live boolean DEFAULT true)',
  "CREATE INDEX by_name ON jobs (lower(name) DESC) WHERE name <> 'x' AND NOT done",
  "CREATE INDEX by_name_again ON jobs (lower(name) DESC) WHERE name <> 'x' AND NOT done",
  'CREATE INDEX by_live ON jobs (live)',
];

const INDEXES = `SELECT pg_get_indexdef(indexrelid) || CASE WHEN indisvalid THEN '' ELSE ' INVALID' END AS sql
  FROM pg_index WHERE indrelid::regclass::text ~ 'Odd|long|other|first_day|jobs' ORDER BY 1`;

test.each(Object.entries(REAL_RUNNERS))(
  '%s runs it, again after a failure, and back',
  async (name, runner) => {
    const { url, client } = await newDatabase();
    const indexes = async () => (await client.query(INDEXES)).rows.map(({ sql }) => sql);

    const root = inProject(runner.write([{ version: 1700000000000, statements: SCHEMA }]));
    symlinkSync(MODULES, path.join(root, 'node_modules'), 'junction');
    await runner.run(root, url, []);
    const before = await indexes();

    const { stdout } = await run('audit migrations --write --drop-redundant --replace-boolean');
    expect(stdout).toContain('builds 5 indexes and drops 2');
    expect(await found('migrations', '--since', '1700000000001')).toEqual([]);
    expect(
      (await run('audit migrations --write --drop-redundant --replace-boolean')).stdout,
    ).toMatch(/^Nothing to write/);

    // The first index is left invalid, as by a build that was cancelled.
    const odd = `"Odd's ""one""_id_region_idx"`;
    await client.query(`CREATE INDEX ${odd} ON "Odd's ""one""" (id, region)`);
    await client.query('UPDATE pg_index SET indisvalid = false WHERE indexrelid = $1::regclass', [
      odd,
    ]);
    if (name === 'dbmate') {
      // Alone in its file, the build can't drop it first. So it stops, rather than keep it.
      await expect(runner.run(root, url, [])).rejects.toThrow(/already exists/);
      await client.query(`DROP INDEX ${odd}`);
    }
    await runner.run(root, url, []);

    const after = (await indexes()).join('\n');
    expect(after).not.toMatch(/INVALID|by_live|by_name_again/);
    expect(
      after.match(/Odd.* \(id, region\)| public\.long |\(p\)|WHERE \(NOT live\)/g),
    ).toHaveLength(1 + 2 + 4 + 1);

    if (!runner.undo) return;
    for (let left = stdout.match(/^Wrote/gm).length; left > 0; left--) await runner.undo(root, url);
    expect(await indexes()).toEqual(before);
  },
);

test('under a runner with no way out of its transaction, it builds only on a small table', async () => {
  const { client } = await newDatabase();
  const tables = 'CREATE TABLE p (id int PRIMARY KEY); CREATE TABLE c (p int REFERENCES p);';
  inProject({ 'migrations/1_tables.sql': tables });
  const { stdout } = await run('audit migrations --transaction true --write --dry-run');
  const [migration] = /SET lock_timeout[^]*RESET lock_timeout;/.exec(stdout);
  const [byHand] = /(?<=^ {4})CREATE INDEX CONCURRENTLY .*/m.exec(stdout);
  await client.query(tables);
  await client.query(migration);
  await client.query('DROP INDEX c_p_idx; INSERT INTO c SELECT FROM generate_series(1, 100000)');
  await expect(client.query(migration)).rejects.toThrow(/First run by hand/);
  await client.query(byHand);
  await client.query(migration);
});
