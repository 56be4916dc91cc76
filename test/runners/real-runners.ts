/** The real tools, each with the way to write a history for it and to run that on a server. */
import { execFile } from 'node:child_process';
import fs from 'node:fs/promises';
import path from 'node:path';
import { promisify } from 'node:util';
import pg from 'pg';
import { pathToFileURL } from 'node:url';
import type { Files } from '../support/project';
import { lucidDatabase, REAL_BUILDERS } from './real-builders';
import { MODULES } from './shared-server';

/** A migration, whatever the tool. */
export interface Spec {
  version: number | string;
  statements: string[];
  /** It takes the tool's way out of the transaction. */
  optsOut?: boolean;
  /** It opens a transaction of its own, where the tool opens none. */
  optsIn?: boolean;
}

export interface RealRunner {
  write(history: Spec[]): Files;
  run(root: string, url: string, history: Spec[]): Promise<unknown>;
  /** Reverts the last migration, where the tool can. */
  undo?(root: string, url: string): Promise<unknown>;
  /** What our advice has to mention of that way out. */
  wayOut: string;
  /** Files beside the migrations that the tool passes over, each holding this statement. */
  strays?(sql: string): Files;
  /** What the user has to tell us, as it is in no file that we read. */
  settings?(history: Spec[]): object;
}

function command(script: string, args: string[], cwd: string, url: string) {
  const env = { ...process.env, DATABASE_URL: url };
  return promisify(execFile)(process.execPath, [path.join(MODULES, script), ...args], { cwd, env });
}

const each = (
  history: Spec[],
  name: (spec: Spec) => string,
  text: (spec: Spec, at: number) => string,
) => Object.fromEntries(history.map((spec, at) => [`migrations/${name(spec)}`, text(spec, at)]));
const script = ({ version }: Spec) => `${version}_m.js`;
const sqlFile = ({ version }: Spec) => `${version}_m.sql`;
const calls = ({ statements }: Spec, call: (literal: string) => string) =>
  statements.map((sql) => `${call(JSON.stringify(sql))};`).join('\n');
const anyOptsOut = (history: Spec[]) => history.some(({ optsOut }) => optsOut);

const knexScript = (
  spec: Spec,
) => `exports.up = async (db) => { ${calls(spec, (sql) => `await db.raw(${sql})`)} };
  exports.down = async () => {};
  ${spec.optsOut ? 'exports.config = { transaction: false };' : ''}`;

async function withTypeorm(root: string, url: string, work: (source) => Promise<unknown>) {
  const { DataSource } = await import('typeorm');
  const source = new DataSource({ type: 'postgres', url, migrations: [`${root}/migrations/*.js`] });
  await source.initialize();
  await work(source).finally(() => source.destroy());
}

async function withKysely(root: string, url: string, method: string, disableTransactions = false) {
  const { Kysely, PostgresDialect } = await import('kysely');
  const { Migrator, FileMigrationProvider } = await import('kysely/migration');
  const pool = new pg.Pool({ connectionString: url });
  const db = new Kysely({ dialect: new PostgresDialect({ pool }) });
  const provider = new FileMigrationProvider({ fs, path, migrationFolder: `${root}/migrations` });
  const migrator = new Migrator({ db, provider, disableTransactions });
  const { error } = await migrator[method]().finally(() => db.destroy());
  if (error) throw error;
}

async function withLucid(root: string, url: string, options: object) {
  await fs.writeFile(path.join(root, 'package.json'), '{ "type": "module" }');
  const { MigrationRunner } = await import('@adonisjs/lucid/migration');
  const db = await lucidDatabase(url, { paths: ['migrations'] });
  const app = {
    appRoot: pathToFileURL(`${root}/`),
    relativePath: () => '',
    migrationsPath: () => '',
  };
  const runner = new MigrationRunner(db, app, options);
  await runner.run().finally(() => runner.close());
  if (runner.error) throw runner.error;
}

const dbmate = (verb: string) => (root: string, url: string) =>
  command(
    'dbmate/dist/cli.js',
    ['-d', 'migrations', '--no-dump-schema', verb],
    root,
    `${url}?sslmode=disable`,
  );

