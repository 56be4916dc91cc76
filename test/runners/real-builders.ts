/** How a migration is written for each tool that has a builder, and how the real tool performs one. */
import { createRequire } from 'node:module';
import path from 'node:path';
import pg from 'pg';

const load = createRequire(__filename);

export async function lucidDatabase(url: string, migrations = {}) {
  const { Database } = await import('@adonisjs/lucid/database');
  const quiet = () => undefined;
  const logger = { trace: quiet, warn: quiet, error: quiet };
  const emitter = { emit: quiet, hasListeners: () => false };
  const main = { client: 'pg', connection: { connectionString: url }, migrations };
  return new Database({ connection: 'main', connections: { main } }, logger, emitter);
}

export const REAL_BUILDERS = {
  kysely: {
    extension: 'js',
    source: (body: string) =>
      `const { sql } = require('kysely');\nexports.up = async (db) => {\n  ${body}\n};\n`,
    async open(url: string) {
      const { Kysely, PostgresDialect } = load('kysely');
      const pool = new pg.Pool({ connectionString: url });
      const db = new Kysely({ dialect: new PostgresDialect({ pool }) });
      return { perform: (file: string) => load(file).up(db), close: () => db.destroy() };
    },
  },

  'node-pg-migrate': {
    extension: 'js',
    source: (body: string) => `exports.up = (pgm) => {\n  ${body}\n};\n`,
    async open(url: string) {
      const { MigrationBuilder } = await import('node-pg-migrate');
      const pool = new pg.Pool({ connectionString: url });
      async function perform(file: string) {
        const pgm = new MigrationBuilder({}, undefined, false, console);
        load(file).up(pgm);
        await pool.query(pgm.getSql());
      }
      return { perform, close: () => pool.end() };
    },
  },

  sequelize: {
    extension: 'js',
    source: (body: string) =>
      `exports.up = async (queryInterface, Sequelize) => {\n  ${body}\n};\n`,
    async open(url: string) {
      const { Sequelize } = load('sequelize');
      const sequelize = new Sequelize(url, { logging: false });
      return {
        perform: (file: string) => load(file).up(sequelize.getQueryInterface(), Sequelize),
        close: () => sequelize.close(),
      };
    },
  },

  lucid: {
    extension: 'mjs',
    source: (body: string, fields = '') =>
      `import { BaseSchema } from '@adonisjs/lucid/schema';\nexport default class extends BaseSchema {\n  ${fields}\n  async up() {\n    ${body}\n  }\n}\n`,
    async open(url: string) {
      const db = await lucidDatabase(url);
      const perform = (file: string) =>
        db.transaction((trx) => new (load(file).default)(trx, path.basename(file)).execUp());
      return { perform, close: () => db.manager.closeAll() };
    },
  },
};
