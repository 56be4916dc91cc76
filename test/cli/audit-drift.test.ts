import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { inProject, run } from '../support/command';
import { startPostgres } from '../support/postgres-server';
import { history } from '../support/project';

const SCHEMA = `CREATE TABLE teams (id bigint PRIMARY KEY);
  CREATE TABLE users (id bigint PRIMARY KEY, team_id bigint REFERENCES teams, name text);
  CREATE INDEX users_name ON users (name);
  CREATE TABLE notes (id bigint PRIMARY KEY);`;
const ROWS = `INSERT INTO teams VALUES (1);
  INSERT INTO users SELECT n, 1, n FROM generate_series(1, 30000) AS n`;
const AUDIT = 'audit migrations --no-config --statistics pg-statistics.json';

let server, client;
beforeAll(async () => {
  server = await startPostgres();
  client = await server.connect();
}, 60_000);
afterAll(() => server.stop());

async function auditAfter(byHand: string, ...later: string[]) {
  await client.query(`DROP SCHEMA public CASCADE; CREATE SCHEMA public; ${SCHEMA} ${ROWS}`);
  await client.query(byHand).catch((error) => expect(error.code).toBe('23505'));
  await client.query('ANALYZE');
  inProject(history(SCHEMA, ...later));
  await run('snapshot --url', server.url);
  const { drift, findings } = JSON.parse((await run(`${AUDIT} --format json`)).stdout);
  return {
    drift: drift.map(({ kind, object, name }) => `${kind} ${object} ${name}`),
    advisesIndex: findings.some(({ ruleId }) => ruleId.endsWith('require-foreign-key-index')),
  };
}

test.each([
  ['CREATE TABLE schema_migrations (version text)', [], true],
  ['CREATE INDEX by_hand ON users (team_id, name)', ['extra index by_hand'], false],
  [
    'CREATE INDEX by_hand ON users (team_id) WHERE team_id IS NOT NULL',
    ['extra index by_hand'],
    false,
  ],
  ['CREATE INDEX by_hand ON users (team_id) WHERE id > 5', ['extra index by_hand'], true],
  ['CREATE INDEX by_hand ON users (name, team_id)', ['extra index by_hand'], true],
  ['CREATE UNIQUE INDEX CONCURRENTLY by_hand ON users (team_id)', ['invalid index by_hand'], true],
  ['DROP INDEX users_name', ['missing index users_name'], true],
  [
    'DROP INDEX users_name; CREATE INDEX users_name ON users (lower(name))',
    ['different index users_name'],
    true,
  ],
  ['ALTER TABLE users ADD nick text', ['extra column nick'], true],
  ['ALTER TABLE notes RENAME TO memos', ['missing table notes', 'extra table memos'], true],
])('after %s', async (byHand, drift, advisesIndex) => {
  expect(await auditAfter(byHand)).toEqual({ drift, advisesIndex });
  const written = await run(`${AUDIT} --write --dry-run`);
  expect(written.stdout.includes('CREATE INDEX')).toBe(advisesIndex);
});

test("an index that a migration is about to drop doesn't count", async () => {
  const create = 'CREATE INDEX users_team ON users (team_id);';
  expect((await auditAfter(create, create, 'DROP INDEX users_team;')).advisesIndex).toBe(true);
});

test('the text and the page list the drift', async () => {
  await auditAfter('CREATE INDEX "<b>" ON users (team_id)');
  expect((await run(AUDIT)).stdout).toContain(
    "The index `<b>` of `users` isn't in the migrations: btree (team_id).",
  );
  await run(`${AUDIT} --html audit.html`);
  expect(readFileSync('audit.html', 'utf8')).toMatch(/The index <code>(&lt;|&#60;)b/);
});
