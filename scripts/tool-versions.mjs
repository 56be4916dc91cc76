// Runs the builders' property tests against each major version of each tool, which it installs from npm.
// Arguments choose among them, as in `npm run test:versions -- knex kysely@0.27`. RUNS sets the number of histories.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';

const each = (name, ...versions) => versions.map((version) => [name, `${name}@${version}`]);

/** A builder's name in the tests, and the packages to install. */
const VERSIONS = [
  ...each('knex', '0.95', '1', '2', '3'),
  ...each('node-pg-migrate', '6', '7', '8', '9'),
  ...each('kysely', '0.27', '0.28', '0.29'),
  ...each('typeorm', '0.3', '1'),
  ...each('sequelize', '6'),
  ['sequelize', '@sequelize/core@latest', '@sequelize/postgres@latest'],
];

const wanted = process.argv.slice(2);
const chosen = VERSIONS.filter(
  ([name, first]) => wanted.length === 0 || wanted.includes(name) || wanted.includes(first),
);
if (chosen.length === 0) {
  console.error(`Choose among ${VERSIONS.map(([, first]) => first).join(', ')}.`);
  process.exit(2);
}

function agrees(builder, packages, folder) {
  const succeeds = (command, args, options) =>
    spawnSync(command, args, { stdio: 'inherit', ...options }).status === 0;
  writeFileSync(path.join(folder, 'package.json'), '{ "private": true }');
  const install = ['install', '--ignore-scripts', '--no-audit', '--no-fund', '--loglevel=error'];
  const test = ['run', 'test/runners/builder-agreement', '-t', `the real ${builder} leaves`];
  return (
    succeeds('npm', [...install, 'pg', ...packages], {
      cwd: folder,
      shell: process.platform === 'win32',
    }) &&
    succeeds(process.execPath, ['node_modules/vitest/vitest.mjs', ...test], {
      env: { RUNS: '15', ...process.env, TOOLS_FROM: folder },
    })
  );
}

const results = chosen.map(([builder, ...packages]) => {
  const folder = mkdtempSync(path.join(tmpdir(), 'pg-migrations-tool-'));
  try {
    return { version: packages[0], agrees: agrees(builder, packages, folder) };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
});
console.table(results);
process.exitCode = results.every((result) => result.agrees) ? 0 : 1;