export const REAL_RUNNERS: Record<string, RealRunner> = {
  knex: {
    write: (history) => ({
      'knexfile.js': "module.exports = { client: 'pg', connection: process.env.DATABASE_URL };",
      ...each(history, script, knexScript),
    }),
    run: (root, url) => command('knex/bin/cli.js', ['migrate:latest'], root, url),
    undo: (root, url) => command('knex/bin/cli.js', ['migrate:down'], root, url),
    wayOut: 'transaction: false',
    strays: (sql) => ({
      'migrations/3_stray.sql': sql,
      'migrations/2019-archive/3_stray.js': knexScript({ version: 3, statements: [sql] }),
    }),
  },

  typeorm: {
    // The class names run against the file names.
    write: (history) =>
      each(
        history,
        script,
        (spec, at) => `exports.M = class M${1700000000009 - at} {
        ${spec.optsOut ? 'transaction = false;' : ''}
        async up(queryRunner) { ${calls(spec, (sql) => `await queryRunner.query(${sql})`)} }
        async down() {}
      };`,
      ),
    run: (root, url, history) =>
      withTypeorm(root, url, (source) =>
        source.runMigrations(anyOptsOut(history) ? { transaction: 'each' } : {}),
      ),
    undo: (root, url) => withTypeorm(root, url, (source) => source.undoLastMigration()),
    wayOut: '`transaction = false`, run with `--transaction each`',
  },

  'node-pg-migrate': {
    write: (history) =>
      each(
        history,
        script,
        (spec) => `exports.up = (pgm) => {
        ${spec.optsOut ? 'pgm.noTransaction();' : ''}
        ${calls(spec, (sql) => `pgm.sql(${sql})`)}
      };`,
      ),
    run: (root, url) => command('node-pg-migrate/bin/node-pg-migrate.js', ['up'], root, url),
    undo: (root, url) => command('node-pg-migrate/bin/node-pg-migrate.js', ['down'], root, url),
    wayOut: 'pgm.noTransaction()',
  },

  drizzle: {
    write: (history) => ({
      'migrations/meta/_journal.json': JSON.stringify({
        entries: history.map(({ version }, at) => ({ tag: `${version}_m`, when: 1000 + at })),
      }),
      ...each(history, sqlFile, ({ statements, optsOut }) =>
        (optsOut ? ['COMMIT', ...statements, 'BEGIN'] : statements).join(
          ';--> statement-breakpoint\n-- Down\n',
        ),
      ),
    }),
    async run(root, url) {
      const { drizzle } = await import('drizzle-orm/node-postgres');
      const { migrate } = await import('drizzle-orm/node-postgres/migrator');
      const db = drizzle(url);
      await migrate(db, { migrationsFolder: `${root}/migrations` }).finally(() => db.$client.end());
    },
    wayOut: 'between a COMMIT and a BEGIN',
    strays: (sql) => ({ 'migrations/3_stray.sql': sql }),
  },

  kysely: {
    write: (history) =>
      each(
        history,
        script,
        (spec) => `const { sql } = require('kysely');
        exports.up = async (db) => { ${calls(spec, (sql) => `await sql.raw(${sql}).execute(db)`)} };`,
      ),
    run: (root, url, history) => withKysely(root, url, 'migrateToLatest', anyOptsOut(history)),
    undo: (root, url) => withKysely(root, url, 'migrateDown'),
    wayOut: 'disableTransactions',
    settings: (history) => (anyOptsOut(history) ? { transaction: false } : {}),
  },

  sequelize: {
    // Every odd one passes its transaction to its queries, and the others forget to.
    write: (history) =>
      each(history, script, (spec, at) => {
        const options = !spec.optsOut && (spec.optsIn || at % 2) ? '{ transaction }' : '{}';
        const body = calls(
          spec,
          (sql) => `await queryInterface.sequelize.query(${sql}, ${options})`,
        );
        return REAL_BUILDERS.sequelize.source(
          spec.optsOut
            ? body
            : `await queryInterface.sequelize.transaction(async (transaction) => { ${body} });`,
        );
      }),
    run: (root, url) =>
      command('sequelize-cli/lib/sequelize', ['db:migrate', '--url', url], root, url),
    undo: (root, url) =>
      command('sequelize-cli/lib/sequelize', ['db:migrate:undo', '--url', url], root, url),
    wayOut: 'outside the transaction callback',
  },

  lucid: {
    write: (history) =>
      each(history, script, (spec) =>
        REAL_BUILDERS.lucid.source(
          calls(spec, (sql) => `this.schema.raw(${sql})`),
          spec.optsOut ? 'static disableTransactions = true;' : '',
        ),
      ),
    run: (root, url) => withLucid(root, url, { direction: 'up' }),
    undo: (root, url) => withLucid(root, url, { direction: 'down', step: 1 }),
    wayOut: 'static disableTransactions = true',
  },

  dbmate: {
    write: (history) =>
      each(
        history,
        sqlFile,
        ({ statements, optsOut }) =>
          `-- migrate:up${optsOut ? ' transaction:false' : ''}\n${statements.join(';\n')};\n-- migrate:down\nSELECT 1 / 0;\n`,
      ),
    run: dbmate('migrate'),
    undo: dbmate('rollback'),
    wayOut: 'transaction:false',
  },
};
