import js from '@eslint/js';
import { ESLint, Linter } from 'eslint';
import { builtinRules } from 'eslint/use-at-your-own-risk';
import tseslint from 'typescript-eslint';
import { describe, expect, test } from 'vitest';
import plugin from '../../src';
import { lightParser } from '../../src/plugin/light-parser';
import { findingsIn, lint } from '../support/lint';
import { project, type Files } from '../support/project';

const REINDEX = 'pg-migrations/require-concurrent-reindex';
const FILES = {
  'db/migrations/1.sql': "SET lock_timeout = '1s'; REINDEX TABLE a",
  'db/migrations/2.mjs':
    'const unused = 1;\nexport const up = (knex) => knex.raw("SET lock_timeout = \'1s\'; REINDEX TABLE b");',
  'db/migrations/3.ts':
    'export const up = (knex: any) => knex.raw("SET lock_timeout = \'1s\'; REINDEX TABLE c");',
};

async function rulesFired(files: Files, overrideConfig: Linter.Config[]) {
  const cwd = project(files);
  const results = await new ESLint({ cwd, overrideConfigFile: true, overrideConfig }).lintFiles(
    '.',
  );
  return findingsIn(cwd, results).map(
    ({ file, ruleId, message }) => `${file.split('/').at(-1)} ${ruleId ?? message}`,
  );
}

describe.each(['recommended', 'strict'] as const)('%s', (preset) => {
  const others = [js.configs.recommended, ...tseslint.configs.strict];

  test.each([
    ['after', [...others, ...plugin.configs[preset]]],
    ['before', [...plugin.configs[preset], ...others]],
  ])('works %s presets that name no files', async (_, config) => {
    expect(await rulesFired(FILES, config)).toEqual([
      `1.sql ${REINDEX}`,
      '2.mjs @typescript-eslint/no-unused-vars',
      `2.mjs ${REINDEX}`,
      '3.ts @typescript-eslint/no-explicit-any',
      `3.ts ${REINDEX}`,
    ]);
  });
});

test("none of ESLint's own rules trips over a .sql file", async () => {
  const current = [...builtinRules].filter(([, rule]) => !rule.meta?.deprecated);
  const rules = Object.fromEntries(current.map(([name]) => [name, 'error' as const]));
  const fired = await rulesFired({ 'migrations/1.sql': 'SELECT 1' }, [
    { rules },
    ...plugin.configs.recommended,
  ]);
  expect(fired).toEqual([]);
});

describe.each(['after', 'before'])('%s rules that expect JavaScript', (order) => {
  const onlyJavaScript = {
    meta: { languages: ['js/js'] },
    create(context) {
      const { sourceCode } = context;
      for (let scope = sourceCode.getScope(sourceCode.ast); scope; scope = scope.upper);
      return { [sourceCode.ast.type]: (node) => context.report({ node, message: 'Seen.' }) };
    },
  };
  const others = [
    ...tseslint.configs.all,
    { plugins: { other: { rules: { seen: onlyJavaScript } } }, rules: { 'other/seen': 'error' } },
  ];
  const config =
    order === 'after'
      ? [...others, ...plugin.configs.recommended]
      : [...plugin.configs.recommended, ...others];

  test('a .sql file gets only our findings', async () => {
    const files = { 'migrations/1.sql': FILES['db/migrations/1.sql'] };
    expect(await rulesFired(files, config)).toEqual([`1.sql ${REINDEX}`]);
  });
});

test("under the light parser, a script is no empty file to other plugins' rules", async () => {
  const empty = {
    create: (context) => ({
      Program: (node) => node.body.length === 0 && context.report({ node, message: 'Empty.' }),
    }),
  };
  const config = [
    js.configs.recommended,
    { plugins: { other: { rules: { empty } } }, rules: { 'other/empty': 'error' } },
    ...plugin.configs.recommended,
    { files: ['**/*.ts'], languageOptions: { parser: lightParser } },
  ];
  const files = { 'migrations/3.ts': FILES['db/migrations/3.ts'] };
  expect(await rulesFired(files, config)).toEqual([`3.ts ${REINDEX}`]);
});

test('forFolders covers a folder with another name', async () => {
  const files = { 'db/changes/1.sql': FILES['db/migrations/1.sql'] };
  expect(await rulesFired(files, plugin.forFolders(['./db/changes/']))).toEqual([
    `1.sql ${REINDEX}`,
  ]);
});

test('text without a file name stands alone', () => {
  const config = [{ plugins: { 'pg-migrations': plugin }, rules: { [REINDEX]: 'error' as const } }];
  expect(new Linter().verify('sql`REINDEX TABLE t`', config).map(({ ruleId }) => ruleId)).toEqual([
    REINDEX,
  ]);
});

describe('application code', () => {
  const files = {
    'migrations/1.sql': 'CREATE TABLE t (id int PRIMARY KEY, done boolean)',
    'src/jobs.ts': `const table: string = 't';
      export const run = (db, filter) => {
        db.query(/* sql */ \`CREATE INDEX CONCURRENTLY ON \${table} (done)\`);
        db.query(filter);
        db.query(sql\`DELETE FROM t\`, sql\`a = \${filter} AND\`);
      };`,
  };

  test('is checked against the named history in strict', async () => {
    const findings = await lint(files, {
      preset: 'strict',
      settings: { migrations: 'migrations' },
    });
    expect(findings.map(({ file, rule }) => [file, rule])).toEqual([
      ['src/jobs.ts', 'no-boolean-index'],
    ]);
  });

  test('is left alone in recommended', async () => {
    expect(await lint(files, { settings: { migrations: 'migrations' } })).toEqual([]);
  });
});

test.each([
  ["sql`SELECT 'é😀'; REINDEX TABLE t`"],
  ['const name = "t"; pgm.sql(`SELECT \'\\n\'; REINDEX TABLE t; ANALYZE ${name}`)'],
  ['client.query("SELECT 1;" + " REINDEX TABLE t")'],
  ['run(/* sql */ `\r\n  REINDEX TABLE t`)'],
  ['custom`REINDEX TABLE t`'],
])('a report underlines the statement in %s', async (code) => {
  const findings = await lint(
    { 'src/a.js': code },
    { preset: 'strict', only: 'require-concurrent-reindex', settings: { sqlTags: ['custom'] } },
  );
  expect(findings.map(({ text }) => text)).toEqual(['REINDEX TABLE t']);
});

describe('settings', () => {
  test.each([
    [{ postgresVerison: 16 }, /"postgresVerison"\. Valid settings: migrations, .*postgresVersion/],
    [{ postgresVersion: 11 }, /"postgresVersion" takes a PostgreSQL version, 12 or later, not 11/],
    [{ rows: { t: -1 } }, /"rows" takes a number of rows/],
    [{ sharedBuffers: 128 }, /128MB/],
    [{ transaction: 'yes' }, /true or false/],
    [{ statistics: 'missing.json' }, /missing\.json doesn't exist/],
    [{ migrations: 'db/missing' }, /matches nothing/],
  ])('%j is refused', async (settings, message) => {
    await expect(lint(['SELECT 1'], { settings })).rejects.toThrow(message);
  });
});
