import { readFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { installed } from '../support/installed';
import { knexUp, write } from '../support/project';

const projectWith = installed();

const TABLES = `CREATE TABLE p (id int PRIMARY KEY);
CREATE TABLE t (id int PRIMARY KEY, p int REFERENCES p, done boolean);`;
const REINDEX = 'REINDEX TABLE t;';
const FILES = {
  'db/migrations/1.sql': TABLES,
  'db/migrations/2.sql': REINDEX,
  'db/migrations/3.js': knexUp(`await knex.raw('CREATE INDEX ON t (done)');`),
  'db/migrations/4.sql': `-- eslint-disable-next-line pg-migrations/require-lock-timeout\n${REINDEX}`,
  'db/migrations/5.sql': REINDEX,
  'other/changes/1.sql': TABLES,
  'other/changes/2.sql': REINDEX,
  'src/a.js': 'export const a = (db) => db.query(`SELECT * FROM t WHERE p = 1`);',
};

const eslintConfig = (entries: string) =>
  `import pg from 'eslint-plugin-pg-migrations';\nexport default [${entries}];`;

function findings({ stdout, stderr }: { stdout: string; stderr: string }): string[] {
  if (!stdout) throw new Error(stderr);
  return JSON.parse(stdout)
    .flatMap(({ filePath, messages }) =>
      messages.map(
        ({ ruleId, severity, line, message }) =>
          `${filePath.split(path.sep).slice(-2).join('/')}:${line} ${severity} ${ruleId} ${message}`,
      ),
    )
    .sort();
}

/** What `check` finds, after making sure that ESLint finds the same. */
function agreed({ cli, eslint }: ReturnType<typeof projectWith>) {
  const ours = findings(cli('check . --format json'));
  const theirs = findings(eslint('. --format json')).filter(
    (line) => !/ no-var |Unused eslint-disable/.test(line),
  );
  expect(ours).toEqual(theirs);
  return ours.join('\n');
}

describe('check and ESLint agree', () => {
  test('under an ESLint config with overrides', () => {
    const config = eslintConfig(`
      { ignores: ['**/5.sql'] },
      ...pg.configs.strict,
      ...pg.forFolders(['other/changes']),
      { rules: { 'no-var': 'error' }, settings: { 'pg-migrations': { rows: '2M' } } },
      { files: ['src/**/*.js'], settings: { 'pg-migrations': { migrations: 'db/migrations' } } },
      { files: ['**/4.sql'], rules: { 'pg-migrations/require-concurrent-reindex': 'warn' } },
      { files: ['**/*.js'], rules: { 'pg-migrations/no-boolean-index': 'off' } },
      {
        files: ['other/**/*.sql'],
        settings: { 'pg-migrations': { rows: '3M' } },
        rules: { 'pg-migrations/require-foreign-key-index': ['error', { ignoreReferencedTables: ['p'] }] },
      }`);
    const all = agreed(projectWith({ ...FILES, 'eslint.config.mjs': config, 'b.js': 'var b;' }));
    expect(all).toMatch(
      /migrations\/4.sql:2 1 pg-migrations\/require-concurrent-reindex .*2M rows/,
    );
    expect(all).toMatch(/changes\/2.sql:1 2 .*3M rows/);
    expect(all).toContain('src/a.js');
    expect(all).not.toMatch(/5\.sql|no-boolean-index|changes\/1\.sql/);
  });

  test('under a JSON config, with or without ESLint, whose own entries win', () => {
    const json = JSON.stringify({
      folders: ['db/migrations', 'other/*'],
      ignores: ['**/5.sql'],
      settings: { rows: '2M' },
      rules: { 'require-lock-timeout': 'error', 'no-boolean-index': 'off' },
      overrides: [
        { files: 'other', settings: { rows: '3M' }, rules: { 'require-foreign-key-index': 'off' } },
      ],
    });
    const files = { ...FILES, 'pg-migrations.json': json, 'test/migrations/1.sql': REINDEX };
    const preset = '...pg.configs.recommended';
    const all = agreed(projectWith({ ...files, 'eslint.config.mjs': eslintConfig(preset) }));
    expect(findings(projectWith(files).cli('check --format json')).join('\n')).toBe(all);
    expect(all).toMatch(/migrations\/2.sql:1 2 pg-migrations\/require-lock-timeout/);
    expect(all).toMatch(/changes\/2.sql:1 2 .*3M rows/);
    expect(all).not.toMatch(/5\.sql|no-boolean-index|changes\/1\.sql/);

    const own = `${preset}, { settings: { 'pg-migrations': { rows: '7M' } }, rules: { 'pg-migrations/require-lock-timeout': 'off' } }`;
    const overruled = agreed(projectWith({ ...files, 'eslint.config.mjs': eslintConfig(own) }));
    expect(overruled).toContain('7M rows');
    expect(overruled).not.toMatch(/[23]M rows|require-lock-timeout/);
  });

  test("in a monorepo, where a package's config is read from the root", () => {
    const all = agreed(
      projectWith({
        'eslint.config.mjs': 'export default [{}];',
        'api/eslint.config.mjs': eslintConfig('...pg.configs.recommended'),
        'api/pg-migrations.json': '{ "settings": { "rows": "4M", "migrations": "sql" } }',
        'api/sql/1.sql': TABLES,
      }),
    );
    expect(all).toContain('4M rows');
  });

  test('where the config has the plugin under another name, for some files', () => {
    const config = eslintConfig(`{
      files: ['db/**/*.sql'], ignores: ['**/5.sql'], plugins: { db: pg }, language: 'db/sql',
      rules: { 'db/require-concurrent-reindex': 'warn' },
    }`);
    const app = projectWith({
      ...FILES,
      'db/migrations/4.sql': `-- eslint-disable-next-line db/require-concurrent-reindex\n${REINDEX}`,
      'eslint.config.mjs': config,
    });
    expect(agreed(app)).toMatch(/^migrations\/2.sql:1 1 db\/require-concurrent-reindex [^\n]*$/);
    expect(findings(app.cli('check db/migrations/5.sql --format json'))).toEqual([]);
  });
});

describe('beside an ESLint config', () => {
  const config = eslintConfig(`{ ignores: ['**/5.sql'] }, ...pg.configs.recommended,
    { settings: { 'pg-migrations': { rows: '2M' } }, rules: { 'pg-migrations/require-concurrent-reindex': 'off' } }`);
  const files = {
    ...FILES,
    'eslint.config.mjs': config,
    'db/migrations/6.sql': 'CREATE TABLE u ()',
  };

  test('flags win', () => {
    const { cli } = projectWith(files);
    const all = (flags: string) => findings(cli(`check db --format json ${flags}`)).join('\n');
    expect(all('--rule require-concurrent-reindex=warn --rows 9M')).toMatch(/ 1 .*-reindex .*9M/);
    expect(all('--no-config')).toMatch(/5.sql:1 2 .*-reindex .*1M rows/);
    const strict = all('--preset strict');
    expect(strict).toContain('require-primary-key');
    expect(strict).not.toContain('-reindex');
  });

  test('an ignored file passes, and a folder that it says nothing of is still checked', () => {
    const { cli } = projectWith(files);
    expect(cli('check db/migrations/5.sql --max-warnings 0').status).toBe(0);
    const { stdout, stderr } = cli('check other/changes');
    expect(stdout).toMatch(/require-foreign-key-index/);
    expect(stdout).toMatch(/2M rows/);
    expect(stderr).toContain("doesn't cover other/changes");
  });

  test('--config names another, and explain follows it', () => {
    const { cli } = projectWith({ ...FILES, 'tools/db.mjs': config });
    expect(cli('explain db/migrations/1.sql --config tools/db.mjs').stdout).toContain('2M rows');
  });
});

test('each rule has a page that opens, and the schema is shipped', () => {
  const { node, cli } = projectWith({});
  const script = `const { rules } = require('eslint-plugin-pg-migrations');
    console.log(JSON.stringify([
      require('eslint-plugin-pg-migrations/config.schema.json').title,
      Object.keys(require.cache).filter((file) => /typescript/.test(file)),
      Object.entries(rules).map(([name, { meta }]) => [name, meta.docs.url]),
    ]));`;
  const [title, typescript, pages] = JSON.parse(node(['-e', script]).stdout);
  expect(title).toContain('pg-migrations');
  expect(typescript).toEqual([]);
  expect(pages.length).toBeGreaterThan(0);
  for (const [name, url] of pages)
    expect(readFileSync(new URL(url), 'utf8')).toContain(`# ${name}`);
  expect(cli('explain no-boolean-index').stdout).toMatch(/^no-boolean-index\n=+\n[^]*\n {4}CREATE/);
});

describe('init', () => {
  const files = { 'db/changes/1.sql': TABLES, 'db/changes/2.sql': REINDEX };

  test.each([
    ['writes an ESLint config', { 'package.json': '{ "devDependencies": { "eslint": "*" } }' }],
    [
      'adds to an ESLint config',
      { 'eslint.config.mjs': "export default [{ rules: { 'no-var': 2 } }];" },
    ],
  ])('%s, under which ESLint and check agree', (_, more) => {
    const app = projectWith({ ...files, ...more });
    expect(app.cli('init').stdout).toMatch(/(Wrote|Added .* to) eslint.config.mjs/);
    expect(app.cli('init').stdout).toContain('Nothing was changed.');
    write(app.root, { 'db/changes/3.sql': REINDEX });
    expect(agreed(app)).toMatch(/^(changes\/3.sql.*\n?)+$/);
  });

  test('leaves alone an ESLint config that ignores the migrations', () => {
    const { cli } = projectWith({
      ...files,
      'eslint.config.mjs': "export default [{ ignores: ['db'] }];",
    });
    expect(cli('init').stdout).toMatch(/left as it is, because it ignores[^]*configs\.recommended/);
  });
});
