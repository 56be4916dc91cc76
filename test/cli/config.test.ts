import Ajv from 'ajv';
import { describe, expect, test } from 'vitest';
import { rules } from '../../rules';
import { SETTINGS } from '../../src/settings/definitions';
import { found, inProject, run } from '../support/command';
import { history } from '../support/project';

const FILES = history(
  'CREATE TABLE t (id int PRIMARY KEY, up int REFERENCES t);',
  "SET lock_timeout = '1s'; REINDEX TABLE t;",
);
const BOTH = ['001.sql require-foreign-key-index', '002.sql require-concurrent-reindex'];
const withJson = (config: unknown) =>
  inProject({ ...FILES, 'pg-migrations.json': JSON.stringify(config) });
const schema = async () => JSON.parse((await run('config-schema')).stdout);

describe('flags', () => {
  test('--rule sets a level, and may be repeated', async () => {
    inProject(FILES);
    const flags =
      '--rule require-concurrent-reindex=off --rule pg-migrations/require-foreign-key-index=error';
    expect(await found('.', ...flags.split(' '))).toEqual([BOTH[0]]);
    expect(await run(`check . ${flags}`)).toMatchObject({ exitCode: 1 });
  });

  test('--quiet hides warnings, which --max-warnings still counts', async () => {
    inProject(FILES);
    expect(await found('.', '--quiet')).toEqual([BOTH[1]]);
    expect(await run('check migrations/001.sql --quiet --max-warnings 0')).toMatchObject({
      exitCode: 1,
    });
  });

  test.each([
    ['--rule nonsense=off', /Unknown rule "nonsense"\. Valid rules: /],
    ['--rule no-long-lock', /name=off\|warn\|error/],
    ['--rule no-long-lock=loud', /off, warn, error, not "loud"/],
    ['--config missing.json', /No such config: missing\.json/],
    ['--config migrations', /migrations: Can't read this config \(EISDIR\)/],
    ['--config migrations --no-config', /not both/],
  ])('%s is misuse', async (flags, message) => {
    inProject(FILES);
    expect(await run(`check . ${flags}`)).toMatchObject({
      exitCode: 2,
      stderr: expect.stringMatching(message),
    });
  });
});

describe('the JSON config', () => {
  test('is found from the files, and flags win over it', async () => {
    withJson({ rules: { 'require-foreign-key-index': 'off' }, settings: { rows: { t: '5M' } } });
    process.chdir('migrations');
    expect(await found()).toEqual([BOTH[1]]);
    expect(await found('.', '--no-config')).toEqual(BOTH);
    expect(await found('.', '--rule', 'require-foreign-key-index=warn')).toEqual(BOTH);
    expect((await run('check . --rows u=1')).stdout).toContain('5M rows');
    expect((await run('check . --rows t=6M')).stdout).toContain('6M rows');
  });

  test('takes its paths from its own folder', async () => {
    inProject({
      'a/1.sql': 'CREATE TABLE t (id int PRIMARY KEY, up int REFERENCES t);',
      'b/2.sql': 'CREATE INDEX CONCURRENTLY ON t (up);',
      'tools/db.json': '{ "settings": { "migrations": ["../a", "../b"] } }',
    });
    expect(await found('a')).toEqual(['1.sql require-foreign-key-index']);
    expect(await found('a', '--config', 'tools/db.json')).toEqual([]);
  });

  test.each([
    { $schema: 'x', preset: 'strict', folders: ['migrations'], ignores: '**/001.sql' },
    { settings: { rows: { t: '2M', '*': 5 }, workMem: '64MB', postgresVersion: 15, since: 2 } },
    {
      rules: {
        'pg-migrations/no-long-lock': 0,
        'require-lock-timeout': ['warn', { setByRunner: true }],
      },
    },
    {
      overrides: [{ files: ['migrations/**', '!**/001.sql'], rules: { 'no-long-lock': ['off'] } }],
    },
  ])('%j is taken, by the schema too', async (config) => {
    withJson(config);
    expect(await found()).toContain(BOTH[1]);
    expect(new Ajv().validate(await schema(), config)).toBe(true);
  });

  test.each([
    [[], /The file takes an object/],
    [{ since: '1' }, /Unknown key "since"\. Valid keys: .*settings/],
    [{ preset: 'all' }, /recommended or strict/],
    [{ folders: [1] }, /"folders" takes a list/],
    [{ settings: { postgresVersion: 9 } }, /"postgresVersion" takes a PostgreSQL version/],
    [{ settings: { row: 1 } }, /Unknown pg-migrations setting "row"/],
    [{ rules: { 'no-such': 'off' } }, /Unknown rule "no-such"/],
    [{ rules: { 'no-long-lock': 'loud' } }, /takes off, warn or error/],
    [
      { rules: { 'require-lock-timeout': ['warn', { setByRuner: true }] } },
      /Valid keys: .*setByRunner/,
    ],
    [
      { rules: { 'require-lock-timeout': ['warn', { setByRunner: 1 }] } },
      /setByRunner should be boolean/,
    ],
    [{ overrides: [{ rules: {} }] }, /needs "files"/],
  ])('%j is refused, by the schema too', async (config, cause) => {
    withJson(config);
    const { exitCode, stderr } = await run('check .');
    expect(exitCode).toBe(2);
    expect(stderr).toContain('pg-migrations.json: ');
    expect(stderr).toMatch(cause);
    expect(new Ajv().validate(await schema(), config)).toBe(false);
  });

  test('that is not JSON is refused', async () => {
    inProject({ ...FILES, 'pg-migrations.json': '{ "rules": ' });
    expect((await run('check .')).stderr).toMatch(/pg-migrations\.json: Not JSON/);
  });

  test('has a schema that lists every rule and setting', async () => {
    const { definitions } = await schema();
    expect(Object.keys(definitions.settings.properties)).toEqual(Object.keys(SETTINGS));
    expect(Object.keys(definitions.rules.properties)).toEqual(
      expect.arrayContaining(Object.keys(rules)),
    );
  });
});

describe('an ESLint config', () => {
  test("that doesn't use the plugin has no say", async () => {
    inProject({ ...FILES, 'eslint.config.mjs': "export default [{ ignores: ['migrations'] }];" });
    expect(await found('.')).toEqual(BOTH);
  });

  test("that doesn't name the plugin may lack its packages", async () => {
    inProject({
      ...FILES,
      'eslint.config.cjs': "module.exports = require('eslint-config-absent');",
    });
    expect(await run('check .')).toMatchObject({
      exitCode: 1,
      stderr: expect.stringMatching(/without eslint\.config\.cjs.*eslint-config-absent/),
    });
  });

  test.each([
    ["throw new Error('no luck');", /no luck/],
    ['module.exports = [', /Unexpected end/],
    ["require('eslint-plugin-pg-migrations-absent');", /Cannot find module/],
  ])('with %s is misuse', async (text, cause) => {
    inProject({ ...FILES, 'eslint.config.cjs': text });
    const { exitCode, stderr } = await run('check .');
    expect(exitCode).toBe(2);
    expect(stderr).toContain("Can't load eslint.config.cjs");
    expect(stderr).toMatch(cause);
    expect(await found('.', '--no-config')).toEqual(BOTH);
  });
});
