import type { History } from '../../history/history';
import { isQuestion } from '../../preflight';
import type { Finding, OpenTransaction, Question, Status } from '../../preflight';
import { isSql } from '../../runners/file-names';
import { counted } from '../../simulator';
import { positionsIn, SCRIPT_LINE_END, SQL_LINE_END } from '../../source/lines';
import { quoteIdentifier } from '../../sql/quote';
import { asLines } from '../outcome';
import { relativePath } from '../paths';

interface Place {
  file: string;
  line: number;
}

export interface Report {
  migrations: number;
  findings: (Finding & Place)[];
  transactions: OpenTransaction[];
  isReplica: boolean;
}

export function placed<Item extends Finding | Question>(item: Item, { disk }: History) {
  const { file, start } = item.at;
  const lineEnd = isSql(file) ? SQL_LINE_END : SCRIPT_LINE_END;
  const { line } = positionsIn(disk.read(file) ?? '', lineEnd)(start);
  return { ...item, file: relativePath(file), line };
}

const withStatus = ({ findings }: Report, wanted: Status) =>
  findings.filter(({ status }) => status === wanted);

/** What is sure to fail outweighs what wasn't answered. */
export function exitCodeOf(report: Report): number {
  if (withStatus(report, 'fails').length > 0) return 1;
  return withStatus(report, 'unfinished').length > 0 ? 2 : 0;
}

const HEADINGS: [Status, string][] = [
  ['fails', 'In the way'],
  ['unfinished', "Couldn't finish"],
  ['unknown', 'Not known'],
];

function transactionLine({ pid, user, application, state, seconds, locks }: OpenTransaction) {
  const facts = [user, application, state, seconds !== null && `open for ${seconds} s`];
  const about = facts.filter(Boolean).join(', ');
  const held = locks.map(({ table, mode }) => `${mode} on ${table}`).join(', ');
  return (
    `  ${pid === null ? 'A prepared transaction' : `pid ${pid}`}${about && ` (${about})`} holds ` +
    `${held || 'a snapshot, which a concurrent build waits for'}.`
  );
}

function summaryOf(report: Report): string {
  if (report.migrations === 0) return 'No migration is pending, so nothing was asked.';
  const [fails, unfinished, unknown, passes] = (
    ['fails', 'unfinished', 'unknown', 'passes'] as const
  ).map((status) => withStatus(report, status).length);
  const counts = [
    `${counted(passes ?? 0, 'check')} of the rows passed`,
    fails && `${fails} in the way`,
    unfinished && `${unfinished} unfinished`,
    unknown && `${unknown} not known`,
  ];
  const verdict = [
    'Nothing was found in the way of',
    'Something stands in the way of',
    "Couldn't check all of",
  ];
  return `${verdict[exitCodeOf(report)]} ${counted(report.migrations, 'pending migration')}: ${counts.filter(Boolean).join(', ')}.`;
}

export function asText(report: Report): string {
  const sections = HEADINGS.map(([status, heading]) => ({
    heading,
    lines: withStatus(report, status).flatMap(({ file, line, message, query }) => [
      `  ${file}:${line}  ${message}`,
      ...(query ? [`      ${query};`] : []),
    ]),
  }));
  sections.push({
    heading: 'Open transactions that the deploy would wait for',
    lines: report.isReplica
      ? ["  This is a replica, which can't see the primary's transactions."]
      : report.transactions.map(transactionLine),
  });
  return asLines([
    ...sections.flatMap(({ heading, lines }) => (lines.length > 0 ? [heading, ...lines, ''] : [])),
    summaryOf(report),
  ]);
}

const json = (value: unknown) => `${JSON.stringify(value, undefined, 2)}\n`;

export function asJson(report: Report): string {
  const { migrations, isReplica, transactions } = report;
  const findings = report.findings.map(({ file, line, kind, status, message, rows, query }) => ({
    ...{ file, line, kind, status, message },
    rows: rows ?? null,
    query: query ?? null,
  }));
  return json({
    migrations,
    replica: isReplica,
    findings,
    transactions: isReplica ? [] : transactions,
  });
}

export function asSql(items: ((Question | Finding) & Place)[], format: 'text' | 'json'): string {
  const queries = items.map((item) => {
    const { file, line, kind } = item;
    return isQuestion(item)
      ? {
          file,
          line,
          kind,
          message: `${item.need}.`,
          query: item.count,
          searchPath: item.searchPath,
        }
      : { file, line, kind, message: `Not known: ${item.message}`, query: null };
  });
  if (format === 'json') return json({ queries });
  const lines = queries.map(({ file, line, message, query, searchPath = ['public'] }) => {
    const path = searchPath.map(quoteIdentifier).join(', ');
    const setting = path === 'public' || path === '' ? '' : `SET search_path = ${path};\n`;
    // A query keeps its characters as they are, since an escape would change its strings.
    return `\n${asLines([`-- ${file}:${line}  ${message}`])}${query ? `${setting}${query};\n` : ''}`;
  });
  const head = queries.some(({ query }) => query)
    ? '-- Each query counts the rows that stand in the way. One that raises an error has met such a row.\n'
    : '-- There is nothing to ask of the rows.\n';
  return head + lines.join('');
}
