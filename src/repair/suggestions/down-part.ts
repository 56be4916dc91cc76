/** In some runners, the way out of the transaction takes the down part along. */
import { runScript } from '../../runners';
import { NO_DATABASE } from '../../runners/script/database';
import type { SqlText } from '../../source/sql-text';
import { isConcurrent } from '../../sql/operations';
import { readSql } from '../../sql/read-sql';
import type { Place } from './place';

/** What it sends. Undefined where that can't be told. */
function downPart({ analysis, migration: { runner }, isSqlFile }: Place): SqlText[] | undefined {
  const { file, text, files, settings } = analysis;
  if (isSqlFile) {
    return (runner.sql?.downParts?.(text) ?? []).map(({ start, end }) => ({
      text: text.slice(start, end),
      span: { file, start, end },
      segments: [],
    }));
  }
  let sent: SqlText[] | undefined = [];
  const database = {
    ...NO_DATABASE,
    execute: (sql: SqlText) => void sent?.push(sql),
    unreadable: () => void (sent = undefined),
  };
  runScript(file, text, database, files, { ...settings, runner, entry: 'down' });
  return sent;
}

/** Whether it has statements that must pass or fail together, or one that needs a transaction. */
export function downNeedsTransaction(place: Place): boolean {
  const statements = downPart(place)
    ?.flatMap((sql) => readSql(sql, place.analysis.settings.placeholders))
    .filter(({ operations }) => !operations.some(isConcurrent));
  if (!statements || statements.length > 1) return true;
  return statements.some(({ operations }) =>
    operations.some(({ kind }) => /^(lock|unreadable|setLockTimeout)$/.test(kind)),
  );
}
