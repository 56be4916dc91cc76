/** How a migration is written for each tool that has a builder, and how the real tool performs one. */
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import pg from 'pg';
import { MODULES, TOOLS } from './shared-server';

const load = createRequire(path.join(TOOLS, 'package.json'));

/** Versions 6 and 7 of node-pg-migrate don't export their builder. */
function migrationBuilder() {
  const file = ['migration-builder.js', 'migrationBuilder.js']
    .map((name) => path.join(MODULES, 'node-pg-migrate/dist', name))
    .find((each) => existsSync(each));
  return load('node-pg-migrate').MigrationBuilder ?? load(file).default;
}

/** A connection, and what a migration gets as `Sequelize`. */
function openSequelize(url: string) {
  if (!existsSync(path.join(MODULES, '@sequelize/core'))) {
    const { Sequelize } = load('sequelize');
    return [new Sequelize(url, { logging: false }), Sequelize];
  }
  const core = load('@sequelize/core');
  const dialect = load('@sequelize/postgres').PostgresDialect;
  return [new core.Sequelize({ dialect, url }), { ...core, ...core.DataTypes }];
}

export async function lucidDatabase(url: string, migrations = {}) {
  const { Database } = await import('@adonisjs/lucid/database');
  const quiet = () => undefined;
  const logger = { trace: quiet, warn: quiet, error: quiet };
  const emitter = { emit: quiet, hasListeners: () => false };
  const main = { client: 'pg', connection: { connectionString: url }, migrations };
  return new Database({ connection: 'main', connections: { main } }, logger, emitter);
}

export const REAL_BUILDERS = {
  knex: {
    extension: 'js',
    source: (body: string) => `exports.up = async (knex) => {\n  ${body}\n};\n`,
    async open(url: string) {
      const knex = load('knex')({ client: 'pg', connection: url });
      const perform = (file: string) => knex.transaction((trx) => load(file).up(trx));
      return { perform, close: () => knex.destroy() };
    },
  },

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
      const MigrationBuilder = migrationBuilder();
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
      const [sequelize, Sequelize] = openSequelize(url);
      return {
        perform: (file: string) => load(file).up(sequelize.getQueryInterface(), Sequelize),
        close: () => sequelize.close(),
      };
    },
  },

  typeorm: {
    extension: 'js',
    source: (body: string) =>
      `const { Table, TableColumn } = require('typeorm');\nexports.M = class M {\n  async up(queryRunner) {\n    ${body}\n  }\n};\n`,
    async open(url: string) {
      const source = await new (load('typeorm').DataSource)({ type: 'postgres', url }).initialize();
      const perform = (file: string) =>
        source.transaction(({ queryRunner }) => new (load(file).M)().up(queryRunner));
      return { perform, close: () => source.destroy() };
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
