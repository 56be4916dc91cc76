import type { Step } from '../catalog';
import { isSql } from '../history/file-names';
import type { Migration } from '../history/migration';
import type { Analysis } from '../plugin/analysis';
import type { Origin } from '../source/sql-text';
import { isPlaceholder } from '../sql/placeholders';

export interface Replacement {
  start: number;
  end: number;
  text: string;
}

/** Undefined stands for "no edit is certain to be right". */
export type Replacements = Replacement[] | undefined;

export const insert = (at: number, text: string): Replacement => ({ start: at, end: at, text });

/** The file and migration in which an edit is to be made. */
export class Place {
  readonly text: string;
  readonly isSqlFile: boolean;

  constructor(
    readonly analysis: Analysis,
    readonly migration: Migration,
  ) {
    this.text = analysis.text;
    this.isSqlFile = isSql(analysis.file);
  }

  /** The file's line end, then the indentation of the line that holds the offset. */
  newLineAs(offset: number): string {
    const line = this.text.slice(this.text.lastIndexOf('\n', offset - 1) + 1, offset);
    return (this.text.includes('\r\n') ? '\r\n' : '\n') + (/^[ \t]*/.exec(line)?.[0] ?? '');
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
    const match = written === undefined ? null : pattern.exec(written);
    if (!match) return undefined;
    const start = origin.start + match.index;
    return [{ start, end: start + match[0].length, text: match[0].replace(pattern, by) }];
  }

  /** Whether SQL can be put inside the SQL that is there, with no need for escapes. */
  takes(sql: string): boolean {
    return !isPlaceholder(sql) && (this.isSqlFile || /^[\w ]*$/.test(sql));
  }
}
