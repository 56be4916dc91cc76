/** What `fix` has changed in memory, as files to save or as a diff. */
import { createTwoFilesPatch, OMIT_HEADERS } from 'diff';
import { readBytes } from '../../source/read-file';
import { relativePath } from '../paths';
import type { FileChange } from '../save-files';
import type { Fixer } from './fixer';

const BYTE_ORDER_MARK = '\uFEFF';

/** Whether writing the file as UTF-8 would keep the bytes of what isn't edited. */
export function isUtf8(file: string): boolean {
  const bytes = readBytes(file);
  return !('problem' in bytes) && !bytes.includes(0) && Buffer.from(bytes.toString()).equals(bytes);
}

export function changesBy({ originals, history, journals }: Fixer): FileChange[] {
  return [...originals].flatMap(([file, before]) => {
    const text = history.disk.read(file);
    if (text === before) return [];
    const bytes = before === undefined ? undefined : readBytes(file);
    const replaces = bytes && !('problem' in bytes) ? bytes : undefined;
    const mark = replaces?.toString().startsWith(BYTE_ORDER_MARK) ? BYTE_ORDER_MARK : '';
    // The save stops if the file is no longer what was read.
    const expected = before === undefined ? undefined : Buffer.from(mark + before);
    return {
      file,
      text: text === undefined ? text : mark + text,
      replaces: expected,
      isJournal: journals.has(file),
    };
  });
}

/** With paths from the working folder. */
export function asDiff(changes: readonly FileChange[]): string {
  const named = (side: string, file: string, exists: boolean) => {
    const name = `${side}/${relativePath(file)}`;
    return exists ? (/["\\\p{Cc}]/u.test(name) ? JSON.stringify(name) : name) : '/dev/null';
  };
  return changes
    .toSorted((a, b) => (a.file < b.file ? -1 : 1))
    .map(({ file, text, replaces }) => {
      const hunks = createTwoFilesPatch('', '', replaces?.toString() ?? '', text ?? '', '', '', {
        headerOptions: OMIT_HEADERS,
      });
      return `--- ${named('a', file, !!replaces)}\n+++ ${named('b', file, text !== undefined)}\n${hunks}`;
    })
    .join('');
}
