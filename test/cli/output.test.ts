import { expect, test } from 'vitest';
import { inProject, run } from '../support/command';
import { snapshotOf } from '../support/snapshot';

const NAMES = ['::error::x', ' ::stop-commands::y', 'a##[error]b'];
const files = {
  '::warning::/migrations/1.sql': `CREATE TABLE u (id int PRIMARY KEY); ${NAMES.map(
    (name) => `CREATE TABLE "${name}" ("${name}" int REFERENCES u);`,
  ).join('\n')}`,
};

test.each([
  'audit .',
  'audit . --dry-run',
  'audit . --format json',
  'schema .',
  'explain .',
  'check .',
  'init --dry-run',
  'check ##[error]',
])('no name becomes a workflow command in the output of `%s`', async (command) => {
  inProject(files);
  const { stdout, stderr } = await run(command);
  expect(stdout + stderr).toMatch(/error|warning/);
  expect(stdout + stderr).not.toMatch(/^\s*::|##\[/m);
});

test('JSON keeps the names, and annotations stay commands', async () => {
  inProject(files);
  const { tables } = JSON.parse((await run('schema . --json')).stdout);
  expect(tables.map(({ name }) => name)).toEqual(expect.arrayContaining(NAMES));
  const { stdout } = await run('check . --format github');
  expect(stdout).toMatch(/^(::(error|warning) file=%3A%3Awarning.*\n)+$/);
  expect(stdout).not.toContain('##[');
});

test.each(['little', 'big'])('a snapshot opens as UTF-16, %s-endian', async (order) => {
  const bytes = Buffer.from(`\uFEFF${snapshotOf({ t: { rows: 12_000_000 } })}`, 'utf16le');
  inProject({
    'migrations/1.sql': 'REINDEX TABLE t;',
    's.json': order === 'big' ? bytes.swap16() : bytes,
  });
  expect((await run('check . --statistics s.json')).stdout).toContain('12M rows');
});
