/** Adds what a snapshot's real queries have spent to the audit, and the indexes that only they ask for. */
import { DEFAULT_MAX_VALUES } from '../../../rules/no-low-cardinality-index';
import { quotedName, tableName } from '../../catalog';
import { PLUGIN_NAME } from '../../config/levels';
import { Costs } from '../../costs';
import type { AuditFinding } from '../../explain';
import { wantedIndexes, type Wanted } from '../../lint/workload';
import type { Standing } from '../../repair/audit/standing';
import { isSql } from '../../runners/file-names';
import { BLCKSZ, counted, formatBytes } from '../../simulator';
import { positionsIn, SCRIPT_LINE_END, SQL_LINE_END } from '../../source/lines';
import { relativePath } from '../paths';
import type { Audited } from './gather';
import { writtenBy } from './mend-flags';

const RULE = 'require-index-for-filter';

const measuredOf = ({ calls, blocksRead }: Wanted) => ({ calls, bytesRead: blocksRead * BLCKSZ });

const spending = ({ calls, blocksRead }: Wanted) =>
  `Real queries scanned the table for want of it in ${counted(calls, 'call')}, and read ${formatBytes(blocksRead * BLCKSZ)}.`;

function isFor({ table, mend }: Standing, wanted: Wanted): boolean {
  const isPlain = !wanted.definition.includes('(', 1);
  return (
    table === wanted.table &&
    isPlain &&
    mend?.kind === 'indexKey' &&
    mend.key.columns.join() === wanted.column
  );
}

/** It stands where the table was made, as no file of the history holds the queries. */
function findingFor(wanted: Wanted, { history, folder }: Audited, costs: Costs): AuditFinding {
  const { table, column, definition } = wanted;
  const { file = '', start = 0 } = table.site?.origin ?? {};
  const position = positionsIn(
    history.disk.read(file) ?? '',
    isSql(file) ? SQL_LINE_END : SCRIPT_LINE_END,
  )(start);
  const subject = `${tableName(table)}(${column})`;
  const remedy = table.partitionBy
    ? `Build an index on \`${definition}\` on each partition concurrently, and attach those to one made ON ONLY the table.`
    : `Run \`CREATE INDEX CONCURRENTLY ON ${quotedName(table)} ${definition}\` in a new migration.`;
  const { scenario, basis } = costs.missingIndex(table, column);
  return {
    file: relativePath(file),
    line: position.line,
    column: position.column + 1,
    endLine: position.line,
    ruleId: `${PLUGIN_NAME}/${RULE}`,
    severity: 'warning',
    message: `No index serves a filter on \`${subject}\`. ${spending(wanted)} ${remedy}`,
    remedy,
    sourceLines: [],
    scenario,
    basis,
    history: folder,
    table: tableName(table),
    subject,
    action: `Index ${tableName(table)}${definition} for ${counted(wanted.calls, 'real call')}`,
    writtenBy: writtenBy('indexFilter'),
    measured: measuredOf(wanted),
  };
}

/** A finding of the audit, with what it is about. */
export interface Advice {
  finding: AuditFinding;
  standing: Standing;
}

export function withRealQueries(own: Advice[], audited: Audited): Advice[] {
  const { catalog, settings } = audited.history;
  const costs = new Costs(catalog, settings);
  const all = wantedIndexes(settings.snapshot?.queries ?? [], costs, DEFAULT_MAX_VALUES);
  const known = own.map(({ finding, standing }) => {
    const wanted = all.find((each) => isFor(standing, each));
    if (!wanted) return { finding, standing };
    const message = `${finding.message.slice(0, -finding.remedy.length)}${spending(wanted)} ${finding.remedy}`;
    return { finding: { ...finding, message, measured: measuredOf(wanted) }, standing };
  });
  const isNew = (wanted: Wanted) =>
    !wanted.isForJoins && !own.some(({ standing }) => isFor(standing, wanted));
  const more = audited.rules[RULE]?.level === 'off' ? [] : all.filter(isNew);
  return [
    ...known,
    ...more.map((wanted): Advice => {
      const { table, column, definition } = wanted;
      const mend = { kind: 'indexFilter', column, definition } as const;
      return { finding: findingFor(wanted, audited, costs), standing: { table, mend } };
    }),
  ];
}
