import { tokensOf } from '../../sql/lexer';

const KEYWORDS = new Set(
  `action add alter and asc cascade check column concurrently constraint create default deferrable
  deferred delete desc drop exists foreign if immediate in include index initially is key no not null
  on or primary references restrict set table unique update using where`.split(/\s+/),
);

/** Compilers write keywords in lower case, and people don't. */
export function capitalised(sql: string): string {
  let result = '';
  for (const { start, end } of tokensOf(sql)) {
    const word = sql.slice(start, end);
    result += sql.slice(result.length, start) + (KEYWORDS.has(word) ? word.toUpperCase() : word);
  }
  return result;
}
