import { Synonyms } from '../../js/text';
import { knownString, Unknown, type Value } from '../../js/values';

const ELSEWHERE =
  /^(?:sqlite3?|better-sqlite3|mysql2?|mariadb|mssql|oracle(?:db)?|redshift|cockroachdb|test|development)$/;

/** The configured client. It answers to each name of PostgreSQL, as any may be the one in use. */
export const DIALECT = new Synonyms(['pg', 'postgres', 'postgresql']);

/** Settles a comparison with the name of a dialect or environment: PostgreSQL, in production. */
export function matchesTarget(subject: Value, other: Value): boolean | undefined {
  if (subject !== DIALECT && !(subject instanceof Unknown)) return undefined;
  const name = knownString(other) ?? '';
  if (DIALECT.spellings.includes(name)) return true;
  if (name === 'production') return subject !== DIALECT;
  return ELSEWHERE.test(name) ? false : undefined;
}
