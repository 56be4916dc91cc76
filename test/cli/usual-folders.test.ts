import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { found, inProject, run } from '../support/command';

const TABLE = 'CREATE TABLE t (id int PRIMARY KEY, up int REFERENCES t);';
const FILES = {
  'db/migrate/1.sql': TABLE,
  'db/migrate/2.sql': 'REINDEX TABLE t;',
  'scripts/report.sql': 'REINDEX TABLE other;',
  'node_modules/a/migrations/1.sql': 'REINDEX TABLE other;',
  'migrations/sqlite/1.sql': 'REINDEX TABLE other;',
};

test.each([
  ['check', 1, 'require-concurrent-reindex'],
  ['audit', 0, 'Index the foreign key t(up)'],
  ['explain', 0, 'db/migrate/2.sql:1:1'],
  ['schema', 0, 'primary key t_pkey'],
  ['fix --since 2 --dry-run', 0, '+REINDEX TABLE CONCURRENTLY t;'],
])('`%s` with no path and no config reads the usual folders', async (command, exitCode, text) => {
  inProject(FILES);
  const outcome = await run(command);
  expect(outcome).toMatchObject({ exitCode, stdout: expect.stringContaining(text) });
  expect(outcome.stdout).not.toContain('other');
});

test('`fix` still changes nothing when it cannot tell what has shipped', async () => {
  inProject(FILES);
  expect(await run('fix')).toMatchObject({ exitCode: 1 });
  expect(readFileSync('db/migrate/2.sql', 'utf8')).toBe(FILES['db/migrate/2.sql']);
});

test('each usual folder is a history, and one of them may be the working folder', async () => {
  inProject({ 'a/migrations/1.sql': TABLE, 'b/migrations/1.sql': TABLE });
  expect(await found()).toEqual(Array(2).fill('1.sql require-foreign-key-index'));
  expect((await run('schema')).stderr).toMatch(/several histories.*a\/migrations, b\/migrations/);
  process.chdir('a/migrations');
  expect(await found()).toHaveLength(1);
});

test.each(['check', 'audit', 'fix', 'explain', 'schema', 'preflight --sql'])(
  '`%s` says so where there is no usual folder',
  async (command) => {
    inProject({ 'changes/1.sql': TABLE });
    expect(await run(command)).toMatchObject({
      exitCode: 2,
      stderr: expect.stringMatching(/usual name \(migrations, .*Name a folder/),
    });
  },
);

test('`explain` puts a statement that will fail before a costly one', async () => {
  inProject({ ...FILES, 'db/migrate/3.sql': 'CREATE INDEX CONCURRENTLY ON t (upp);' });
  expect((await run('explain db/migrate')).stdout).toMatch(/^1\. .*3\.sql.*no-failing-statement/m);
});
