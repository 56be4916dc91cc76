import { plain, Text, type Str } from './text';
import { knownString, Unknown, type Value } from './values';

const POSTGRES = ['pg', 'postgres', 'postgresql'];
const ELSEWHERE =
  /^(?:sqlite3?|better-sqlite3|mysql2?|mariadb|mssql|oracle(?:db)?|redshift|cockroachdb|test|development)$/;

/** The configured client. It answers to each name of PostgreSQL, as any may be the one in use. */
export const DIALECT = new Text('pg', []);

export const spellings = (value: Str): string[] => (value === DIALECT ? POSTGRES : [plain(value)]);

/** Settles a comparison with the name of a dialect or environment: PostgreSQL, in production. */
export function matchesTarget(subject: Value, other: Value): boolean | undefined {
  if (subject !== DIALECT && !(subject instanceof Unknown)) return undefined;
  const name = knownString(other) ?? '';
  if (POSTGRES.includes(name)) return true;
  if (name === 'production') return subject !== DIALECT;
  return ELSEWHERE.test(name) ? false : undefined;
}
