import type { Scenario } from '../simulator';
import { countOfFindings, type Entry, rankedEntries } from './entries';
import type { Report } from './report';
import { mostScannedTables } from './sequential-scans';
import type { Grid, Working } from './working';
import { workingOf } from './workings';

const PROSE_COLUMNS = 78;

type Block = readonly string[];

export function explainAsText({ findings, snapshot }: Report): string {
  const entries = rankedEntries(findings);
  const scans = mostScannedTables(snapshot);
  return joined([
    [`${countOfFindings(entries)}${entries.length > 1 ? ', costliest first' : ''}.`],
    ...entries.flatMap(entryBlocks),
    ...(scans
      ? [[scans.title], indented(gridLines(scans.grid)), indented(wrapped(scans.note))]
      : []),
  ]);
}

export function scenarioAsText(scenario: Scenario): string {
  return joined(workingBlocks(workingOf(scenario)));
}

function entryBlocks(entry: Entry, index: number): Block[] {
  const { source, omittedLines, working } = entry;
  const width = String(source.at(-1)?.line).length;
  const sourceLines = source.map(({ line, text }) => `${String(line).padStart(width)} | ${text}`);
  if (omittedLines > 0) sourceLines.push(`${' '.repeat(width)} | … ${omittedLines} more`);
  const body = [
    sourceLines,
    wrapped(entry.problem),
    entry.remedy ? wrapped(`Remedy: ${entry.remedy}`) : [],
    ...(working ? workingBlocks(working) : []),
  ];
  return [
    [`${index + 1}. ${entry.place}  ${entry.severity}  ${entry.ruleId}`],
    ...body.map(indented),
  ];
}

function workingBlocks({ headline, assumptions, comparison, growth }: Working): Block[] {
  const bullets = assumptions.flatMap((assumption) =>
    wrapped(assumption, PROSE_COLUMNS - 2).map((line, index) => `${index ? ' ' : '-'} ${line}`),
  );
  return [
    wrapped(`Cost: ${headline}.`),
    gridLines(comparison),
    ['As the table grows', ...gridLines(growth)],
    ['Assumptions', ...bullets],
  ];
}

function gridLines({ headings, rows }: Grid): string[] {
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

function wrapped(text: string, columns = PROSE_COLUMNS): string[] {
  const lines: string[] = [];
  for (const word of text ? text.split(' ') : []) {
    const last = lines.at(-1);
    if (last === undefined || last.length + 1 + word.length > columns) lines.push(word);
    else lines[lines.length - 1] = `${last} ${word}`;
  }
  return lines;
}

function indented(block: Block): Block {
  return block.map((line) => `  ${line}`);
}

function joined(blocks: readonly Block[]): string {
  const texts = blocks
    .filter((block) => block.length > 0)
    .map((block) => block.map((line) => line.trimEnd()).join('\n'));
  return `${texts.join('\n\n')}\n`;
}
