/** Every column that a query names, and where in its text. */
import { UNKNOWN } from '../source/sql-text';
import { tokensOf, tokenValue } from './lexer';
import { parseStatement } from './postgres-parser';
import type { Source } from './query';
import { readQuery } from './read-query';

export interface NamedColumn {
  column: string;
  /** Where the name is looked for: the innermost query's sources first. */
  scopes: Source[][];
  start: number;
  end: number;
}

/** The columns that a query names, with their places. A statement that is no query, or doesn't parse, has none. */
export function namedColumns(sql: string): NamedColumn[] {
  const parsed = parseStatement(sql);
  const node = 'node' in parsed ? parsed.node : undefined;
  if (!node || !/^(?:Select|Insert|Update|Delete)Stmt$/.test(Object.keys(node).join())) return [];
  // Interpolated text may hold joins, or give a result column the name that ORDER BY uses.
  const hidesNames = new RegExp(String.raw`${UNKNOWN}[^]*\b(?:order|group)\s+by\b`, 'i').exec(sql);
  const sorting = hidesNames ? hidesNames.index + hidesNames[0].length : Infinity;
  const bytes = Buffer.from(sql);
  const { columns, targets } = readQuery(node).references;
  return [...columns, ...targets].flatMap(({ column, scopes, location, qualified }) => {
    if (column === undefined) return [];
    const from =
      location === undefined
        ? Math.max(0, sql.search(/\busing\s*\(/i))
        : bytes.toString('utf8', 0, location).length;
    // In brackets, it is written to be part of another query, whose columns it sees.
    const mayBeOther =
      from > sorting ||
      sql.startsWith('(') ||
      scopes.flat().some(({ alias }) => alias?.includes(UNKNOWN));
    if (!qualified && mayBeOther) return [];
    for (const token of tokensOf(sql, from)) {
      const isName = tokenValue(sql, token) === column && sql[token.end] !== '.';
      if (isName) return [{ column, scopes, start: token.start, end: token.end }];
    }
    return [];
  });
}
