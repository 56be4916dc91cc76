import { tokensOf } from '../../sql/lexer';

const KEYWORDS = new Set(
  `action add alter cascade check constraint create default deferrable deferred delete drop exists
  foreign if immediate index initially key no not null on references restrict set table unique
  update using where`.split(/\s+/),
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
