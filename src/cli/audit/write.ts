/** `audit --write`: saves or prints the migrations that mend each history. */
import { keyNames, tableName } from '../../catalog';
import { Costs } from '../../costs';
import { filesFor, type Written } from '../../repair/audit/files';
import { KEY_STEPS } from '../../repair/audit/key-steps';
import { planFor } from '../../repair/audit/plan';
import type { NewFile } from '../../runners/writing/writer';
import { counted, formatBytes, formatCount } from '../../simulator';
import { UsageError } from '../flags';
import { noteLines } from '../outcome';
import { relativePath } from '../paths';
import { saveFiles } from '../save-files';
import { chooseMends, type Choice } from './choose';
import type { Audited } from './gather';

type WriteFlags = Choice & { 'dry-run'?: boolean; rare?: string[] };

function rareValuesIn(written: readonly string[], all: readonly Audited[]): Map<string, boolean> {
  const columns = all
    .flatMap(({ findings }) => findings)
    .flatMap(({ standing: { table, mend } }) =>
      mend?.kind === 'replaceBoolean' ? `${tableName(table)}.${keyNames(mend.index)[0]}` : [],
    );
  return new Map(
    written.map((pair) => {
      const [, column = '', value] = /^(.*)=(true|false)$/s.exec(pair) ?? [];
      if (columns.length === 0 || columns.includes(column)) return [column, value === 'true'];
      throw new UsageError(
        `--rare takes table.column=true or =false, for one of ${columns.join(', ')}; not ${JSON.stringify(pair)}.`,
      );
    }),
  );
}

function fileLines({ file, text, isJournal }: NewFile, isDryRun: boolean): string[] {
  const name = relativePath(file);
  if (isJournal) return [`${isDryRun ? 'Would add' : 'Added'} to ${name}.`];
  if (!isDryRun) return [`Wrote ${name}.`];
  // A tool's own copy of the schema is long, and not for reading.
  return name.endsWith('.json')
    ? [`Would write ${name}.`]
    : [`Would write ${name}:`, '', ...text.split('\n')];
}

function outcomeOf({ folder }: Audited, { files, indexes, notes }: Written): string {
  const dropped = indexes.filter(({ isDropped }) => isDropped).length;
  if (files.length === 0)
    return notes.length > 0
      ? `Nothing was written for ${folder}.`
      : `Nothing to write for ${folder}.`;
  return `In all, that builds ${counted(indexes.length - dropped, 'index', 'indexes')} and drops ${dropped}.`;
}

/** What the new indexes take in space, and add to inserts. */
function upkeepOf({ history }: Audited, { indexes }: Written): string[] {
  const costs = new Costs(history.catalog, history.settings);
  const all = indexes
    .filter(({ isDropped }) => !isDropped)
    .map(({ table, columns, predicate }) =>
      costs.newIndex(table, columns, predicate !== undefined),
    );
  const [first] = all;
  if (!first) return [];
  const total = (key: 'indexBytes' | 'indexWalBytes') =>
    formatBytes(all.reduce((sum, cost) => sum + cost[key], 0));
  const basis = all.every((cost) => cost.basis === first.basis) ? ` (${first.basis})` : '';
  return [
    `What it builds takes ${total('indexBytes')}, and adds ${total('indexWalBytes')} of WAL to ${formatCount(first.inserts)} inserts into each of those tables after a checkpoint${basis}.`,
  ];
}

function leftAlone({ findings, unread }: Audited): string[] {
  const keys = findings.filter(({ standing }) => standing.mend?.kind === 'replaceKey').length;
  return [
    ...(unread.size > 0
      ? [
          `Findings may be missed, as ${counted(unread.size, 'file')} can't be read in full. \`check\` shows where.`,
        ]
      : []),
    ...(keys > 0
      ? [
          '',
          `No primary key is changed for you. For the ${counted(keys, 'random one')}:`,
          ...KEY_STEPS.map((step, at) => `  ${at + 1}. ${step}`),
        ]
      : []),
  ];
}

/** Gives the lines to print. */
export function writeMigrations(all: readonly Audited[], flags: WriteFlags): string[] {
  const rareValues = rareValuesIn(flags.rare ?? [], all);
  const isDryRun = flags['dry-run'] === true;
  const plans = chooseMends(all, flags).map(({ audited, chosen, leftOut }) => {
    const { history } = audited;
    const plan = planFor(chosen, history.catalog, {
      rareValues,
      snapshot: history.settings.snapshot,
    });
    return { audited, leftOut, written: filesFor(plan, history, new Date()) };
  });
  if (!isDryRun) saveFiles(plans.flatMap(({ written }) => written.files));
  return plans.flatMap(({ audited, leftOut, written }) => [
    ...written.files.flatMap((file) => fileLines(file, isDryRun)),
    outcomeOf(audited, written),
    ...upkeepOf(audited, written),
    ...noteLines(written.notes),
    ...(written.notes.length > 0 ? [''] : []),
    ...leftOut,
    ...leftAlone(audited),
  ]);
}
