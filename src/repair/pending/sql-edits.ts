/** Edits to SQL as text: in a .sql file, or in a script's string. */
import { withTimeouts } from '../../runners/writing/sql-text';
import { insert, remove, type Replacement } from '../../source/replacements';
import type { Sent } from '../../history/clauses';
import type { Wanted } from './wanted';

/** A comment that a runner or a linter reads, and that belongs to the file rather than to the next statement. */
const DIRECTIVE =
  /^--(?:\s*\+|>|\s*[\w-]+:\S|\s*no-transaction|[\s-]*(?:up|down)(?:\s+migration.*)?[\s-]*$|-- create above|\s*eslint-(?:dis|en)able\s)/i;

/** With the comment lines above it, its semicolon, and the rest of its line if that holds no other statement. */
export function removalOf(text: string, { start, end }: Sent, separator = ''): Replacement {
  const mark = separator && String.raw`(?:\s*${separator})?`;
  const rest = new RegExp(String.raw`(?:\s*;)?${mark}[ \t]*(?:--.*)?(\r?\n)?`, 'y');
  rest.lastIndex = end;
  const [after = '', lineEnd] = rest.exec(text) ?? [];
  const lines = text.slice(0, start).split('\n');
  const own = lines.pop() ?? '';
  if (own.trim() !== '') return remove(start, end + after.length);

  let from = start - own.length;
  for (const line of lines.reverse()) {
    if (!/^\s*--/.test(line) || DIRECTIVE.test(line.trim())) break;
    from -= line.length + 1;
  }
  // Of the blank lines on both sides, one is enough.
  const blank = /(?:^|\n[ \t\r]*\n)$/.test(text.slice(Math.max(0, from - 80), from))
    ? /^[ \t\r]*\n/.exec(text.slice(end + after.length, end + after.length + 80))?.[0]
    : '';
  const to = end + after.length + ((lineEnd && blank?.length) || 0);
  return remove(lineEnd ? from : Math.max(0, from - 1), to);
}

/** `text` is the whole file, in which the statements have their offsets. */
export function sqlFileEdits(text: string, wanted: Wanted, separator = ''): Replacement[] {
  const { statements, kept, trim, additions } = wanted;
  const newLine = text.includes('\r\n') ? '\r\n' : '\n';
  return statements.flatMap((sent): Replacement[] => {
    const added = (side: string) =>
      withTimeouts(
        additions.flatMap((each) =>
          each.anchor === sent && each.side === side ? each.paragraphs : [],
        ),
      ).flatMap((paragraph) => paragraph.statements);
    const [before, after] = [added('before'), added('after')];
    const between = `;${separator}${newLine}`;
    if (kept.has(sent)) {
      return [
        insert(sent.start, before.map((sql) => sql + between).join('')),
        ...trim.editsTo(sent),
        insert(sent.end, after.map((sql) => between + sql).join('')),
      ];
    }
    // Some runners refuse a part with no statement.
    const isLastOfNone = kept.size === 0 && additions.length === 0 && sent === statements.at(-1);
    const instead = isLastOfNone ? ['SELECT 1'] : [...before, ...after];
    return instead.length > 0
      ? [{ start: sent.start, end: sent.end, text: instead.join(between) }]
      : [removalOf(text, sent, separator)];
  });
}
