/** Layout for a terminal. */
import type { Grid } from './working';

export const PROSE_COLUMNS = 78;

export type Block = readonly string[];

export function gridLines({ headings, rows }: Grid): string[] {
  const height = Math.max(...headings.map((lines) => lines.length));
  // Headings of fewer lines sit at the bottom, next to their figures.
  const header = Array.from({ length: height }, (_, line) =>
    headings.map((lines) => lines[line - height + lines.length] ?? ''),
  );
  const widths = headings.map((_, column) =>
    Math.max(...[...header, ...rows].map((cells) => cells[column]?.length ?? 0)),
  );
  return [...header, widths.map((width) => '-'.repeat(width)), ...rows].map((cells) =>
    widths
      .map((width, column) => (cells[column] ?? '')[column ? 'padStart' : 'padEnd'](width))
      .join('  '),
  );
}

/** A code span counts as one word, unless it needs more than half of a line. */
function wordsOf(text: string, columns: number): string[] {
  const words = text.match(/(?:`[^`]*`|[^ ])+/g) ?? [];
  return words.flatMap((word) => (word.length > columns / 2 ? word.split(' ') : word));
}

export function wrapped(text: string, columns = PROSE_COLUMNS): string[] {
  const lines: string[] = [];
  for (const word of wordsOf(text, columns)) {
    const last = lines.at(-1);
    if (last === undefined || last.length + 1 + word.length > columns) lines.push(word);
    else lines[lines.length - 1] = `${last} ${word}`;
  }
  return lines;
}

export function indented(block: Block): Block {
  return block.map((line) => `  ${line}`);
}

export function joined(blocks: readonly Block[]): string {
  const texts = blocks
    .filter((block) => block.length > 0)
    .map((block) => block.map((line) => line.trimEnd()).join('\n'));
  return `${texts.join('\n\n')}\n`;
}
