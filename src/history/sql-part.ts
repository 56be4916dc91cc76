/** The text of a .sql migration's up or down part. All else is blanked, so that offsets stay as they are. */
import path from 'node:path';
import type { Part, Runner } from '../runners/runner';
import { upPart } from '../runners/sql-parts';
import type { Files } from '../source/files';
import { wholeFile, type SqlText } from '../source/sql-text';

/** The file beside a .sql migration that undoes it, if there is one. */
function downFileOf(file: string, files: Files): string | undefined {
  const name = path.basename(file);
  const names = [
    name.replace(/(?<![a-z])up(?=\.sql$)/i, 'down'),
    name.replace(/\.do\./, '.undo.'),
    name.replace(/^V(?=\d)/, 'U'),
  ];
  return names
    .filter((each) => each !== name)
    .map((each) => path.join(path.dirname(file), each))
    .find((each) => files.read(each) !== undefined);
}

export function sqlPartOf(
  { file, text }: { file: string; text: string },
  { sql = {} }: Runner,
  part: Part,
  files: Files,
): SqlText {
  if (part === 'up') return wholeFile(file, upPart(text, sql));
  const downFile = downFileOf(file, files);
  if (downFile) return wholeFile(downFile, files.read(downFile) ?? '');
  const down = (sql.downParts?.(text) ?? []).reduce(
    // Without its marker, which in an up part would put what follows it in doubt.
    (before, { start, end }) =>
      before.padEnd(start) +
      text.slice(start, end).replace(/^\s*--.*/, (marker) => ' '.repeat(marker.length)),
    '',
  );
  return wholeFile(file, down);
}
