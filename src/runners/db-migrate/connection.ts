import { call } from '../../js/functions';
import { globalValue } from '../../js/library/globals';
import type { Machine } from '../../js/machine';
import { getMember } from '../../js/members';
import { isStr, plain } from '../../js/text';
import {
  isFunction,
  namespace,
  Native,
  record,
  unknown,
  withFunctions,
  type NativeCode,
  type Obj,
  type Value,
} from '../../js/values';
import type { Invocation } from '../runner';
import { finished, query, queryWith } from '../script/client';
import { Handle } from '../script/handle';
import { reportMethod } from '../script/named-tables';
import { sendTranslated } from '../script/options';
import { isStatement } from '../script/sql-shape';
import { DB_MIGRATE_METHODS } from './builder';

const TYPE_NAMES = {
  CHAR: 'char',
  STRING: 'string',
  TEXT: 'text',
  SMALLINT: 'smallint',
  BIGINT: 'bigint',
  INTEGER: 'int',
  SMALL_INTEGER: 'smallint',
  BIG_INTEGER: 'bigint',
  REAL: 'real',
  DATE: 'date',
  DATE_TIME: 'datetime',
  TIME: 'time',
  BLOB: 'blob',
  TIMESTAMP: 'timestamp',
  BINARY: 'binary',
  BOOLEAN: 'boolean',
  DECIMAL: 'decimal',
};

/** Methods that change no table, key or index. */
const HARMLESS = /^(?:update|close|checkDBMS|escape\w*|(?:start|end)Migration|\w+Sequence)$/;

export const dbMigratePackage = (): Value =>
  withFunctions(record({ dataType: record(TYPE_NAMES) }), {});

export function invokeWithDriver(m: Machine, migration: Obj): Invocation {
  const setup = getMember(m, migration, 'setup');
  const options = record({ dbmigrate: dbMigratePackage(), Promise: globalValue(m, 'Promise') });
  options.rest = unknown;
  if (isFunction(setup)) call(m, setup, [options, unknown]);

  const runSql: NativeCode = (args, m) => queryWith(m, args, args[1]);
  const db = new Handle(
    "db-migrate's `db`",
    { runSql, all: runSql, connection: namespace({ query }), log: unknown },
    (method, args, m) => {
      const given = args.filter((arg) => !isFunction(arg));
      if (!sendTranslated(m, DB_MIGRATE_METHODS.get(method), given) && !HARMLESS.test(method)) {
        // Projects add methods of their own, mostly to send SQL.
        if (isStr(args[0]) && isStatement(plain(args[0]))) return runSql(args, m, undefined);
        reportMethod(m, "db-migrate's", method, args[0]);
      }
      return finished(m, args);
    },
  );
  return { args: [db, new Native(() => undefined)] };
}
