import type { Machine } from '../../js/machine';
import { entriesOf, getMember } from '../../js/members';
import { isStr, plain, splice } from '../../js/text';
import { namespace, Native, Obj, toPlain, unknown, type Value } from '../../js/values';
import type { Invocation } from '../runner';
import { sendArgument } from '../script/carriers';
import { literalOf, query } from '../script/client';
import { Handle } from '../script/handle';
import { quoteIdentifier } from '../script/sql-shape';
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

export function invokeWithBuilder(): Invocation {
  const unread = new UnreadBuilder("node-pg-migrate's builder");
  const pgm: Handle = new Handle(
    '`pgm`',
    {
      sql: ([sql, values], m) => void sendArgument(m, fill(m, sql, values)),
      db: namespace({ query, select: query }),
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
