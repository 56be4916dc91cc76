/** Where Knex's handling of `?` makes a statement fail. It knows nothing of SQL's own syntax. */
import type { SenderFault } from '../../source/sql-text';
import { tokensOf } from '../../sql/lexer';
import { splitSql } from '../../sql/split';

const TAKES_PARAMETERS = /^\(*\s*(select|insert|update|delete|merge|with|values|call|explain)\b/i;
/** These plan a query, and so take parameters too. */
const FROM_QUERY = /^create\s[^(]*\btable\s[^]*\bas\b/i;
const HOLDS_CODE = /^(do\b|create\s+(or\s+replace\s+)?(function|procedure)\b)/i;

/** Whether a `?` stands outside strings and comments, in the statement or in the code that it holds. */
function hasBareMark(sql: string): boolean {
  return [...tokensOf(sql)].some(({ kind, start, end }) => {
    if (kind === 'symbol') return sql[start] === '?' && sql[start - 1] !== '\\';
    const body = HOLDS_CODE.test(sql) && /^(\$\w*\$)([^]*)\1$/.exec(sql.slice(start, end))?.[2];
    return body ? hasBareMark(body) : false;
  });
}

/** `bindings` is how many positional ones there are, and is missing where the call gives none. */
export function placeholderFault(sql: string, bindings?: number): SenderFault | undefined {
  if (bindings === undefined && !sql.includes('?')) return undefined;
  const statements = splitSql(sql).pieces.map(({ start, end }) => sql.slice(start, end));
  if (bindings === undefined) {
    const statement = statements.findIndex(hasBareMark);
    const problem = 'Knex sends a bare `?` as the parameter $1, whatever it means in SQL';
    const remedy = 'Write an operator as `\\\\?` in the string, or give the bindings.';
    return statement < 0 ? undefined : { statement, problem, remedy };
  }
  const marks = sql.match(/\\\?|\?\??/g)?.filter((mark) => mark !== '\\?') ?? [];
  if (marks.length !== bindings) {
    const problem = `Knex counts ${marks.length} \`?\` in it, strings and comments included, but is given bindings for ${bindings}`;
    return { statement: 0, problem, remedy: 'Write any other as `\\\\?` in the string.' };
  }
  const [only = '', other] = statements;
  if (!marks.includes('?')) return undefined;
  if (other === undefined && (TAKES_PARAMETERS.test(only) || FROM_QUERY.test(only)))
    return undefined;
  return {
    statement: 0,
    problem: `Knex sends a \`?\` as a parameter, which ${other === undefined ? 'this kind of statement' : 'a string of several statements'} can't have`,
    remedy: 'Fill the values in first, with `knex.raw(knex.raw(sql, values).toQuery())`.',
  };
}
