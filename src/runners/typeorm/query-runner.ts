import type { Machine } from '../../js/machine';
import { getMember } from '../../js/members';
import { toPromise } from '../../js/promises';
import {
  Getter,
  knownString,
  namespace,
  Native,
  record,
  unknown,
  withFunctions,
  type NativeCode,
  type Obj,
  type Value,
} from '../../js/values';
import type { SenderFault } from '../../source/sql-text';
import type { Given, Invocation } from '../runner';
import { withStatement } from '../script/carriers';
import { query } from '../script/client';
import { Handle } from '../script/handle';
import { reportMethod } from '../script/named-tables';
import { nameOf, sendTranslated } from '../script/options';
import { serverOf } from '../script/server';
import { typeormMethod } from './builder';

const CHANGES_SCHEMA = /^(?:create|drop|add|change|rename|update)(?!View|Database|TableComment)/;

/** `new Table({ name })` and its kin, each of which stands for the options it is given. */
export function typeormPackage(): Value {
  const options = ([given]: Value[]): Value => given;
  const kinds = ['', 'Column', 'Index', 'ForeignKey', 'Unique', 'Check', 'Exclusion'];
  return namespace(Object.fromEntries(kinds.map((kind) => [`Table${kind}`, options])));
}

function exists(m: Machine, name: Value, column?: Value): Value {
  const [table, schema] = knownString(name)?.split('.').reverse() ?? [];
  const columnName = knownString(column);
  if (table === undefined || (column !== undefined && columnName === undefined)) return unknown;
  return serverOf(m).has(table, columnName, schema) ?? unknown;
}

/** The first statement carries the report, as nothing of the migration runs. */
function refusedQuery(fault: SenderFault): NativeCode {
  const faults = [fault];
  return (args, m) => {
    withStatement(m, args[0], (sql) => serverOf(m).send(sql, undefined, faults.pop()));
    return toPromise(m, unknown);
  };
}

export function invokeWithQueryRunner(
  m: Machine,
  migration: Obj,
  { transaction: wraps = true, fault }: Given,
): Invocation {
  const transaction = getMember(m, migration, 'transaction');
  const options = withFunctions(record({ type: 'postgres' }), {});
  const driver = withFunctions(record({ options }), {});
  const connection = withFunctions(record({ options, driver }), { query });
  const own = typeof transaction === 'boolean' ? transaction : undefined;
  // A transaction that starts inside another is a savepoint, and releasing it commits nothing.
  let depth = Number(own ?? wraps);
  const control = (statement: string, by: 1 | -1): Native =>
    new Native(() => {
      if (depth === (by > 0 ? 0 : 1)) serverOf(m).sendGenerated(statement, m.span);
      depth = Math.max(0, depth + by);
      return toPromise(m, undefined);
    });
  const queryRunner = new Handle(
    'the query runner',
    {
      query: fault ? refusedQuery(fault) : query,
      connection,
      dataSource: connection,
      manager: withFunctions(record({ connection }), { query }),
      isTransactionActive: new Getter(() => depth > 0),
      startTransaction: control('BEGIN', 1),
      commitTransaction: control('COMMIT', -1),
      hasTable: ([table], m) => toPromise(m, exists(m, table)),
      hasColumn: ([table, column], m) => toPromise(m, exists(m, table, column)),
      // The rest of the table is unknown, but its name tells what a later builder call is about.
      getTable: ([name], m) =>
        toPromise(m, exists(m, name) === false ? undefined : withFunctions(record({ name }), {})),
    },
    (name, args, m) => {
      const skipped =
        name === 'createTable' && args[1] === true && exists(m, nameOf(m, args[0])) === true;
      if (!skipped && !sendTranslated(m, typeormMethod(name), args) && CHANGES_SCHEMA.test(name)) {
        reportMethod(m, "TypeORM's", name, args[0]);
      }
      return toPromise(m, unknown);
    },
  );
  return {
    args: [queryRunner],
    transaction: own,
  };
}
