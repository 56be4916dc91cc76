import { counted, formatBytes } from '../simulator';
import { printable } from '../source/printable';
import {
  auditEntries,
  DRIFT_NOTE,
  DRIFT_TITLE,
  groupedBy,
  MOST_WORTH_DOING,
  nextSteps,
  rankingNote,
  summaryOf,
  type Audit,
  type AuditEntry,
  type Group,
} from './audit';
import { mostScannedTables } from './sequential-scans';
import { gridLines, indented, joined, PROSE_COLUMNS, wrapped, type Block } from './terminal';

const costOf = ({ costBytes }: { costBytes?: number }) => (costBytes ? formatBytes(costBytes) : '');

function rankLine(entry: AuditEntry): string {
  return `${String(entry.rank).padStart(2)}. ${costOf(entry).padStart(7)}  ${entry.action}`;
}

function tableBlock(group: Group): Block {
  const title = [counted(group.entries.length, 'finding'), costOf(group)]
    .filter(Boolean)
    .join(', ');
  const findings = group.entries.flatMap(({ rank, rule, place, problem, remedy }) => [
    `${rank}. ${rule}  ${place}`,
    ...indented(wrapped(`${problem} ${remedy}`, PROSE_COLUMNS - 2)),
  ]);
  return [`${group.name} (${title})`, ...indented(findings)];
}

export function auditAsText(audit: Audit): string {
  const entries = auditEntries(audit);
  const summary = wrapped(summaryOf(audit, entries).join(' '));
  const differences = audit.drift.flatMap(({ message }) =>
    wrapped(printable(message), PROSE_COLUMNS - 2),
  );
  const drift =
    differences.length > 0
      ? [DRIFT_TITLE, ...indented([...differences, ...wrapped(DRIFT_NOTE, PROSE_COLUMNS - 2)])]
      : [];
  if (entries.length === 0) return joined([summary, drift]);
  const byRule = groupedBy(entries, 'rule').sort((a, b) => b.entries.length - a.entries.length);
  const scans = mostScannedTables(audit.snapshot);
  return joined([
    [
      ...summary,
      ...byRule.map(({ name, entries }) => `${String(entries.length).padStart(5)}  ${name}`),
    ],
    ['Most worth doing', ...entries.slice(0, MOST_WORTH_DOING).map(rankLine)],
    nextSteps(entries),
    wrapped(rankingNote(entries)),
    ...groupedBy(entries, 'table').map(tableBlock),
    drift,
    ...audit.guides.map(({ title, steps }) => [
      title,
      ...steps.flatMap((step, at) =>
        wrapped(step, PROSE_COLUMNS - 3).map(
          (line, row) => `  ${row ? '  ' : `${at + 1}.`} ${line}`,
        ),
      ),
    ]),
    scans ? [scans.title, ...indented([...gridLines(scans.grid), ...wrapped(scans.note)])] : [],
  ]);
}
