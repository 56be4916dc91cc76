import type { Scenario } from '../simulator';
import { orderOf, rankedEntries, type Entry } from './entries';
import type { Report } from './report';
import { mostScannedTables } from './sequential-scans';
import { gridLines, indented, joined, PROSE_COLUMNS, wrapped, type Block } from './terminal';
import type { Working } from './working';
import { workingOf } from './workings';

export function explainAsText({ findings, snapshot }: Report): string {
  const entries = rankedEntries(findings);
  const scans = mostScannedTables(snapshot);
  return joined([
    wrapped(orderOf(entries)),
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
