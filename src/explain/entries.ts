import { printable } from '../source/printable';
import type { Finding } from './report';
import type { Working } from './working';
import { workingOf } from './workings';

/** A finding made ready to show, with every piece of the user's text printable. */
export interface Entry {
  readonly place: string;
  readonly ruleId: string;
  readonly severity: Finding['severity'];
  readonly problem: string;
  readonly remedy: string;
  readonly source: readonly { readonly line: number; readonly text: string }[];
  readonly omittedLines: number;
  readonly working?: Working;
}

const MAX_SOURCE_LINES = 12;
const MAX_SOURCE_COLUMNS = 300;

export const RANKING_NOTE =
  'Ranked by the bytes that each makes the server read, write or store for one occurrence; how often it occurs is yours to judge.';

/** Costliest first; findings without a cost follow in the order given. */
export function rankedEntries(findings: readonly Finding[]): Entry[] {
  const cost = ({ working }: Entry) => working?.costBytes ?? -1;
  return findings.map(entryOf).sort((a, b) => cost(b) - cost(a));
}

export function countOfFindings(entries: readonly Entry[]): string {
  if (entries.length === 0) return 'No findings';
  return entries.length === 1 ? '1 finding' : `${entries.length} findings`;
}

export function entryOf(finding: Finding): Entry {
  const { file, line, column, message, remedy, sourceLines, scenario, basis } = finding;
  const problem = message.endsWith(remedy)
    ? message.slice(0, message.length - remedy.length)
    : message;
  const working = scenario && workingOf(scenario);
  return {
    place: printable(`${file}:${line}:${column}`),
    ruleId: printable(finding.ruleId),
    severity: finding.severity,
    problem: printable(problem.trimEnd()),
    remedy: printable(remedy),
    source: sourceLines
      .slice(0, MAX_SOURCE_LINES)
      .map((text, offset) => ({ line: line + offset, text: printable(shortened(text)) })),
    omittedLines: Math.max(0, sourceLines.length - MAX_SOURCE_LINES),
    working:
      working && basis
        ? { ...working, assumptions: [`Size: ${printable(basis)}.`, ...working.assumptions] }
        : working,
  };
}

function shortened(line: string): string {
  const text = line.trimEnd();
  return text.length > MAX_SOURCE_COLUMNS ? `${text.slice(0, MAX_SOURCE_COLUMNS)}…` : text;
}
