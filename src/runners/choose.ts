import { call } from '../js/functions';
import { globalValue } from '../js/library/globals';
import type { Machine } from '../js/machine';
import { getMember } from '../js/members';
import { namesIn } from '../js/patterns';
import { Closure, isFunction, Obj, record, unknown, type Value } from '../js/values';
import { dbMigrate, dbMigratePackage } from './db-migrate/connection';
import { Connection, KNEX_PACKAGES } from './knex/connection';
import { snakeCase } from './knex/identifier-case';
import { knexConfigFor } from './knex/knexfile';
import { nodePgMigrate } from './node-pg-migrate/pgm';
import { addQueueingMethods, kysely, plainClient, sequelize } from './other-tools';
import type { Runner } from './script/handle';
import { serverOf } from './script/server';
import type { Packages } from './script/sql-world';
import { typeorm, typeormPackage } from './typeorm/query-runner';

function knex(m: Machine, migration: Obj): Runner {
  const config = knexConfigFor(m.files, m.file);
  const own = getMember(m, getMember(m, migration, 'config'), 'transaction');
  const shared = config.disableTransactions === undefined ? undefined : !config.disableTransactions;
  const transaction = typeof own === 'boolean' ? own : shared;
  const forced = serverOf(m).options.snakeCase ? (name: string) => snakeCase(name) : undefined;
  const mapIdentifier = serverOf(m).options.snakeCase === undefined ? config.mapIdentifier : forced;
  return {
    facts: { runner: 'knex', ...(transaction !== undefined && { transaction }) },
    // Before version 0.18 Knex also passed its promise library.
    args: [new Connection({ mapIdentifier }), globalValue(m, 'Promise')],
  };
}

const imports = (text: string, name: string): boolean =>
  new RegExp(String.raw`(?:from|require|import)\s*\(?['"]${name}['"/]`).test(text);

/** Tells the tool by what `up` calls its parameters, what it calls on them, and the imports. */
export function chooseRunner(m: Machine, migration: Obj, up: Value, isInstance: boolean): Runner {
  const closure = up instanceof Closure ? up : undefined;
  const text = closure && !closure.scope.source.main ? m.text + closure.scope.source.text : m.text;
  const [first = [], second = []] = closure?.node.params.map(namesIn) ?? [];
  const handle = first.join('|').replaceAll('$', '\\$');
  const uses = (members: string): boolean =>
    handle !== '' &&
    new RegExp(String.raw`(?<![\w$.])(?:${handle})\s*\.\s*(?:${members})\b`).test(text);
  const named = (pattern: RegExp): boolean => first.some((name) => pattern.test(name));

  if (named(/^knex$/i)) return knex(m, migration);
  if (/\bthis\.addSql\b/.test(text)) {
    addQueueingMethods(migration);
    return plainClient();
  }
  if (
    named(/^queryInterface$/) ||
    uses('sequelize|getQueryInterface') ||
    /^Sequelize$|^DataTypes$/.test(second[0] ?? '')
  ) {
    return sequelize();
  }
  if (named(/^_?queryRunner$/) || imports(text, 'typeorm') || (isInstance && uses('query'))) {
    return typeorm(getMember(m, migration, 'transaction'));
  }
  if (named(/^_?pgm$/) || imports(text, 'node-pg-migrate') || migration.props.has('shorthands')) {
    return nodePgMigrate();
  }
  if (imports(text, 'kysely') || (uses('schema') && /\.execute\(\)/.test(text))) return kysely();
  if (imports(text, 'sequelize')) return sequelize();
  const takesCallback = /^_?(?:cb|callback|done|next)$/.test(second[0] ?? '');
  if (uses('query|none|unsafe|execute|exec') && !uses('raw|schema|runSql')) return plainClient();
  if (
    takesCallback ||
    migration.props.has('_meta') ||
    uses(
      'runSql|createTable|dropTable|renameTable|(?:add|remove|rename|change)(?:Column|Index|ForeignKey)',
    )
  ) {
    const setup = getMember(m, migration, 'setup');
    const options = record({ dbmigrate: dbMigratePackage(), Promise: globalValue(m, 'Promise') });
    options.rest = unknown;
    if (isFunction(setup)) call(m, setup, [options, unknown]);
    return dbMigrate();
  }
  const isPlain =
    named(/^(?:sql|client|pool|context)$/) ||
    (handle === '' && /\.query\(|\bsql`|\/\*\s*sql/i.test(text));
  return isPlain && !uses('raw|schema') ? plainClient() : knex(m, migration);
}

export const PACKAGES: Packages = new Map([
  ...KNEX_PACKAGES,
  ['typeorm', typeormPackage],
  ['db-migrate', dbMigratePackage],
]);
