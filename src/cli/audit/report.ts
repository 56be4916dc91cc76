import { isPartlyUnread, keyNames, tableName } from '../../catalog';
import type { Audit } from '../../explain';
import { KEY_STEPS } from '../../repair/audit/key-steps';
import type { Mend } from '../../repair/audit/standing';
import type { Settings } from '../../settings';
import { formatCount } from '../../simulator';
import { driftOf, isMendedByHand } from './drift';
import type { Audited } from './gather';
import { writtenBy } from './mend-flags';
import { withRealQueries, type Advice } from './real-queries';

function actionFor(mend: Mend, table: string): string {
  if (mend.kind === 'indexKey')
    return `Index the foreign key ${table}(${mend.key.columns.join(', ')})`;
  if (mend.kind === 'indexFilter') return `Index ${table}${mend.definition}`;
  const { name } = mend.index;
  return {
    dropRedundant: `Drop the redundant index ${name}`,
    dropUnused: `Drop the unused index ${name}`,
    replaceBoolean: `Make the boolean index ${name} partial`,
    replaceKey: `Order the random key ${table}(${keyNames(mend.index).join(', ')})`,
  }[mend.kind];
}

export function adviceIn(audited: Audited): Advice[] {
  const own = audited.findings.map(({ finding, standing }) => {
    const { table, mend } = standing;
    const subject = /`(.*?)`/.exec(finding.message)?.[1] ?? tableName(table);
    const rule = finding.ruleId.replace(/.*\//, '');
    // The rule's own remedy may be to edit the migration, which has shipped by now.
    const remedy = mend?.kind === 'dropRedundant' ? `Drop \`${mend.index.name}\`.` : finding.remedy;
    const listed = {
      ...finding,
      message: finding.message.slice(0, -finding.remedy.length) + remedy,
      remedy,
      history: audited.folder,
      table: tableName(table),
      subject,
      action: mend ? actionFor(mend, tableName(table)) : `Look at ${subject} (${rule})`,
      writtenBy: writtenBy(mend?.kind),
    };
    return { finding: listed, standing };
  });
  return withRealQueries(own, audited).filter(
    ({ standing }) => !isMendedByHand(audited.history, standing),
  );
}

function sizesBy({ snapshot, assumedRows, rowsByTable }: Settings): string {
  if (snapshot) return `Sizes are from the snapshot of ${snapshot.takenAt.slice(0, 10)}.`;
  const unless = [...rowsByTable.keys()].some((name) => name !== '*')
    ? ' unless `rows` names it'
    : '';
  return `Each table is assumed to hold ${formatCount(assumedRows)} rows${unless}; a snapshot gives real sizes.`;
}

export function reportOf(all: readonly Audited[]): Audit {
  const settings = all.map(({ history }) => history.settings);
  const hasRandomKeys = all.some(({ findings }) =>
    findings.some(({ standing }) => standing.mend?.kind === 'replaceKey'),
  );
  return {
    findings: all.flatMap(adviceIn).map(({ finding }) => finding),
    histories: all.map(({ history, folder, migrations, unread }) => {
      const tables = history.catalog
        .tables()
        .filter(({ kind, partitionOf }) => kind === 'table' && partitionOf === undefined);
      return {
        folder,
        runner: history.runner?.title ?? '',
        migrations,
        tables: tables.length,
        partlyUnknown: tables
          .filter((table) => isPartlyUnread(history.catalog, table))
          .map(tableName),
        partlyUnread: [...unread],
      };
    }),
    sizes: [...new Set(settings.map(sizesBy))].join(' '),
    guides: hasRandomKeys ? [{ title: 'Changing a random primary key', steps: KEY_STEPS }] : [],
    drift: driftOf(all.map(({ history }) => history)),
    snapshot: settings.find(({ snapshot }) => snapshot)?.snapshot,
  };
}
