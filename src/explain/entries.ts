import { counted } from '../simulator';
import { printable } from '../source/printable';
import type { Finding } from './report';
import type { Working } from './working';
import { workingOf } from './workings';

/** A finding made ready to show, with every piece of the user's text printable. */
export interface Entry {
  readonly file: string;
  readonly place: string;
  readonly ruleId: string;
  readonly severity: Finding['severity'];
  readonly fails: boolean;
  readonly problem: string;
  readonly remedy: string;
  readonly source: readonly { readonly line: number; readonly text: string }[];
  readonly omittedLines: number;
  readonly working?: Working;
}

const MAX_SOURCE_LINES = 12;
const MAX_SOURCE_COLUMNS = 300;

export const RANKING_NOTE =
  'Costs are ranked by the bytes that the server reads, writes or stores for one occurrence. How often each occurs is yours to judge.';

/** An error with no cost, such as the loss of a column's values, matters more than any cost. */
function urgencyOf({ fails, severity, working }: Entry): number {
  if (fails) return 2;
  return severity === 'error' && !working ? 1 : 0;
}

/** What will fail, then other errors with no cost, then the costliest, then the rest in the order given. */
export function rankedEntries(findings: readonly Finding[]): Entry[] {
  const cost = ({ working }: Entry) => working?.costBytes ?? -1;
  return findings.map(entryOf).sort((a, b) => urgencyOf(b) - urgencyOf(a) || cost(b) - cost(a));
}

/** How many findings there are and how they are ranked, in a sentence. */
export function orderOf(entries: readonly Entry[]): string {
  const count = countOfFindings(entries);
  if (entries.length < 2) return `${count}.`;
  const [errors = 0, failures = 0] = [1, 2].map(
    (urgency) => entries.filter((entry) => urgencyOf(entry) === urgency).length,
  );
  const parts = [
    failures > 0 && `${failures} that will fail`,
    errors > 0 && `${counted(errors, 'error')} with no estimate`,
  ].filter(Boolean);
  if (parts.length === 0) return `${count}, costliest first.`;
  if (failures + errors < entries.length) parts.push('the rest by cost');
  return `${count}: ${parts.join(', then ')}.`;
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
    file: printable(file),
    fails: finding.fails === true,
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
