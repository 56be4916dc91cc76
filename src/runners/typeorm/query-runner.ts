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
  Obj,
  type Value,
} from '../../js/values';
import type { Given, Invocation } from '../runner';
import { query } from '../script/client';
import { Handle } from '../script/handle';
import { reportMethod } from '../script/named-tables';
import { nameOf, sendTranslated } from '../script/options';
import { serverOf } from '../script/server';
import { typeormMethod } from './builder';
import { OVERRIDE } from './mode';
import { clonable, loadedTable } from './tables';

const CHANGES_SCHEMA =
  /^(?:create|drop|add|change|rename|update|alter|modify|remove|delete)(?!View|Database|TableComment)/;

/** `new Table({ name })` and its kin, each of which stands for the options it is given. */
export function typeormPackage(): Value {
  const options = ([given]: Value[]): Value => given;
  const kinds = ['', 'Index', 'ForeignKey', 'Unique', 'Check', 'Exclusion'];
  return namespace({
    ...Object.fromEntries(kinds.map((kind) => [`Table${kind}`, options])),
    TableColumn: ([given]) => (given instanceof Obj ? clonable(given) : given),
  });
}

function exists(m: Machine, name: Value, column?: Value): Value {
  const [table, schema] = knownString(name)?.split('.').reverse() ?? [];
  const columnName = knownString(column);
  if (table === undefined || (column !== undefined && columnName === undefined)) return unknown;
  return serverOf(m).has(table, columnName, schema) ?? unknown;
}

export function invokeWithQueryRunner(
  m: Machine,
  migration: Obj,
  { transaction: wraps = true, fault }: Given,
): Invocation {
  const override = fault && OVERRIDE.exec(m.text);
  if (override) {
    const end = override.index + override[0].length;
    serverOf(m).fail(m.spanOf({ start: end - override[0].trimStart().length, end }), fault);
  }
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
      query,
      connection,
      dataSource: connection,
      manager: withFunctions(record({ connection }), { query }),
      isTransactionActive: new Getter(() => depth > 0),
      startTransaction: control('BEGIN', 1),
      commitTransaction: control('COMMIT', -1),
      hasTable: ([table], m) => toPromise(m, exists(m, table)),
      hasColumn: ([table, column], m) => toPromise(m, exists(m, table, column)),
      getTable: ([name], m) =>
        toPromise(m, exists(m, name) === false ? undefined : loadedTable(m, name)),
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
