/** Syntax errors in PL/pgSQL, which the server compiles when a function is created or a block is run. */
import { isHidden } from '../placeholders';
import { parsePlpgsql } from '../postgres-parser';
import { fault, type Demand } from './model';

/** Without a catalog the compiler also fails on valid code, but then with other messages. */
const SYNTAX_ERROR =
  /^(syntax error at (or near "[\w;(),]|end of input)|missing "\w+" at end of SQL|mismatched paren)/;
/** Placeholders, a row type, and keywords that an older server takes as names. */
const UNSURE =
  /%\w|[@{]\w|\s:['"\w]|\bjson_(table|value|query|exists|array|object|scalar)\b|\bsystem_user\b/i;

export function bodyFaults(statement: string): Demand[] {
  if (isHidden(statement)) return [];
  const parsed = parsePlpgsql(statement);
  if (!('error' in parsed) || !SYNTAX_ERROR.test(parsed.error) || UNSURE.test(statement)) return [];
  return [fault(`its PL/pgSQL has a mistake: ${parsed.error.slice(0, 120)}`)];
}
