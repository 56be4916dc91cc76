/** `audit --write`: saves or prints the migrations that mend each history. */
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { keyNames, tableName } from '../../catalog';
import { filesFor, type Written } from '../../repair/audit/files';
import { KEY_STEPS } from '../../repair/audit/key-steps';
import type { Mend } from '../../repair/audit/standing';
import { planFor } from '../../repair/audit/plan';
import type { NewFile } from '../../runners/writing/writer';
import { counted } from '../../simulator';
import { UsageError } from '../flags';
import { relativePath } from '../paths';
import type { Audited } from './gather';

/** What is mended only when its flag is given. */
export const OPTIONAL_MENDS = {
  'drop-redundant': 'dropRedundant',
  'drop-unused': 'dropUnused',
  'replace-boolean': 'replaceBoolean',
} as const satisfies Record<string, Mend['kind']>;

type WriteFlags = Partial<Record<keyof typeof OPTIONAL_MENDS | 'dry-run', boolean>> & {
  rare?: string[];
};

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

/** All or none. A journal goes last, so that it never lists a file that isn't there. */
function save(files: readonly NewFile[]): void {
  const made: string[] = [];
  try {
    for (const { file, text, isJournal } of files.toSorted(
      (a, b) => Number(a.isJournal ?? false) - Number(b.isJournal ?? false),
    )) {
      const folder = mkdirSync(path.dirname(file), { recursive: true });
      if (folder) made.push(folder);
      writeFileSync(file, text, { flag: isJournal ? 'w' : 'wx' });
      if (!isJournal) made.push(file);
    }
  } catch (error) {
    for (const each of made) rmSync(each, { recursive: true, force: true });
    throw error;
  }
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

function leftAlone({ findings, unread }: Audited, flags: WriteFlags): string[] {
  const count = (kind: Mend['kind']) =>
    findings.filter(({ standing }) => standing.mend?.kind === kind).length;
  const keys = count('replaceKey');
  return [
    ...Object.entries(OPTIONAL_MENDS)
      .filter(([flag, kind]) => !(flag in flags) && count(kind) > 0)
      .map(([flag, kind]) => `Add --${flag} to mend ${counted(count(kind), 'more finding')}.`),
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
  const kinds = new Set(
    Object.entries(OPTIONAL_MENDS).flatMap(([flag, kind]) => (flag in flags ? kind : [])),
  );
  const rareValues = rareValuesIn(flags.rare ?? [], all);
  const isDryRun = flags['dry-run'] === true;
  return all.flatMap((audited) => {
    const { history, findings } = audited;
    const { snapshot } = history.settings;
    if (kinds.has('dropUnused') && !snapshot)
      throw new UsageError('--drop-unused needs a snapshot, which --statistics names.');
    const plan = planFor(
      findings.map(({ standing }) => standing),
      history.catalog,
      { kinds, rareValues, snapshot },
    );
    const written = filesFor(plan, history, new Date());
    if (!isDryRun) save(written.files);
    return [
      ...written.files.flatMap((file) => fileLines(file, isDryRun)),
      outcomeOf(audited, written),
      ...written.notes.flatMap(([sentence = '', ...code]) => [
        '',
        sentence,
        ...code.map((line) => `    ${line}`),
      ]),
      ...(written.notes.length > 0 ? [''] : []),
      ...leftAlone(audited, flags),
    ];
  });
}
