/** Cutting a builder's SQL into clauses, so that each can be tied to the call or property that caused it. */
import type { Machine } from '../../js/machine';
import { entriesOf } from '../../js/members';
import { dottedName } from '../../js/syntax';
import { Text } from '../../js/text';
import { Obj, type Value } from '../../js/values';
import type { Span } from '../../source/sql-text';
import { splitSql } from '../../sql/split';

const NAME = String.raw`"(?:[^"]|"")*"`;
const HEAD = new RegExp(
  String.raw`^(?:create (?:\w+ )?table (?:if not exists )?${NAME}(?:\.${NAME})* \(|alter table ${NAME}(?:\.${NAME})*\s)`,
  'i',
);
const COLUMN = new RegExp(`^(?:add column )?${NAME}`);
const PUNCTUATION = /"[^"]*"|'[^']*'|[(),[\]]/g;

interface Clause {
  start: number;
  end: number;
  /** The same whether its chain is compiled alone or with the others. */
  key: string;
}

/** The definitions of a CREATE TABLE, the sub-commands of an ALTER TABLE, or else the statement. */
export function clausesOf(sql: string): Clause[] {
  const head = HEAD.exec(sql)?.[0].length;
  if (head === undefined) return [{ start: 0, end: sql.length, key: sql }];
  const clauses: Clause[] = [];
  let start = head;
  const close = (end: number): void => {
    const text = sql.slice(start, end).trimStart();
    // A column's type may depend on other chains, and a check's number on those before it.
    const key = COLUMN.exec(text)?.[0] ?? text.replace(/_\d+ check\(/, ' check(');
    if (text) clauses.push({ start: end - text.length, end, key });
    start = end + 1;
  };
  let depth = 0;
  for (const { 0: mark, index } of sql.matchAll(PUNCTUATION)) {
    if (index < head) continue;
    if (mark === '(' || mark === '[') depth++;
    else if (mark === ',' && depth === 0) close(index);
    else if ((mark === ')' || mark === ']') && --depth < 0) {
      close(index);
      return clauses;
    }
  }
  close(sql.length);
  return clauses;
}

/** A tool may change the case of a name, or put underscores in it. */
const loosely = (name: string): string => name.replace(/[_"]/g, '').toLowerCase();

/** Ties each clause to the place of the first name in it that has one, and the rest to `whole`. */
export function locatedByName(sql: string, places: Iterable<[string, Span]>, whole: Span): Text {
  const byName = new Map([...places].map(([name, span]) => [loosely(name), span]));
  const names = new RegExp(NAME, 'g');
  const segments = splitSql(sql).pieces.flatMap((piece) => {
    const statement = sql.slice(piece.start, piece.end);
    const isCut = HEAD.test(statement);
    return clausesOf(statement).map(({ start, end }) => {
      const found = isCut ? statement.slice(start, end).match(names) : null;
      const source = found?.map((name) => byName.get(loosely(name))).find(Boolean) ?? whole;
      return { start: piece.start + start, end: piece.start + end, source, verbatim: false };
    });
  });
  return new Text(sql, segments);
}

/** Where the properties of an argument of the current call are written: in the call, or else by themselves. */
export function placesOf(m: Machine, object: Value, position: number): [string, Span][] {
  const argument = m.site?.type === 'CallExpression' ? m.site.arguments[position] : undefined;
  const written = new Map(
    (argument?.type === 'ObjectExpression' ? argument.properties : []).flatMap((property) => {
      if (property.type !== 'Property' || property.computed) return [];
      const { key } = property;
      return [[key.type === 'Literal' ? String(key.value) : dottedName(key), property] as const];
    }),
  );
  return entriesOf(m, object).flatMap(([name, value]) => {
    const node = written.get(name) ?? (value instanceof Obj ? value.literal : undefined);
    return node ? [[name, m.spanOf(node)] as [string, Span]] : [];
  });
}
