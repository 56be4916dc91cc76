import type { Segment, Span } from '../../source/sql-text';

const NAME = String.raw`"(?:[^"]|"")*"`;
const HEAD = new RegExp(
  String.raw`^(?:create table (?:if not exists )?${NAME}(?:\.${NAME})* \(|alter table ${NAME}(?:\.${NAME})* )`,
);
const COLUMN = new RegExp(`^(?:add column )?${NAME}`);
const PUNCTUATION = /"[^"]*"|'[^']*'|[(),[\]]/g;

const createsTable = (sql: string): boolean => sql.startsWith('create table ');

interface Clause {
  start: number;
  end: number;
  /** The same whether its chain is compiled alone or with the others. */
  key: string;
}

/** The definitions of a CREATE TABLE, the sub-commands of an ALTER TABLE, or else the statement. */
function clausesOf(sql: string): Clause[] {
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

/**
 * Ties each clause of a table's statements to the chain that caused it. Knex doesn't tell, so each
 * chain has also been compiled alone, and a clause belongs to the chain that gives the same one.
 */
export function attribute(
  statements: string[],
  chains: { span: Span; alone: string[] }[],
): Segment[][] {
  const [only] = chains;
  if (only && chains.length === 1 && !statements.some(createsTable)) {
    return statements.map((sql) => [
      { start: 0, end: sql.length, source: only.span, verbatim: false },
    ]);
  }
  const causes = new Map<string, Span[]>();
  for (const { span, alone } of chains) {
    for (const { key } of alone.flatMap(clausesOf)) {
      causes.set(key, (causes.get(key) ?? []).concat(span));
    }
  }
  return statements.map((sql) => {
    const clauses = clausesOf(sql);
    const segments = clauses.flatMap(({ start, end, key }) => {
      const source = key.startsWith('like ') ? undefined : causes.get(key)?.shift();
      return source ? [{ start, end, source, verbatim: false }] : [];
    });
    const [first] = segments;
    const oneCause =
      first &&
      segments.length === clauses.length &&
      segments.every(({ source }) => source === first.source);
    return oneCause && !createsTable(sql) ? [{ ...first, start: 0, end: sql.length }] : segments;
  });
}
