/// <reference lib="dom" />
import { readFileSync } from 'node:fs';
import { chromium } from 'playwright-core';
import { expect, onTestFinished, test } from 'vitest';
import { executablePath } from '../support/browser';
import { inProject, run } from '../support/command';
import { startPostgres } from '../support/postgres-server';
import { history } from '../support/project';
import { snapshotOf } from '../support/snapshot';

const FILES = history(
  `CREATE TABLE p (id uuid PRIMARY KEY DEFAULT gen_random_uuid());
   CREATE TABLE "<b>" (p uuid REFERENCES p, done boolean);
   CREATE TABLE large (p uuid REFERENCES p);
   CREATE TABLE mended (p uuid REFERENCES p);
   -- eslint-disable-next-line pg-migrations/require-foreign-key-index
   CREATE TABLE excused (p uuid REFERENCES p);`,
  'CREATE INDEX ON mended (p); CREATE INDEX ON "<b>" (done); REINDEX TABLE p;',
);

const report = async (...args: string[]) =>
  JSON.parse((await run('audit --format json', ...args)).stdout);
const subjects = async (...args: string[]) =>
  (await report(...args)).findings.map(({ subject }) => subject);

test('it lists what still stands, whatever since says, by the config and the comments', async () => {
  const config = {
    settings: { since: '003', rows: { large: '1B' } },
    rules: { 'no-boolean-index': 'off' },
  };
  inProject({ ...FILES, 'pg-migrations.json': JSON.stringify(config) });
  expect(await subjects()).toEqual(['large(p)', '<b>(p)', 'p(id)']);
  expect(await subjects('migrations/002.sql')).toEqual(await subjects());
  expect(await report()).toMatchObject({
    totals: { findings: 3, tables: 5, migrations: 2, byRule: { 'require-foreign-key-index': 2 } },
    findings: [
      {
        rank: 1,
        file: 'migrations/001.sql',
        line: 3,
        basis: '1B rows assumed',
        writtenBy: '--write',
      },
      {},
      {},
    ],
    tables: [{ name: 'large', ranks: [1] }, {}, {}],
  });
  const { stdout, exitCode } = await run('audit');
  expect(exitCode).toBe(0);
  expect(stdout).toMatch(
    /^3 findings in 3 of 5 tables[^]*Most worth doing\n 1\. .*GB {2}Index the foreign key large\(p\)[^]*\nlarge \(1 finding[^]*uuidv7/,
  );
});

test("a snapshot's sizes rank the findings, and what can't be read is said", async () => {
  inProject({
    ...FILES,
    'migrations/003.sql': 'ALTER TABLE mended ADD nonsense of some kind',
    'sizes.json': snapshotOf({ '<b>': { rows: 9e7 }, large: { rows: 5 }, p: { rows: 5 } }),
  });
  expect((await subjects('.', '--statistics', 'sizes.json')).sort()).toEqual([
    '<b>(done)',
    '<b>(p)',
  ]);
  expect((await run('audit .')).stdout.replaceAll('\n', ' ')).toMatch(
    /1 file can't be read in full.*missed in 1 table.*mended/,
  );
});

test.each([
  'audit . --drop-unused',
  'audit . --write --format json',
  'audit . --format xml',
  'audit missing',
])('%s is misuse', async (command) => {
  inProject(FILES);
  expect(await run(command)).toMatchObject({ exitCode: 2, stdout: '' });
});

test.skipIf(!executablePath)('the page filters, unfolds and fits a phone', async () => {
  inProject(FILES);
  await run('audit . --html audit.html');
  const browser = await chromium.launch({ executablePath });
  onTestFinished(() => browser.close());
  const page = await browser.newPage({ viewport: { width: 360, height: 700 }, offline: true });
  const errors: unknown[] = [];
  page
    .on('console', (message) => errors.push(message.text()))
    .on('pageerror', (error) => errors.push(error));
  await page.setContent(readFileSync('audit.html', 'utf8'));
  const shown = () => page.locator('.finding:visible').count();

  expect([await shown(), await page.locator('svg:visible').count()]).toEqual([4, 0]);
  await page.getByLabel('Table').selectOption('<b>');
  expect(await shown()).toBe(2);
  await page.getByLabel('Rule').selectOption('no-boolean-index');
  expect([await shown(), await page.locator('output').innerText()]).toEqual([1, '1 finding']);
  await page.locator('.totals a').first().click();
  expect(await shown()).toBe(2);
  for (const link of await page.locator('nav a').all()) await link.click();
  expect(await page.locator('.finding[open]:visible svg').count()).toBeGreaterThanOrEqual(4);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
  expect(errors).toEqual([]);
});

test('real queries rank the indexes, and the planner uses the first one advised', async () => {
  const server = await startPostgres({ shared_preload_libraries: 'pg_stat_statements' });
  onTestFinished(() => server.stop());
  const client = await server.connect();
  const schema = `CREATE TABLE users (id int PRIMARY KEY, email text, plan int);
    CREATE TABLE orders (id int PRIMARY KEY, user_id int REFERENCES users, code text, note text);`;
  inProject(history(schema));
  await client.query(`${schema}
    INSERT INTO users SELECT n, 'secret' || n, n % 2 FROM generate_series(1, 20000) n;
    INSERT INTO orders SELECT n, n, 'secret' || n FROM generate_series(1, 20000) n;
    ANALYZE; CREATE USER visitor PASSWORD 'visitor-password'`);
  const snapshot = async (url = server.url) => (await run('snapshot --queries --url', url)).stdout;
  expect(await snapshot()).toMatch(/^Saved[^]*CREATE EXTENSION pg_stat_statements/);

  await client.query('CREATE EXTENSION pg_stat_statements');
  const workload = {
    "SELECT * FROM users WHERE plan = 1 AND lower(email) = 'secret7'": 30,
    'SELECT o.* FROM orders o JOIN users u ON u.id = o.user_id WHERE u.id = 3': 20,
    "UPDATE orders SET note = 'secret' WHERE code = ANY (ARRAY['secret1'])": 10,
    'SELECT count(*) FROM users WHERE plan = 0': 50,
    'SELECT * FROM users WHERE id = 9': 50,
  };
  for (const [sql, calls] of Object.entries(workload))
    for (let call = 0; call < calls; call++) await client.query(sql);
  expect(
    await snapshot(server.url.replace(/postgres:[^/@]*@/, 'visitor:visitor-password@')),
  ).toContain('GRANT pg_read_all_stats');
  await snapshot();
  expect(readFileSync('pg-statistics.json', 'utf8')).not.toMatch(/secret|SELECT/);

  const { findings } = await report('.', '--statistics', 'pg-statistics.json');
  expect(findings.map(({ subject, measured }) => `${subject} ${measured?.calls}`)).toEqual([
    'users(email) 30',
    'orders(user_id) 20',
    'orders(code) 10',
  ]);
  const written = async (flags: string) =>
    (await run(`audit . --statistics pg-statistics.json --dry-run ${flags}`)).stdout;
  expect(await written('--top 1')).toMatch(
    /ON orders \(user_id\)[^]*Add --index-queries to mend 2 more/,
  );
  await client.query(/^CREATE INDEX.*/m.exec(await written('--top 1 --index-queries'))[0]);
  const { rows } = await client.query(
    "EXPLAIN SELECT * FROM users WHERE plan = 1 AND lower(email) = 'secret7'",
  );
  expect(JSON.stringify(rows)).toContain('users_email_idx');
});
