/** What is wrong with a schema as it stands, ranked and grouped for each way of showing it. */
import { counted } from '../simulator';
import { printable } from '../source/printable';
import type { Snapshot } from '../statistics/snapshot';
import { entryOf, RANKING_NOTE, type Entry } from './entries';
import type { Finding } from './report';

export interface AuditFinding extends Finding {
  /** The folder of its history. */
  readonly history: string;
  readonly table: string;
  /** Such as `orders(customer_id)`. */
  readonly subject: string;
  /** What to do, in a few words. */
  readonly action: string;
  /** The flags with which `audit` writes the migration for it, if it can. */
  readonly writtenBy?: string;
  /** What real queries have spent on it, which ranks it in place of the simulated cost. */
  readonly measured?: { readonly calls: number; readonly bytesRead: number };
}

/** A way in which the snapshot's database differs from the schema that the migrations lead to. */
export interface Drift {
  readonly kind: 'extra' | 'missing' | 'different' | 'invalid';
  readonly object: 'table' | 'column' | 'index';
  readonly table: string;
  readonly name: string;
  readonly message: string;
}

export const DRIFT_TITLE = 'Drift from the migrations';
export const DRIFT_NOTE =
  "Migrations that hadn't run when the snapshot was taken show up here too. To keep an index that was " +
  'made by hand, add it to a migration with IF NOT EXISTS.';

export interface Audit {
  readonly findings: readonly AuditFinding[];
  readonly histories: readonly {
    readonly folder: string;
    readonly runner: string;
    readonly migrations: number;
    readonly tables: number;
    /** Tables that something unreadable may have changed, and in which findings may be missed. */
    readonly partlyUnknown: readonly string[];
    /** Files that can't be read in full. */
    readonly partlyUnread: readonly string[];
  }[];
  /** A sentence on where the tables' sizes come from. */
  readonly sizes: string;
  /** Steps that apply to several findings, and so are given once. */
  readonly guides: readonly { readonly title: string; readonly steps: readonly string[] }[];
  readonly snapshot?: Snapshot;
  readonly drift: readonly Drift[];
}

export interface AuditEntry extends Entry {
  readonly finding: AuditFinding;
  /** From 1. */
  readonly rank: number;
  /** With its history in front, where there are several. */
  readonly table: string;
  readonly rule: string;
  readonly subject: string;
  readonly action: string;
  readonly costBytes?: number;
}

export const MOST_WORTH_DOING = 10;
const UNKNOWN_TABLES_NAMED = 5;

/** What real queries suffer comes first, then the costliest, then findings with no cost. */
export function auditEntries({
  findings,
  histories,
}: Pick<Audit, 'findings'> & { histories: readonly unknown[] }): AuditEntry[] {
  const unranked = findings.map((finding) => {
    const entry = entryOf(finding);
    return {
      ...entry,
      finding,
      table: printable((histories.length > 1 ? `${finding.history}: ` : '') + finding.table),
      rule: entry.ruleId.replace(/.*\//, ''),
      subject: printable(finding.subject),
      action: printable(finding.action),
      costBytes: finding.measured?.bytesRead ?? entry.working?.costBytes,
    };
  });
  return unranked
    .sort(
      (a, b) =>
        Number(!a.finding.measured) - Number(!b.finding.measured) ||
        (b.costBytes ?? -1) - (a.costBytes ?? -1) ||
        (b.finding.measured?.calls ?? 0) - (a.finding.measured?.calls ?? 0),
    )
    .map((entry, at) => ({ ...entry, rank: at + 1 }));
}

export function rankingNote(entries: readonly AuditEntry[]): string {
  const measured = entries.filter(({ finding }) => finding.measured).length;
  return measured > 0
    ? `The first ${measured} are ranked by all that real queries have read, and the rest by the simulated bytes of one occurrence.`
    : RANKING_NOTE;
}

export interface Group {
  readonly name: string;
  readonly entries: readonly AuditEntry[];
  readonly costBytes: number;
}

/** The costliest group first. */
export function groupedBy(entries: readonly AuditEntry[], key: 'table' | 'rule'): Group[] {
  const groups = new Map<string, AuditEntry[]>();
  for (const entry of entries) groups.set(entry[key], [...(groups.get(entry[key]) ?? []), entry]);
  return Array.from(groups, ([name, members]) => ({
    name,
    entries: members,
    costBytes: members.reduce((sum, { costBytes = 0 }) => sum + costBytes, 0),
  })).sort((a, b) => b.costBytes - a.costBytes);
}

export function totalsOf({ histories }: Audit, entries: readonly AuditEntry[]) {
  const sum = (key: 'migrations' | 'tables') => histories.reduce((all, each) => all + each[key], 0);
  return {
    findings: entries.length,
    tablesWithFindings: groupedBy(entries, 'table').length,
    tables: sum('tables'),
    migrations: sum('migrations'),
  };
}

/** Sentences on what was audited, and on what the audit couldn't see. */
export function summaryOf(audit: Audit, entries: readonly AuditEntry[]): string[] {
  const { findings, tablesWithFindings, tables, migrations } = totalsOf(audit, entries);
  const runners = [...new Set(audit.histories.map(({ runner }) => runner))].join(', ');
  const found =
    findings > 0 ? `${counted(findings, 'finding')} in ${tablesWithFindings} of` : 'No findings in';
  const unread = audit.histories.flatMap(({ partlyUnread }) => partlyUnread).length;
  const unknown = audit.histories.flatMap(({ partlyUnknown }) => partlyUnknown);
  const named =
    unknown.slice(0, UNKNOWN_TABLES_NAMED).join(', ') +
    (unknown.length > UNKNOWN_TABLES_NAMED ? ', …' : '');
  return [
    `${found} ${counted(tables, 'table')}, after ${counted(migrations, 'migration')} (${runners}).`,
    audit.sizes,
    ...(unread > 0 ? [`${counted(unread, 'file')} can't be read in full.`] : []),
    ...(unknown.length > 0
      ? [
          `Findings may be missed in ${counted(unknown.length, 'table')} whose history can't all be read: ${named}.`,
        ]
      : []),
  ].map(printable);
}

/** Sentences on which findings the command can mend. */
export function nextSteps(entries: readonly AuditEntry[]): string[] {
  const flags = entries.flatMap(({ finding }) => finding.writtenBy ?? []);
  return [...new Set(flags)]
    .sort()
    .map(
      (each) =>
        `\`audit ${each}\` mends ${counted(flags.filter((other) => other === each).length, 'finding')}.`,
    );
}
