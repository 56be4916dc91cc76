import type { Machine } from '../../js/machine';
import { entriesOf, getMember } from '../../js/members';
import { isStr, plain, splice } from '../../js/text';
import {
  namespace,
  Native,
  Obj,
  toPlain,
  unknown,
  type NativeCode,
  type Value,
} from '../../js/values';
import type { Invocation } from '../runner';
import { sendArgument, sqlArgument, withStatement } from '../script/carriers';
import { finished, literalOf } from '../script/client';
import { Handle } from '../script/handle';
import { serverOf } from '../script/server';
import { quoteIdentifier } from '../script/sql-shape';
import { RUNNERS_TRANSACTION } from '../script/transaction-ids';
import { tableNamed, UnreadBuilder } from '../script/unread-builder';

const ON_TABLE = /Table$|Columns?$|Constraint$|Index$|MaterializedView$/;

/** `pgm.sql` puts its arguments in for `{name}`: strings and names as identifiers. */
function fill(m: Machine, sql: Value, values: Value): Value {
  if (!isStr(sql) || !(values instanceof Obj)) return sql;
  const given = new Map(entriesOf(m, values));
  const edits = [...plain(sql).matchAll(/\{(\w+)\}/g)].flatMap(
    ({ 0: written, 1: name = '', index }) => {
      if (!given.has(name)) return [];
      const value = given.get(name);
      const [identifier] = tableNamed(m, value);
      const code =
        value instanceof Obj && value.props.has('literal') && getMember(m, value, 'value');
      const text = code
        ? toPlain(code, m)
        : (identifier?.split('.').map(quoteIdentifier).join('.') ?? literalOf(value));
      return [{ start: index, end: index + written.length, text }];
    },
  );
  return splice(sql, edits);
}

/** `pgm.db` runs while `up` does, which is before `noTransaction()` ends the runner's transaction. */
const queryAtOnce =
  (isWrapped: boolean): NativeCode =>
  (args, m) => {
    withStatement(m, sqlArgument(m, args[0]), (sql) =>
      serverOf(m).send(sql, isWrapped ? RUNNERS_TRANSACTION : undefined),
    );
    return finished(m, args.slice(1));
  };

export function invokeWithBuilder(wraps = true): Invocation {
  const unread = new UnreadBuilder("node-pg-migrate's builder");
  const pgm: Handle = new Handle(
    '`pgm`',
    {
      sql: ([sql, values], m) => void sendArgument(m, fill(m, sql, values)),
      db: namespace({ query: queryAtOnce(wraps), select: queryAtOnce(wraps) }),
      func: ([value]) =>
        new Obj([
          ['literal', true],
          ['value', value],
        ]),
      noTransaction: () => {
        invocation.transaction = false;
        return pgm;
      },
    },
    (name, args, m) => {
      unread.note(m, ...(ON_TABLE.test(name) ? args.slice(0, name === 'renameTable' ? 2 : 1) : []));
      return undefined;
    },
  );
  const invocation: Invocation = {
    args: [pgm, new Native(() => unknown)],
    finish: (m) => unread.report(m),
  };
  return invocation;
}
