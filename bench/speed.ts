/**
 * Times the built package beside its yardsticks. Given a project's folder and the path of its Knex
 * migrations in it, it uses a copy of that history in place of a generated one.
 *
 *   --only hook,sql   runs only these cases
 *   --keep folder     works in this new folder and leaves it, for profiling
 */
import { execSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { ESLint, type Linter } from 'eslint';
import {
  applicationFile,
  knexAlteration,
  knexMigration,
  sqlMigration,
  wideMigration,
  writeCorpus,
} from './corpora';
import { median, race, run, type Runner } from './race';
import { CLI, PLUGIN, Project, writeEslintConfigs } from './speed-project';

const { values, positionals } = parseArgs({
  options: { only: { type: 'string' }, keep: { type: 'string' } },
  allowPositionals: true,
});
const ESLINT = path.resolve('node_modules/eslint/bin/eslint.js');
const root = path.resolve(values.keep ?? mkdtempSync(path.join(tmpdir(), 'pg-migrations-bench-')));
if (values.keep) mkdirSync(root);
const at = (...names: string[]) => path.join(root, ...names);
const configs = writeEslintConfigs(at('configs'));

const cli = (...args: string[]) => ['node', CLI, ...args];
const check = (...args: string[]) => cli('check', ...args);
const eslint = (config: string, folder: string) => ['node', ESLINT, '-c', config, folder];
const JSON_ONLY = ['--config', 'pg-migrations.json'];

/** Outside any project, with the cache in a folder that is emptied before each lap. */
const cold = (folder: string): Runner => ({
  command: check(folder, '--cache', at('cache')),
  prepare: () => rmSync(at('cache'), { recursive: true, force: true }),
});

function once<Made>(make: () => Made): () => Made {
  let made: Made | undefined;
  return () => (made ??= make());
}

const knexProject = once(() => {
  const [project, migrations = 'migrations'] = positionals;
  const filter = (file: string) =>
    !/^(node_modules|\.git|eslint\.config\..*)$/.test(path.basename(file));
  if (project === undefined) writeCorpus(at('knex/migrations'), 450, 'js', knexMigration);
  else cpSync(project, at('knex'), { recursive: true, filter });
  return new Project(at('knex'), migrations);
});

const sqlFiles = once(() => writeCorpus(at('sql/migrations'), 1000, 'sql', sqlMigration));

const squawk = once(() => {
  mkdirSync(at('peers'));
  writeFileSync(at('peers/package.json'), '{}');
  execSync('npm install --silent squawk-cli', { cwd: at('peers') });
  return { command: [at('peers/node_modules/.bin/squawk'), ...sqlFiles()] };
});

let edits = 0;
const newTable = () => knexMigration(100_000 + ++edits, 100_000 + edits);
const newest = ({ folder }: Project) => path.join(folder, '20990101000000_newest.js');

/** Gives a function that writes a migration which alters the table with the most references. */
function alterationIn(project: Project): () => string {
  const { stdout } = run(project.root, cli('schema', project.folder, '--json'));
  const { tables } = JSON.parse(stdout) as {
    tables: { foreignKeys: { referencedTable: string }[] }[];
  };
  const referred = tables.flatMap((table) => table.foreignKeys.map((key) => key.referencedTable));
  const uses = (table: string) => referred.filter((each) => each === table).length;
  const [table = ''] = [...new Set(referred)].sort((a, b) => uses(b) - uses(a));
  return () => knexAlteration(table, ++edits);
}

function raceHook(): void {
  const project = knexProject();
  const hook = ['sh', '.git/hooks/pre-commit'];
  // Each lap has a migration of a new name, as each commit would.
  const prepare = () =>
    project.stage(path.join(project.folder, `${20990101000000 + edits}_new.js`), newTable());
  race(project.root, 'The hook, on a commit with a new Knex migration', {
    'check --config pg-migrations.json': { command: check(...JSON_ONLY), prepare },
    'the hook': { command: hook, prepare },
    'the hook, with no migration staged': {
      command: hook,
      prepare: () => project.stage('other.js', applicationFile(1)),
    },
  });
  // Apart, as undoing the edit would count towards the next lap.
  race(
    project.root,
    'The same, after an edit to the ESLint config',
    {
      'the hook': {
        command: hook,
        prepare() {
          prepare();
          writeFileSync(project.at('eslint.config.mjs'), `// ${edits}\n`, { flag: 'a' });
        },
      },
    },
    3,
  );
}

function raceNewFile(): void {
  const project = knexProject();
  const file = newest(project);
  const prepare = () => project.stage(file, newTable());
  const alteration = alterationIn(project);
  const index = () => project.stage(file, alteration().replace(/\.text\(.*\)/, '$&.index()'));
  race(project.root, 'One new Knex migration', {
    'node -e 0': { command: ['node', '-e', '0'] },
    'check --no-config': {
      command: check(file, '--no-config', '--cache', at('no-config')),
      prepare,
    },
    'check, as init leaves it': { command: check(file), prepare },
    'check, unchanged': { command: check(file) },
    'check --no-cache': { command: check(file, '--no-cache') },
  });
  race(project.root, 'One that builds an index on a table in use', {
    check: { command: check(file), prepare: index },
    fix: { command: cli('fix', file, '--dry-run'), prepare: index },
  });
}

function raceEslint(): void {
  const project = knexProject();
  const { folder } = project;
  const alteration = alterationIn(project);
  const none = { 'no rules': { command: eslint(configs.none, folder) } };
  const idle = { 'rules that do nothing': { command: eslint(configs.idle, folder) } };
  race(project.root, 'ESLint on the Knex history', { ...none, ...idle }, 3);
  // Each has a race of its own, as undoing one edit would count towards the next.
  for (const [title, config] of [
    ['no `since`', configs.all],
    ['`since`', configs.since],
  ] as const) {
    for (const [edit, text] of [
      ['adding a table', newTable],
      ['altering a central table', alteration],
    ] as const) {
      const prepare = () => project.stage(newest(project), text());
      const ours = { [`after ${edit}`]: { command: eslint(config, folder), prepare } };
      race(project.root, `ESLint with ${title}`, { ...none, ...ours }, 5);
    }
  }
}

function raceCi(): void {
  writeCorpus(at('ci/migrations'), 999, 'sql', sqlMigration);
  const project = new Project(at('ci'), 'migrations');
  project.stage('migrations/01000_change.sql', sqlMigration(1000));
  const prepare = () => project.reinstall();
  race(project.root, 'CI: the newest of 1,000 SQL files, with no cache', {
    'squawk on all of them': squawk(),
    'check --config pg-migrations.json': { command: check(...JSON_ONLY, '--no-cache'), prepare },
    'check, loading the ESLint config': { command: check('--no-cache'), prepare },
  });
}

function raceSql(): void {
  race(root, 'All of 1,000 SQL files', {
    squawk: squawk(),
    'check, with an empty cache': cold('sql'),
    'check, cached': { command: cold('sql').command },
  });
}

function raceSizes(): void {
  sqlFiles();
  writeCorpus(at('large/migrations'), 10_000, 'sql', sqlMigration);
  const large = cold('large');
  race(
    root,
    'Ten times the files, with an empty cache',
    { '1,000': cold('sql'), '10,000': large },
    3,
  );
  writeFileSync(
    at('peak.cjs'),
    "process.on('exit', () => console.error(process.resourceUsage().maxRSS));",
  );
  const measured = large.command.toSpliced(1, 0, '-r', './peak.cjs');
  const peak = () => Math.round(Number(run(root, measured).stderr) / 1024);
  large.prepare?.();
  console.log(`  peak memory at 10,000: ${peak()} MB, and ${peak()} MB once cached`);

  const wide = (count: number) => {
    const texts = ['CREATE TABLE wide (id bigint PRIMARY KEY);', wideMigration(count)];
    writeCorpus(at(`wide${count}/migrations`), 2, 'sql', (n) => texts[n - 1] ?? '');
    return cold(`wide${count}`);
  };
  race(root, 'Indexes on one table', { '150': wide(150), '1,500': wide(1500) }, 3);
}

function raceApplication(): void {
  writeCorpus(at('src'), 1000, 'js', applicationFile);
  const runners = {
    'no rules': { command: eslint(configs.none, 'src') },
    recommended: { command: eslint(configs.all, 'src') },
  };
  race(root, 'ESLint on 1,000 files with no SQL', runners, 3);
}

async function relint(title: string, file: string, edit: (round: number) => string): Promise<void> {
  const plugin = createRequire(__filename)(PLUGIN) as { configs: { recommended: Linter.Config[] } };
  const settings = { 'pg-migrations': { cache: false } };
  const linter = new ESLint({
    cwd: root,
    overrideConfigFile: true,
    overrideConfig: [...plugin.configs.recommended, { settings }],
  });
  const text = readFileSync(file, 'utf8');
  const times: number[] = [];
  for (let round = 0; round < 30; round++) {
    const start = performance.now();
    await linter.lintText(text + edit(round), { filePath: file });
    times.push(performance.now() - start);
  }
  console.log(`  ${title.padEnd(36)} ${median(times.slice(10)).toFixed(1)} ms`);
}

async function timeEditor(): Promise<void> {
  const files = sqlFiles();
  console.log('One file again, in a running process with a history of 1,000');
  const typing = (round: number) => `-- ${round}`;
  await relint('unchanged', files.at(-1) ?? '', () => '');
  await relint('the newest, edited', files.at(-1) ?? '', typing);
  await relint('the oldest, edited', files[0] ?? '', typing);
}

const CASES: Record<string, () => unknown> = {
  hook: raceHook,
  file: raceNewFile,
  ci: raceCi,
  sql: raceSql,
  eslint: raceEslint,
  sizes: raceSizes,
  application: raceApplication,
  editor: timeEditor,
};

async function main(): Promise<void> {
  const all = Object.keys(CASES);
  const names = values.only?.split(',') ?? all;
  if (!names.every((name) => all.includes(name)))
    throw new Error(`--only takes some of ${all.join(',')}.`);
  for (const name of names) await CASES[name]?.();
}

void main().finally(() => {
  if (!values.keep) rmSync(root, { recursive: true });
});
