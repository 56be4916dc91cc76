/** The SQL that a part of a migration sends, with its text. The replay keeps only what that SQL does. */
import path from 'node:path';
import { runScript, type Database, type Runner } from '../runners';
import { isSql } from '../runners/file-names';
import { upPart } from '../runners/sql-parts';
import type { SqlText } from '../source/sql-text';
import type { History } from './history';
import { scriptRunOf } from './reading';

export interface SentSql {
  pieces: SqlText[];
  /** How many things in it can't be read. */
  unread: number;
}

function whole(file: string, text: string): SentSql {
  const span = { file, start: 0, end: text.length };
  const segments = [{ start: 0, end: text.length, source: span, verbatim: true }];
  return { pieces: [{ text, span, segments }], unread: 0 };
}

/** The file beside a .sql migration that undoes it, if there is one. */
export function downFileOf(file: string, { disk }: History): string | undefined {
  const name = path.basename(file);
  const names = [
    name.replace(/(?<![a-z])up(?=\.sql$)/i, 'down'),
    name.replace(/\.do\./, '.undo.'),
    name.replace(/^V(?=\d)/, 'U'),
  ];
  return names
    .map((each) => path.join(path.dirname(file), each))
    .find((each) => each !== file && disk.read(each) !== undefined);
}

function sqlPart(
  history: History,
  file: string,
  text: string,
  runner: Runner,
  part: 'up' | 'down',
) {
  const up = upPart(text, runner.sql ?? {});
  if (part === 'up') return whole(file, up);
  const downFile = downFileOf(file, history);
  if (downFile) return whole(downFile, history.disk.read(downFile) ?? '');
  // All else is blanked, so that offsets stay as they are.
  const down = (runner.sql?.downParts?.(text) ?? []).reduce(
    (before, { start, end }) => before.padEnd(start) + text.slice(start, end),
    '',
  );
  return whole(file, down);
}

/** `text` stands in for the file's own. The questions that `up` asks about the schema get the answers that they got in the history. */
export function sentBy(
  history: History,
  { file, runner }: { file: string; runner: Runner },
  text: string,
  part: 'up' | 'down',
): SentSql {
  if (isSql(file)) return sqlPart(history, file, text, runner, part);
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
        segments: sql.segments.filter(({ source }) => source.file === file),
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
