/** Times the built package on generated histories, beside its peers from npm. */
import { execSync, spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { ESLint, type Linter } from 'eslint';
import { applicationFile, knexMigration, sqlMigration, writeCorpus } from './corpora';

const ROUNDS = 7;
const PLUGIN = path.resolve('dist/index.js');
const CLI = path.resolve('dist/cli.js');
const ESLINT = path.resolve('node_modules/eslint/bin/eslint.js');
const root = mkdtempSync(path.join(tmpdir(), 'pg-migrations-bench-'));
const at = (name: string) => path.join(root, name);

const median = (values: number[]) => values.toSorted((a, b) => a - b)[values.length >> 1] ?? NaN;

function run([command = '', ...args]: string[]) {
  const start = performance.now();
  const { status, stderr } = spawnSync(command, args, {
    cwd: root,
    encoding: 'utf8',
    maxBuffer: Infinity,
  });
  if (status !== 0 && status !== 1) throw new Error(`${command} failed: ${stderr}`);
  return { seconds: (performance.now() - start) / 1000, stderr };
}

/** The commands take turns, so that a busy moment slows them alike. The first is the yardstick. */
function race(title: string, commands: Record<string, string[]>, rounds = ROUNDS): void {
  const laps = Array.from({ length: rounds }, () =>
    Object.values(commands).map((each) => run(each).seconds),
  );
  const times = Object.keys(commands).map((name, place) => ({
    name,
    seconds: median(laps.map((lap) => lap[place] ?? NaN)),
  }));
  console.log(title);
  for (const { name, seconds } of times) {
    console.log(
      `  ${name.padEnd(16)} ${seconds.toFixed(2)} s  ${(seconds / (times[0]?.seconds ?? NaN)).toFixed(2)}×`,
    );
  }
}

function raceEslint(title: string, folder: string): void {
  writeFileSync(at('none.cjs'), 'module.exports = [{}];');
  writeFileSync(
    at('ours.cjs'),
    `module.exports = require(${JSON.stringify(PLUGIN)}).configs.recommended;`,
  );
  const withConfig = (config: string) => ['node', ESLINT, '-c', config, folder];
  race(title, { 'no rules': withConfig('none.cjs'), recommended: withConfig('ours.cjs') });
}

async function relint(title: string, file: string, edit: (round: number) => string): Promise<void> {
  const { configs } = createRequire(__filename)(PLUGIN) as {
    configs: { recommended: Linter.Config[] };
  };
  const eslint = new ESLint({
    cwd: root,
    overrideConfigFile: true,
    overrideConfig: configs.recommended,
  });
  const text = readFileSync(file, 'utf8');
  const times: number[] = [];
  for (let round = 0; round < 60; round++) {
    const start = performance.now();
    await eslint.lintText(text + edit(round), { filePath: file });
    times.push(performance.now() - start);
  }
  console.log(`  ${title.padEnd(32)} ${median(times.slice(20)).toFixed(1)} ms`);
}

async function main(): Promise<void> {
  writeFileSync(at('package.json'), '{}');
  execSync('npm install --silent squawk-cli @flvmnt/pgfence', { cwd: root });
  const peer = (name: string) => at(`node_modules/.bin/${name}`);
  const check = (folder: string) => ['node', CLI, 'check', folder];
  const sql = writeCorpus(at('sql/migrations'), 1000, 'sql', sqlMigration);
  writeCorpus(at('large/migrations'), 10_000, 'sql', sqlMigration);
  writeCorpus(at('knex/migrations'), 450, 'js', knexMigration);
  writeCorpus(at('src'), 1000, 'js', applicationFile);

  race('1,000 SQL files', {
    pgfence: [peer('pgfence'), 'analyze', ...sql],
    squawk: [peer('squawk'), ...sql],
    check: check('sql'),
  });
  raceEslint('ESLint on 450 Knex files', 'knex');
  raceEslint('ESLint on 1,000 files with no SQL', 'src');
  race('Ten times the files', { '1,000': check('sql'), '10,000': check('large') }, 3);
  writeFileSync(
    at('peak.cjs'),
    "process.on('exit', () => console.error(process.resourceUsage().maxRSS));",
  );
  const peakKb = Number(run(['node', '-r', './peak.cjs', ...check('large').slice(1)]).stderr);
  console.log(`  peak memory at 10,000: ${Math.round(peakKb / 1024)} MB`);

  console.log('One file again, in a warm process with a history of 1,000');
  const typing = (round: number) => `-- ${round}`;
  await relint('unchanged', sql.at(-1) ?? '', () => '');
  await relint('the newest, edited', sql.at(-1) ?? '', typing);
  await relint('the oldest, edited', sql[0] ?? '', typing);
}

void main().finally(() => rmSync(root, { recursive: true }));
