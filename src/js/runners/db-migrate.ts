import {
  namespace,
  Native,
  record,
  unknown,
  withFunctions,
  type NativeCode,
  type Value,
} from '../values';
import { finished, query, queryWith } from './client';
import { translate } from './db-migrate-builder';
import { Handle, type Runner } from './runner';
import { UnreadBuilder } from './unread-builder';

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

export const dbMigratePackage = (): Value =>
  withFunctions(record({ dataType: record(TYPE_NAMES) }), {});

export function dbMigrate(): Runner {
  const unread = new UnreadBuilder("a part of db-migrate's builder");
  const runSql: NativeCode = (args, m) => queryWith(m, args, args[1]);
  const db = new Handle(
    "db-migrate's `db`",
    { runSql, all: runSql, connection: namespace({ query }), log: unknown },
    (method, args, m) => {
      const statements = translate(m, method, args);
      if (!statements) unread.note(m, args[0]);
      for (const text of statements ?? []) m.sendGenerated(text, m.headSpan);
      return finished(m, args);
    },
  );
  return { facts: { runner: 'db-migrate' }, args: [db, new Native(() => undefined)], unread };
}
