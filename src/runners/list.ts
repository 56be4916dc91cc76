import { atlas } from './atlas';
import { dbMigrate } from './db-migrate';
import { dbmate } from './dbmate';
import { diesel } from './diesel';
import { drizzle } from './drizzle';
import { flyway } from './flyway';
import { golangMigrate } from './golang-migrate';
import { goose } from './goose';
import { hasura } from './hasura';
import { knex } from './knex';
import { kysely } from './kysely';
import { lucid } from './lucid';
import { mikroOrm } from './mikro-orm';
import { nodePgMigrate } from './node-pg-migrate';
import { plainScripts, plainSql } from './plain';
import { pop } from './pop';
import { postgrator } from './postgrator';
import { prisma } from './prisma';
import type { Runner } from './runner';
import type { Packages } from './script/sql-world';
import { sequelize } from './sequelize';
import { sqlMigrate } from './sql-migrate';
import { sqlx } from './sqlx';
import { supabase } from './supabase';
import { typeorm } from './typeorm';

/** Where two are as sure of a folder or a script, the earlier one has it. */
export const RUNNERS: readonly Runner[] = [
  knex,
  lucid,
  mikroOrm,
  sequelize,
  typeorm,
  goose,
  dbmate,
  sqlMigrate,
  postgrator,
  nodePgMigrate,
  kysely,
  flyway,
  hasura,
  diesel,
  drizzle,
  prisma,
  atlas,
  supabase,
  sqlx,
  pop,
  golangMigrate,
  plainScripts,
  dbMigrate,
  plainSql,
];

export const RUNNER_NAMES = RUNNERS.map(({ name }) => name).sort();

/** A script may import any tool's packages, whichever tool runs it. */
export const PACKAGES: Packages = new Map(
  RUNNERS.flatMap(({ scripts }) => [...(scripts?.packages ?? [])]),
);
