/** The SQL that a part of a migration sends, with its text. The replay keeps only what that SQL does. */
import { runScript, type Database, type Runner } from '../runners';
import { isSql } from '../runners/file-names';
import type { Part } from '../runners/runner';
import type { SqlText } from '../source/sql-text';
import type { History } from './history';
import { scriptRunOf } from './reading';
import { sqlPartOf } from './sql-part';

export interface SentSql {
  pieces: SqlText[];
  /** How many things in it can't be read. */
  unread: number;
}

/** `text` stands in for the file's own. The questions that `up` asks about the schema get the answers that they got in the history.
 * SQL that a script reads from another file is placed at the call that sends it, unless `withOtherFiles` is set. */
export function sentBy(
  history: History,
  { file, runner }: { file: string; runner: Runner },
  text: string,
  part: Part,
  withOtherFiles = false,
): SentSql {
  if (isSql(file))
    return { pieces: [sqlPartOf({ file, text }, runner, part, history.disk)], unread: 0 };
  const sent: SentSql = { pieces: [], unread: 0 };
  const answers = part === 'up' ? history.answersIn(file) : [];
  const ask = <Answer>(question: string, table: string, column?: string) => {
    const [first, next] = answers.filter(
      (each) => each.question === question && each.name.name === table && each.column === column,
    );
    if (first && next) answers.splice(answers.indexOf(first), 1);
    return first?.answer as Answer | undefined;
  };
  const database: Database = {
    execute(sql) {
      sent.pieces.push({
        ...sql,
        segments: sql.segments.filter(({ source }) => withOtherFiles || source.file === file),
      });
    },
    hasTable: (table) => ask('hasTable', table),
    hasColumn: (table, column) => ask('hasColumn', table, column),
    describeTable: (table) => ask('describeTable', table),
    enumLabels: (type) => ask('enumLabels', type),
    unreadable: () => void sent.unread++,
    fails: () => void sent.unread++,
  };
  const run = scriptRunOf({ runner, given: history.entryOf(file)?.given }, history.settings);
  runScript(file, text, database, history.disk, { ...run, entry: part });
  return sent;
}
