/** The same small histories go through each real tool on a real server, and through our model of the tool. */
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { historyOfFolder } from '../../src/history/find-history';
import { resolveSettings } from '../../src/settings';
import { applySuggestion } from '../repair/suggestions/apply-suggestion';
import { lint } from '../support/lint';
import type { Files } from '../support/project';
import { REAL_BUILDERS } from './real-builders';
import { REAL_RUNNERS, type Spec } from './real-runners';
import { projectWithModules, sharedServer } from './shared-server';

const newDatabase = sharedServer();

/** Runs a project's migrations on a new database, and gives a connection to that. */
async function deploy(name: string, files: Files, history: Spec[] = []) {
  const { url, client } = await newDatabase();
  await client.query(
    'CREATE TABLE ran (at serial, label text, transaction bigint); CREATE TABLE t (a int)',
  );
  const root = projectWithModules(files);
  await REAL_RUNNERS[name].run(root, url, history);
  return { root, client };
}

const probe = (label: string) =>
  `INSERT INTO ran (label, transaction) VALUES ('${label}', txid_current())`;
const probes = (version: Spec['version'], optsOut = false): Spec => ({
  version,
  statements: ['a', 'b'].map((letter) => probe(version + letter)),
  optsOut,
});

/** The labels in order, with a bar wherever the transaction changes. */
const trace = (rows: { label?: string; transaction: unknown }[]) =>
  rows
    .map(({ label, transaction }, at) =>
      at > 0 && transaction !== rows[at - 1].transaction ? `| ${label}` : label,
    )
    .join(' ');

