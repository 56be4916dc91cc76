import { ESLint } from 'eslint';
import { describe, expect, test } from 'vitest';
import plugin from '../../src';
import { found, inProject } from '../support/command';
import { findingsIn } from '../support/lint';
import { history, knexUp } from '../support/project';

const START = `CREATE TABLE t (id int PRIMARY KEY, n int, at timestamp, fee int);
CREATE TABLE p (id int PRIMARY KEY) PARTITION BY RANGE (id);
CREATE TABLE p1 PARTITION OF p FOR VALUES FROM (0) TO (9);`;
const OFF = ['require-lock-timeout', 'prefer-timestamptz'];

/** What ESLint reports, unused comments included, having checked that `check` agrees on the rules' findings. */
async function reports(text: string, linterOptions = {}, rules = {}) {
  const root = inProject(history(START, text));
  const off = Object.fromEntries(OFF.map((name) => [`pg-migrations/${name}`, 'off' as const]));
  const overrideConfig = [
    ...plugin.configs.recommended,
    { linterOptions, rules: { ...off, ...rules } },
  ];
  const results = await new ESLint({
    cwd: root,
    overrideConfigFile: true,
    overrideConfig,
  }).lintFiles('migrations/002.*');
  const all = findingsIn(root, results).map(({ rule }) => rule ?? 'comment');
  if (Object.keys({ ...linterOptions, ...rules }).length === 0) {
    const inCheck = await found('migrations/002.*', ...OFF.map((name) => `--rule=${name}=off`));
    expect(inCheck.map((each) => each.split(' ')[1])).toEqual(
      all.filter((each) => each !== 'comment'),
    );
  }
  return all;
}

describe.each([
  [
    'no-blocking-partition-change',
    'require-concurrent-detach',
    'ALTER TABLE p DETACH PARTITION p1;',
  ],
  ['no-breaking-change', 'no-new-required-column', 'ALTER TABLE t ADD x int NOT NULL;'],
  ['no-breaking-change', 'no-data-loss', 'ALTER TABLE t DROP fee, ADD fees int;'],
  ['no-long-lock', 'prefer-batched-changes', 'UPDATE t SET n = 1;'],
  ['no-table-rewrite', 'require-utc-for-timestamptz', 'ALTER TABLE t ALTER at TYPE timestamptz;'],
  ['no-unreadable-ddl', 'no-failing-statement', 'CREATE TABLE u (id int,);'],
])('a comment that names %s', (from, to, sql) => {
  test(`silences ${to}, and counts as used`, async () => {
    const comment = `eslint-disable-next-line pg-migrations/${from}`;
    expect(await reports(sql)).toEqual([to]);
    expect(await reports(`-- ${comment}\n${sql}`)).toEqual([]);
    expect(await reports(knexUp(`// ${comment}\nawait knex.raw('${sql}');`))).toEqual([]);
  });
});

const OLD = 'pg-migrations/no-long-lock';
const NEW = 'prefer-batched-changes';
const UPDATE = 'UPDATE t SET n = 1;';

test.each([
  [`${UPDATE} -- eslint-disable-line ${OLD} -- why`, []],
  [`/* eslint-disable ${OLD} */\n${UPDATE}`, []],
  [`/* eslint ${OLD}: off */\n${UPDATE}`, []],
  [`-- eslint-disable-next-line ${OLD}, pg-migrations/${NEW}\n${UPDATE}`, []],
  [`/* eslint-disable ${OLD} */\n${UPDATE}\n/* eslint-enable */\n${UPDATE}`, [NEW]],
  [`-- eslint-disable-next-line ${OLD}\nSELECT 1;\n${UPDATE}`, ['comment', NEW]],
  [
    '-- eslint-disable-next-line pg-migrations/no-unreadable-ddl\nALTER TABLE t ADD n int;',
    ['comment', 'no-failing-statement'],
  ],
])('%j gives %j', async (text, expected) => {
  expect(await reports(text)).toEqual(expected);
});

test.each([
  `-- eslint-disable-next-line ${OLD}\n${UPDATE}`,
  knexUp(`// eslint-disable-next-line ${OLD}\nawait knex.raw('${UPDATE}');`),
])('the comment works with the old rule off, and not under noInlineConfig', async (text) => {
  expect(await reports(text, {}, { [OLD]: 'off' })).not.toContain(NEW);
  expect(await reports(text, { noInlineConfig: true })).toEqual(['comment', NEW]);
});
