/** The layouts of a new .sql migration that several tools share. */
import path from 'node:path';
import type { Draft, NewFile, Paragraph, WritingSite } from './writer';

/** `end` follows each statement but the last. */
export function sqlText(
  paragraphs: readonly Paragraph[],
  header: readonly string[] = [],
  end = ';',
): string {
  const blocks = paragraphs.map(
    ({ comment, statements }) => (comment ? `-- ${comment}\n` : '') + statements.join(`${end}\n`),
  );
  const top = header.map((line) => `-- ${line}\n`).join('');
  return `${top && `${top}\n`}${blocks.join(`${end}\n\n`)};\n`;
}

export const upText = ({ up, header }: Draft): string => sqlText(up, header);

export function fileAt({ folder, stem }: WritingSite, ending: string, text: string): NewFile {
  return { file: path.join(folder, stem + ending), text };
}

/** One file, with a marker above each part. */
export function markedFile(draft: Draft, site: WritingSite, up: string, down: string): NewFile[] {
  return [
    fileAt(site, '.sql', `${up && `${up}\n`}${upText(draft)}\n${down}\n${sqlText(draft.down)}`),
  ];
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
