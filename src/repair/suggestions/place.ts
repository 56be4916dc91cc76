import { quotedName, type Site, type Step, type Table } from '../../catalog';
import type { Migration } from '../../history/migration';
import { isSql } from '../../runners/file-names';
import { replaceFirst, type Replacements } from '../../source/replacements';
import type { Origin } from '../../source/sql-text';
import { quoteIdentifier } from '../../sql/quote';
import type { EditedFile } from './edited-file';

/** The file and migration in which an edit is to be made. */
export class Place {
  readonly text: string;
  readonly isSqlFile: boolean;

  constructor(
    readonly analysis: EditedFile,
    readonly migration: Migration,
  ) {
    this.text = analysis.text;
    this.isSqlFile = isSql(analysis.file);
  }

  #lineBefore(offset: number): string {
    return this.text.slice(this.text.lastIndexOf('\n', offset - 1) + 1, offset);
  }

  /** The file's line end, then the indentation of the line that holds the offset. */
  newLineAs(offset: number): string {
    const indentation = /^[ \t]*/.exec(this.#lineBefore(offset))?.[0] ?? '';
    return (this.text.includes('\r\n') ? '\r\n' : '\n') + indentation;
  }

  /** Where to add a line above a statement, so that it keeps its disable comment. */
  above(start: number): number {
    const own = this.#lineBefore(start);
    const lineEnd = start - own.length - 1;
    const previous = lineEnd > 0 && own.trim() === '' ? this.#lineBefore(lineEnd).trimStart() : '';
    return /^(--|\/[/*])\s*eslint-disable-next-line/.test(previous)
      ? lineEnd - previous.length
      : start;
  }

  /** Where to add a line below a statement, so that it keeps the comment beside it. */
  below(end: number): number {
    const comment = this.isSqlFile ? /[ \t]*--.*/y : /[ \t]*\/\/.*/y;
    comment.lastIndex = end;
    return comment.test(this.text) ? comment.lastIndex : end;
  }

  /** What is written there, if that is in this file and is not run a second time by a loop or a helper. */
  written({ file, start, end }: Origin, step: Step): string | undefined {
    const isTwin = (other: Step) =>
      other !== step && !step.batch.generated && other.origin.start === step.origin.start;
    if (file !== this.analysis.file || this.migration.steps.some(isTwin)) return undefined;
    return this.text.slice(start, end);
  }

  /** The same, if it is the SQL itself. */
  sqlAt(origin: Origin, step: Step): string | undefined {
    return origin.verbatim ? this.written(origin, step) : undefined;
  }

  /** Replaces the first match within the origin. */
  replace(origin: Origin, written: string | undefined, pattern: RegExp, by: string): Replacements {
    return written === undefined ? undefined : replaceFirst(written, pattern, by, origin.start);
  }

  /** The table under the names that hold throughout the migration, unless it renames something. */
  tableHere({ id }: Table, site: Site): Table | undefined {
    const { changes, file, tables } = this.migration;
    const renames = changes.some(({ kind }) => kind === 'renameTable' || kind === 'renameColumn');
    return renames || site.step.migration !== file ? undefined : tables.get(id);
  }

  /** A table's name, or that of one of its indexes. Where the file spells out public, so does this. */
  nameOf(table: Table, name = table.name): string {
    const { text } = this;
    const short = quotedName({ ...table, name });
    const isSpeltOut =
      /withSchema\(\s*['"`]public\b/.test(text) ||
      [...text.matchAll(/\bpublic"?\."?([\w$]+)/gi)].some(
        ([, found]) => found?.toLowerCase() === table.name.toLowerCase(),
      );
    return isSpeltOut && short === quoteIdentifier(name) ? `public.${short}` : short;
  }
}
