/** The layouts of a new .sql migration that several tools share. */
import path from 'node:path';
import {
  NOTHING_TO_UNDO,
  SET_TIMEOUT,
  type Draft,
  type NewFile,
  type Paragraph,
  type WritingSite,
} from './writer';

const commented = (lines: readonly string[]) => lines.map((line) => `-- ${line}\n`).join('');

/** Some tools refuse a part with no statement. */
const NOTHING = { comment: NOTHING_TO_UNDO, statements: ['SELECT 1'] };

/** Neighbours that run under a lock_timeout share one SET. */
export function withTimeouts(paragraphs: readonly Paragraph[]): Paragraph[] {
  return paragraphs.flatMap((paragraph, at) => {
    const isEdge = (side: number) => paragraph.underTimeout && !paragraphs[at + side]?.underTimeout;
    return [
      ...(isEdge(-1) ? [{ statements: [`SET ${SET_TIMEOUT}`] }] : []),
      paragraph,
      ...(isEdge(1) ? [{ statements: ['RESET lock_timeout'] }] : []),
    ];
  });
}

/** `ended` gives a statement with all that the tool needs around it. */
export function sqlText(
  paragraphs: readonly Paragraph[],
  header: readonly string[] = [],
  ended = (statement: string) => `${statement};`,
): string {
  const blocks = withTimeouts(paragraphs.length > 0 ? paragraphs : [NOTHING]).map(
    ({ comment, statements }) =>
      commented(comment ? comment.split('\n') : []) +
      statements.map((each) => `${ended(each)}\n`).join(''),
  );
  return [commented(header), ...blocks].filter(Boolean).join('\n');
}

export const upText = ({ up, header }: Draft): string => sqlText(up, header);

export function fileAt({ folder, stem }: WritingSite, ending: string, text: string): NewFile {
  return { file: path.join(folder, stem + ending), text };
}

/** One file, with a marker above each part. A tool that cuts at semicolons has a `blockMark` for statements that hold some. */
export function markedFile(
  draft: Draft,
  site: WritingSite,
  up: string,
  down: string,
  blockMark?: string,
): NewFile[] {
  const ended = (statement: string) =>
    blockMark && statement.includes(';')
      ? `${blockMark} StatementBegin\n${statement};\n${blockMark} StatementEnd`
      : `${statement};`;
  const parts = [up && `${up}\n`, sqlText(draft.up, draft.header, ended), `\n${down}\n`];
  return [fileAt(site, '.sql', parts.join('') + sqlText(draft.down))];
}

/** A file for each part, both starting with `top`. `ending` gives the end of a file's name. */
export function pairedFiles(
  draft: Draft,
  site: WritingSite,
  ending = (part: string) => `.${part}.sql`,
  top = '',
): NewFile[] {
  return [
    fileAt(site, ending('up'), top + upText(draft)),
    fileAt(site, ending('down'), top + sqlText(draft.down)),
  ];
}
