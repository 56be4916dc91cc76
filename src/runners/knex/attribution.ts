import type { Segment, Span } from '../../source/sql-text';
import { clausesOf } from '../script/clauses';

const createsTable = (sql: string): boolean => sql.startsWith('create table ');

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
