/** Takes index statements apart as they are written, so that their options and placeholders are kept. */
import { quoteIdentifier } from '../../sql/quote';
import type { IndexSql } from '../actions';
import { outerTokens } from '../../history/clauses';

const tokensIn = (sql: string) => outerTokens(sql, { start: 0, end: sql.length });

/** The schema and dot that a table's name starts with, or nothing. */
export function schemaPrefixOf(table: string): string {
  // A dot within a template's braces is part of the placeholder.
  const masked = table.replace(/\{\{.*?\}\}|\$\{.*?\}/g, (found) => '_'.repeat(found.length));
  return table.slice(0, tokensIn(masked).findLast(({ word }) => word === '.')?.end ?? 0);
}

/** Takes a CREATE INDEX on one line, and the name that the server gives the index. */
export function indexAsWritten(sql: string, chosenName: string): IndexSql {
  const tokens = tokensIn(sql);
  const on = tokens.find(({ word }) => word === 'on') ?? { start: 0, end: 0 };
  const rest = tokens.find(({ word, start }) => start > on.start && /^(using|\()$/.test(word));
  const head = /^create (unique )?index ?(?:concurrently )?(?:if not exists )?(.*?) ?$/i;
  const [, unique, name] = head.exec(sql.slice(0, on.start)) ?? [];
  const table = sql.slice(on.end, rest?.start).trim();
  return {
    name: name || quoteIdentifier(chosenName),
    schemaPrefix: schemaPrefixOf(table.replace(/^only /i, '')),
    table,
    unique: unique !== undefined,
    definition: sql.slice(rest?.start),
  };
}

export function withConcurrently(reindex: string): string {
  return /\bconcurrently\b/i.test(reindex)
    ? reindex.replace(/\b(concurrently) (false|off|0)\b/i, '$1')
    : reindex.replace(/^reindex ?(\([^)]*\) ?)?\w+/i, '$& CONCURRENTLY');
}
