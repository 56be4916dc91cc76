/**
 * Times the built package on generated histories, beside its peers from npm. Given a project's folder
 * and the path of its Knex migrations in it, it times a copy of that history too.
 */
import { execSync } from 'node:child_process';
import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import path from 'node:path';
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

const PLUGIN = path.resolve('dist/index.js');
const CLI = path.resolve('dist/cli.js');
const ESLINT = path.resolve('node_modules/eslint/bin/eslint.js');
const root = mkdtempSync(path.join(tmpdir(), 'pg-migrations-bench-'));
const at = (...names: string[]) => path.join(root, ...names);

const check = (...args: string[]) => ['node', CLI, 'check', ...args];
const eslint = (config: string, folder: string) => ['node', ESLINT, '-c', config, folder];
const clearCache = () => rmSync(at('node_modules/.cache'), { recursive: true, force: true });
const cold = (command: string[]): Runner => ({ command, prepare: clearCache });

/** The preset with rules that do nothing: what ESLint takes to load the plugin and to set them up. */
const IDLE_CONFIG = `const plugin = require(${JSON.stringify(PLUGIN)});
for (const rule of Object.values(plugin.rules)) rule.create = () => ({});
module.exports = plugin.configs.recommended;`;

let edits = 0;

/** Each lap follows a new edit to the newest migration of a Knex history. */
function raceEdits(name: string, folder: string): void {
  const count = readdirSync(at(folder)).length;
  const { tables } = JSON.parse(run(root, ['node', CLI, 'schema', folder, '--json']).stdout) as {
    tables: { name: string; foreignKeys: { referencedTable: string }[] }[];
  };
  const referred = tables.flatMap((table) => table.foreignKeys.map((key) => key.referencedTable));
  const uses = (table: string) => referred.filter((each) => each === table).length;
  const [hub = ''] = [...new Set(referred)].sort((a, b) => uses(b) - uses(a));

  const file = at(folder, '99990101000000_newest.js');
  const create = () => writeFileSync(file, knexMigration(100_000 + ++edits, 100_000 + edits));
  const alter = () => writeFileSync(file, knexAlteration(hub, ++edits));
  race(root, `${name}: one edited file atop ${count}`, {
    'node -e 0': { command: ['node', '-e', '0'] },
    'check --help': { command: check('--help') },
    check: { command: check(file), prepare: create },
    'check, unchanged': { command: check(file) },
    'check --no-cache': { command: check(file, '--no-cache') },
  });
  const ours = eslint('ours.cjs', folder);
  race(
    root,
    `${name}: ESLint on all of them`,
    {
      'no rules': { command: eslint('none.cjs', folder) },
      'idle rules': { command: eslint('idle.cjs', folder) },
      cold: { command: ours, prepare: () => [create, clearCache].forEach((step) => step()) },
      unchanged: { command: ours },
      'a new table': { command: ours, prepare: create },
      'an old one altered': { command: ours, prepare: alter },
    },
    5,
  );
}

function raceSizes(): void {
  writeCorpus(at('large/migrations'), 10_000, 'sql', sqlMigration);
  const sizes = { '1,000': cold(check('sql')), '10,000': cold(check('large')) };
  race(root, 'Ten times the files, cold', sizes, 3);
  writeFileSync(
    at('peak.cjs'),
    "process.on('exit', () => console.error(process.resourceUsage().maxRSS));",
  );
  const peak = () =>
    Math.round(
      Number(run(root, ['node', '-r', './peak.cjs', CLI, 'check', 'large']).stderr) / 1024,
    );
  clearCache();
  console.log(`  peak memory at 10,000: ${peak()} MB cold, ${peak()} MB warm`);

  const wide = (count: number) => {
    const texts = ['CREATE TABLE wide (id bigint PRIMARY KEY);', wideMigration(count)];
    writeCorpus(at(`wide${count}/migrations`), 2, 'sql', (n) => texts[n - 1] ?? '');
    return cold(check(`wide${count}`));
  };
  race(root, 'Indexes on one table, cold', { '150': wide(150), '1,500': wide(1500) }, 3);
}

async function relint(title: string, file: string, edit: (round: number) => string): Promise<void> {
  const { configs } = createRequire(__filename)(PLUGIN) as {
    configs: { recommended: Linter.Config[] };
  };
  const linter = new ESLint({
    cwd: root,
    overrideConfigFile: true,
    overrideConfig: [...configs.recommended, { settings: { 'pg-migrations': { cache: false } } }],
  });
  const text = readFileSync(file, 'utf8');
  const times: number[] = [];
  for (let round = 0; round < 60; round++) {
    const start = performance.now();
    await linter.lintText(text + edit(round), { filePath: file });
    times.push(performance.now() - start);
  }
  console.log(`  ${title.padEnd(20)} ${median(times.slice(20)).toFixed(1)} ms`);
}

async function main([project, migrations]: string[]): Promise<void> {
  writeFileSync(at('package.json'), '{}');
  writeFileSync(at('none.cjs'), 'module.exports = [{}];');
  writeFileSync(
    at('ours.cjs'),
    `module.exports = require(${JSON.stringify(PLUGIN)}).configs.recommended;`,
  );
  writeFileSync(at('idle.cjs'), IDLE_CONFIG);
  execSync('npm install --silent squawk-cli @flvmnt/pgfence', { cwd: root });
  const sql = writeCorpus(at('sql/migrations'), 1000, 'sql', sqlMigration);
  const peer = (name: string, ...args: string[]) => ({
    command: [at('node_modules/.bin', name), ...args, ...sql],
  });

  writeCorpus(at('knex/migrations'), 450, 'js', knexMigration);
  raceEdits('Generated', 'knex/migrations');
  if (project !== undefined && migrations !== undefined) {
    // What the project's own ESLint config takes to load isn't this package's time.
    const filter = (file: string) =>
      !/^(node_modules|\.git|eslint\.config\..*)$/.test(path.basename(file));
    cpSync(project, at('project'), { recursive: true, filter });
    raceEdits(path.basename(project), path.join('project', migrations));
  }

  race(root, '1,000 SQL files', {
    squawk: peer('squawk'),
    pgfence: peer('pgfence', 'analyze'),
    'check, cold': cold(check('sql')),
    'check, warm': { command: check('sql') },
  });
  writeCorpus(at('src'), 1000, 'js', applicationFile);
  race(root, 'ESLint on 1,000 files with no SQL', {
    'no rules': { command: eslint('none.cjs', 'src') },
    recommended: { command: eslint('ours.cjs', 'src') },
  });
  raceSizes();

  console.log('One file again, in a running process with a history of 1,000');
  const typing = (round: number) => `-- ${round}`;
  await relint('unchanged', sql.at(-1) ?? '', () => '');
  await relint('the newest, edited', sql.at(-1) ?? '', typing);
  await relint('the oldest, edited', sql[0] ?? '', typing);
}

void main(process.argv.slice(2)).finally(() => rmSync(root, { recursive: true }));
