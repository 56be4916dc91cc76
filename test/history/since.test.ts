import { chmodSync, readFileSync } from 'node:fs';
import { execFileSync } from 'node:child_process';
import path from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { found, git, inProject, run } from '../support/command';
import { eslintFor, findingsIn, lint, lintFolder } from '../support/lint';
import { history, inMigrations, project, write } from '../support/project';
import { shipped } from '../support/shipped';

const REINDEX = "SET lock_timeout = '1s'; REINDEX TABLE t;";
const only = 'require-concurrent-reindex';

async function left(names: string[], since: string | number) {
  const files = inMigrations(
    Object.fromEntries(names.map((name, at) => [name, `REINDEX TABLE ${'abc'[at]}`])),
  );
  return (await lint(files, { only, settings: { since } }))
    .map(({ subject }) => subject)
    .sort()
    .join('');
}

describe('a name or a version', () => {
  const DATES = ['20250101_a.sql', '20250601_b.sql', '20260101_c.sql'];
  const EPOCHS = ['1700000000000_a.sql', '1750000000000_b.sql', '1780000000000_c.sql'];
  const NUMBERS = ['001_a.sql', '002_b.sql', '010_c.sql'];
  const DOTTED = ['V1__a.sql', 'V1.2__b.sql', 'V2__c.sql'];

  test.each([
    [DATES, '20250601_b.sql', 'bc'],
    [DATES, 'migrations\\20250601_b', 'bc'],
    [DATES, 20250601, 'bc'],
    [DATES, '2025-07-01', 'c'],
    [DATES, '2026', 'c'],
    [DATES, '20270101', ''],
    [DATES, '20250701_of_another_history', 'c'],
    [EPOCHS, '2025-01-01', 'bc'],
    [EPOCHS, 1760000000000, 'c'],
    [NUMBERS, 2, 'bc'],
    [NUMBERS, '005', 'c'],
    [NUMBERS, '011', ''],
    [DOTTED, '1.2', 'bc'],
    [DOTTED, 'V1.5', 'c'],
    [DOTTED, 'V3', ''],
  ])('in %j, %s leaves "%s"', async (names, since, expected) => {
    expect(await left(names, since)).toBe(expected);
  });

  test.each([
    [DATES, 'yesterday'],
    [DATES, 'v3.1.0'],
    [DATES, '3.1.0'],
    [DATES, '1234567'],
    [DATES, '2027-release'],
    [NUMBERS, 'v3.1.0'],
    [NUMBERS, 'v12'],
    [NUMBERS, '3.1.0'],
    [NUMBERS, '1234567'],
    [NUMBERS, '123-fix-login'],
    [DOTTED, 'v3.1.0'],
    [DOTTED, 'release-3'],
  ])('in %j, %s is refused', async (names, since) => {
    await expect(left(names, since)).rejects.toThrow(`"${since}" is neither`);
  });
});

describe('a git ref', () => {
  test('leaves the migrations that the branch added or changed', async () => {
    const root = shipped(history(REINDEX, REINDEX, REINDEX));
    write(root, { 'migrations/002.sql': `${REINDEX} SELECT 1;`, 'migrations/004.sql': REINDEX });
    git('add', '.');
    git('commit', '-m', 'new');
    write(root, { 'migrations/003.sql': `-- why\n${REINDEX}`, 'migrations/005.sql': REINDEX });
    const expected = ['002', '004', '005'].map((name) => `${name}.sql ${only}`);
    expect(await found('.', '--since', 'main', '--rule', 'no-history-change=off')).toEqual(
      expected,
    );
    const inEslint = await lintFolder(root, { only, settings: { since: 'main' } });
    expect(inEslint.map(({ file, rule }) => `${path.basename(file)} ${rule}`)).toEqual(expected);
  });

  test('that a shallow clone lacks is misuse, with the command that fetches it', async () => {
    const origin = shipped(history(REINDEX));
    git('tag', 'v3.1.0');
    git('commit', '--allow-empty', '-m', 'later');
    inProject({});
    git('clone', '--depth', '1', `file://${origin}`, '.');
    for (const since of ['v3.1.0', 'origin/main']) {
      const { exitCode, stderr } = await run(`check . --since ${since}`);
      expect(exitCode).toBe(2);
      git(...(/`git (fetch .*?)`/.exec(stderr)?.[1].split(' ') ?? []));
      expect(await found('.', '--since', since)).toEqual([]);
    }
  });

  test("in a shallow clone, another branch's newer migration isn't taken for deleted", async () => {
    const origin = shipped(history(REINDEX));
    git('commit', '--allow-empty', '-m', 'work');
    git('switch', 'main');
    write(origin, { 'migrations/002.sql': REINDEX });
    git('add', '.');
    git('commit', '-m', 'meanwhile');
    inProject({});
    git('clone', '--depth', '1', '--no-single-branch', '-b', 'work', `file://${origin}`, '.');
    expect(await found('.', '--since', 'origin/main')).toEqual([]);
  });

  test('works in a hook, whose variables name the repository', async () => {
    const root = shipped(history(REINDEX));
    write(root, { 'migrations/002.sql': REINDEX });
    vi.stubEnv('GIT_DIR', '.git');
    onTestFinished(() => void vi.unstubAllEnvs());
    expect(await found('.', '--since', 'main')).toEqual([`002.sql ${only}`]);
  });

  test('is followed by an editor when it moves', async () => {
    const root = shipped(history(REINDEX));
    write(root, { 'migrations/002.sql': REINDEX });
    const eslint = eslintFor(root, { only, settings: { since: 'main' } });
    const count = async () => findingsIn(root, await eslint.lintFiles('.')).length;
    expect(await count()).toBe(1);
    git('add', '.');
    git('commit', '-m', 'ship');
    git('branch', '-f', 'main');
    expect(await count()).toBe(0);
  });

  test.skipIf(process.platform === 'win32')(
    'starts git a few times, however many files there are',
    async () => {
      const real = execFileSync('sh', ['-c', 'command -v git'], { encoding: 'utf8' }).trim();
      const bin = project({ git: `#!/bin/sh\necho >> "$0.log"\nexec "${real}" "$@"\n` });
      chmodSync(path.join(bin, 'git'), 0o755);
      const root = shipped(history(...Array(30).fill(REINDEX)));
      write(root, history(...Array(40).fill(`${REINDEX}\n`)));
      vi.stubEnv('PATH', bin + path.delimiter + process.env.PATH);
      onTestFinished(() => void vi.unstubAllEnvs());
      expect(await lintFolder(root, { only, settings: { since: 'main' } })).toHaveLength(10);
      expect(readFileSync(path.join(bin, 'git.log'), 'utf8').length).toBeLessThan(8);
    },
  );

  test('leaves out application code that is unchanged', async () => {
    const code = "pool.query('REINDEX TABLE t');";
    const root = shipped({ ...history('SELECT 1'), 'src/old.js': code });
    write(root, { 'src/new.js': code });
    const findings = await found('.', '--since', 'main', '--preset', 'strict');
    expect(findings).toEqual([`new.js ${only}`]);
  });
});