function ourTrace(root: string, settings: object) {
  const folder = path.join(root, 'migrations');
  const [first] = historyOfFolder(folder, resolveSettings(settings, root)).entries;
  const history = historyOfFolder(
    folder,
    resolveSettings({ ...settings, since: first.name }, root),
  );
  history.replay();
  const rows = history.entries.flatMap(({ file }) =>
    history.migrationsIn(file).flatMap(({ steps, transactions }) =>
      steps.map((step) => ({
        label: /VALUES \('(\w+)'/.exec(
          readFileSync(file, 'utf8').slice(step.origin.start, step.origin.end),
        )?.[1],
        transaction: transactions.get(step) ?? step,
      })),
    ),
  );
  return { runner: history.runner?.name, trace: trace(rows.filter(({ label }) => label)) };
}

async function expectAgreement(name: string, files: Files, history: Spec[] = []) {
  const { root, client } = await deploy(name, files, history);
  const { rows } = await client.query('SELECT label, transaction FROM ran ORDER BY at');
  expect(rows.length).toBeGreaterThan(2);
  expect(ourTrace(root, REAL_RUNNERS[name].settings?.(history) ?? {})).toEqual({
    runner: name,
    trace: trace(rows),
  });
}

const HISTORIES = {
  'unpadded numbers': [1, 2, 10].map((version) => probes(version)),
  'times of different lengths': [1600000000000, '20240101000000000', 1720000000000].map((version) =>
    probes(version),
  ),
  'one file that opts out': [probes(1), probes(2), probes(3, true), probes(4), probes(5)],
};

describe.each(Object.entries(REAL_RUNNERS))('%s', (name, runner) => {
  test.each(Object.entries(HISTORIES))('order, files and transactions: %s', async (_, history) => {
    await expectAgreement(
      name,
      { ...runner.write(history), ...runner.strays?.(probe('stray')) },
      history,
    );
  });

  test('a concurrent build fails where we say so, and runs once our advice is taken', async () => {
    const statements = ['CREATE INDEX CONCURRENTLY i ON t (a)'];
    const advice = async (history: Spec[]) => {
      const options = {
        only: 'no-concurrent-in-transaction',
        settings: runner.settings?.(history),
      };
      return (await lint(runner.write(history), options)).map(({ message }) => message);
    };
    const wrapped = [probes(1), { version: 2, statements, optsIn: true }];
    expect(await advice(wrapped)).toEqual([expect.stringContaining(runner.wayOut)]);
    await expect(deploy(name, runner.write(wrapped), wrapped)).rejects.toThrow();

    const mended = [probes(1), { version: 2, statements, optsOut: true }, probes(3)];
    expect(await advice(mended)).toEqual([]);
    const { client } = await deploy(name, runner.write(mended), mended);
    expect(
      (await client.query("SELECT indisvalid FROM pg_index WHERE indexrelid = 'i'::regclass")).rows,
    ).toEqual([{ indisvalid: true }]);
  });
});

test('TypeORM: a transaction inside its own is a savepoint', async () => {
  const query = (label: string) => `await queryRunner.query("${probe(label)}");`;
  await expectAgreement('typeorm', {
    'migrations/1_m.js': `exports.M = class M1700000000001 {
      async up(queryRunner) {
        ${query('before')} await queryRunner.startTransaction();
        ${query('inside')} await queryRunner.commitTransaction();
        ${query('after')}
      }
    };`,
  });
});

test('node-pg-migrate: `pgm.db` stays in the transaction, and a .sql file is wrapped', async () => {
  await expectAgreement('node-pg-migrate', {
    'migrations/1_m.sql': `${probe('unmarked')};`,
    'migrations/2_m.sql': `-- Up Migration\n${probe('marked')};\n-- Down Migration (loses all)\n${probe('down')};`,
    'migrations/3_m.js': `exports.up = async (pgm) => {
      pgm.noTransaction();
      await pgm.db.query("${probe('direct')}");
      pgm.sql("${probe('queued')}");
    };`,
  });
});

test.each([
  ['knex', '2_m.js', {}],
  [
    'knex',
    '2_m.js',
    {
      'knexfile.js':
        "module.exports = { client: 'pg', connection: process.env.DATABASE_URL, migrations: { disableTransactions: true } };",
    },
  ],
  ['dbmate', '2_m.sql', {}],
])("%s runs the editor's suggestion in %s %j", async (name, file, config) => {
  const files = {
    ...REAL_RUNNERS[name].write([{ version: 2, statements: ['CREATE INDEX i ON t (a)'] }]),
    ...config,
  };
  const edited = await applySuggestion('require-concurrent-index', files, `migrations/${file}`);
  expect(edited[`migrations/${file}`]).toContain('CONCURRENTLY');
  const { client } = await deploy(name, edited);
  expect((await client.query("SELECT FROM pg_class WHERE relname = 'i'")).rowCount).toBe(1);
});

const INDEX = 'require-concurrent-index';
const KEY = 'require-foreign-key-index';
const NEW_KEY = 'CREATE TABLE u (id int PRIMARY KEY, up int REFERENCES u)';
const UNWRAPPED = { 'migrate.js': 'new Migrator({ db, provider, disableTransactions: true });' };

test.each([
  ['sequelize', INDEX, "await queryInterface.addIndex('t', ['a']);", 'concurrently: true'],
  [
    'sequelize',
    INDEX,
    "await queryInterface.addIndex('t', { fields: ['a'] });",
    'concurrently: true',
  ],
  [
    'sequelize',
    KEY,
    `await queryInterface.sequelize.query('${NEW_KEY}');`,
    "sequelize.query('CREATE INDEX",
  ],
  [
    'node-pg-migrate',
    INDEX,
    "pgm.createIndex('t', 'a', { unique: true });",
    /noTransaction\(\)[^]*concurrently: true/,
  ],
  ['node-pg-migrate', KEY, `pgm.sql('${NEW_KEY}');`, "  pgm.sql('CREATE INDEX"],
  [
    'node-pg-migrate',
    'require-lock-timeout',
    "pgm.addColumn('t', { b: 'int' });",
    'pgm.sql("SET LOCAL',
  ],
  [
    'lucid',
    INDEX,
    "this.schema.alterTable('t', (t) => { t.index('a'); });",
    /disableTransactions[^]*this.schema.raw\('CREATE INDEX CONC/,
  ],
  ['lucid', KEY, `this.schema.raw('${NEW_KEY}');`, "  this.schema.raw('CREATE INDEX"],
  ['kysely', KEY, `await sql\`${NEW_KEY}\`.execute(db);`, "sql.raw('CREATE INDEX"],
  [
    'kysely',
    'require-not-valid-constraint',
    "await db.schema.alterTable('t').addCheckConstraint('c', sql`a > 0`).execute();",
    'NOT VALID',
  ],
  [
    'kysely',
    INDEX,
    "await db.schema.createIndex('i').on('t').column('a').execute();",
    'CONCURRENTLY',
    UNWRAPPED,
  ],
])('%s runs the suggestion of %s on %s', async (name, rule, body, expected, more?) => {
  const file = 'migrations/1_m.js';
  const edited = await applySuggestion(
    rule,
    { [file]: REAL_BUILDERS[name].source(body), ...more },
    file,
  );
  expect(edited[file]).toMatch(expected);
  await deploy(name, edited, [{ version: 1, statements: [], optsOut: more !== undefined }]);
});

test('TypeORM refuses the opt-out under its default mode, and so do we where the mode is in sight', async () => {
  const history = [probes(1), probes(2, true)];
  const files = (options: string, flag = '') => ({
    ...REAL_RUNNERS.typeorm.write(history),
    'package.json': JSON.stringify({
      scripts: { 'migration:run': `typeorm migration:run -d source.js${flag}` },
    }),
    'source.js': `module.exports = new DataSource({ type: 'postgres', ${options} });`,
  });
  const said = async (...args: [string, string?]) =>
    (await lint(files(...args), { only: 'no-failing-statement' })).map(({ message }) => message);
  await expect(deploy('typeorm', files(''))).rejects.toThrow('override the transaction mode');
  expect(await said('')).toEqual([expect.stringContaining('migrationsTransactionMode')]);
  expect(await said("migrationsTransactionMode: 'each'")).toEqual([]);
  expect(await said('', ' -t each')).toEqual([]);
});
