import path from 'node:path';
import type { Files } from '../source/files';
import { isConcurrent, type Statement } from '../sql/operations';
import { usualFolderOf } from './file-names';
import { BY_URL } from './lock-timeouts';
import { padNumbers, versionKey } from './ordering';
import type { Entry, Placement, Runner } from './runner';
import { foldersBelow, type Survey } from './survey';
import { fileAt, upText } from './writing/sql-text';

const NAME = /(?:^|\/)(?:([VB])(\d[\d._]*?)|R)__([^/]*)$/;
/** Above this, versions are dates or the like, and a gap between two means nothing. */
const MAX_COUNTED_VERSION = 9999;
const OWN_LOCK =
  'and set `postgresql.transactional.lock=false`, or it waits for ever on the lock that Flyway itself holds';

/** Flyway takes 1, 1.0 and 01 for one version. */
function versionOf(name: string): string | undefined {
  const written = NAME.exec(name)?.[2]?.replaceAll('_', '.');
  return written && padNumbers(written.replace(/(\.0+)+$/, ''));
}

/** The outermost folder in an unbroken line of those that hold migrations. */
function topOf(files: Files, folder: string): string {
  const parent = path.dirname(folder);
  const holdsAny = parent !== folder && files.list(parent)?.some((name) => NAME.test(name));
  return holdsAny ? topOf(files, parent) : folder;
}

/** Flyway reads subfolders of any name. Those that share a version must be locations of their own. */
function folders({ folder, files }: Survey): string[] | undefined {
  const found = [...foldersBelow(files, usualFolderOf(folder) ?? topOf(files, folder))]
    .map((each) => [each, files.list(each)?.filter((name) => NAME.test(name)) ?? []] as const)
    .filter(([, names]) => names.length > 0);
  const versions = found.flatMap(([, names]) => [
    ...new Set(names.flatMap((name) => (name.startsWith('V') && versionOf(name)) || [])),
  ]);
  return new Set(versions).size === versions.length ? found.map(([each]) => each) : undefined;
}

function arrange(survey: Survey): (entry: Entry) => Placement {
  const names = (folders(survey) ?? []).flatMap((folder) => survey.files.list(folder) ?? []);
  const all = [...names, ...survey.entries.map(({ name }) => name)];
  const baselines = all.flatMap((name) => (NAME.exec(name)?.[1] === 'B' && versionOf(name)) || []);
  const baseline = baselines.toSorted().at(-1) ?? '';
  const majors = new Set(all.map((name) => parseInt(versionOf(name) ?? '')));
  return ({ name }) => {
    const [, prefix, , description] = NAME.exec(name) ?? [];
    const version = versionOf(name);
    if (description === undefined) return { order: versionKey(name) };
    if (version === undefined)
      return { order: `~${description}`, id: `R${description}`, role: 'repeatable' };
    const id = `${prefix}${version} ${description}`;
    if (prefix === 'B')
      return { order: version, id, role: 'baseline', superseded: version < baseline };
    const major = parseInt(version);
    const followsGap = major > 1 && major <= MAX_COUNTED_VERSION && !majors.has(major - 1);
    return { order: version, id, version, superseded: version <= baseline, followsGap };
  };
}

/** The statements that Flyway knows not to run in a transaction. Other concurrent ones it wraps. */
function leavesTransaction({ operations }: Statement): boolean {
  return operations.some(
    (operation) =>
      (/^(create|drop)Index$/.test(operation.kind) && isConcurrent(operation)) ||
      (operation.kind === 'rewrite' && operation.command === 'VACUUM FULL') ||
      (operation.kind === 'reindex' && !/index|table/.test(operation.scope)),
  );
}

const isRecognised = (kind: string | undefined) => kind === 'createIndex' || kind === 'dropIndex';

export const flyway: Runner = {
  name: 'flyway',
  title: 'Flyway',
  claims: (survey) =>
    (survey.entries.length > 0
      ? survey.hasName(NAME)
      : usualFolderOf(survey.folder) === survey.folder && Boolean(folders(survey)?.length)) &&
    'sure',
  takes: () => ({ names: NAME, like: 'V1__name.sql' }),
  readsSubfolders: true,
  folders,
  arrange,
  sql: {
    send: ({ file, files, statements }) => ({
      optsOut:
        /^\s*executeInTransaction\s*=\s*false/im.test(files.read(`${file}.conf`) ?? '') ||
        statements.every(leavesTransaction),
    }),
    // Flyway refuses a file that mixes statements that need a transaction with ones that can't have one.
    bindsNeighbours: () => true,
  },
  transaction: 'file',
  lockTimeout: BY_URL,
  wayOut: {
    words: (kind) =>
      isRecognised(kind)
        ? `in a migration of its own, which Flyway then runs outside a transaction, ${OWN_LOCK}`
        : `in a migration whose .conf file sets \`executeInTransaction=false\`${kind === 'reindex' ? `, ${OWN_LOCK}` : ''}`,
    edit: ({ statements, kinds }) =>
      statements === 1 && kinds.some(isRecognised) ? [] : undefined,
  },
  bookkeeping: {
    edited: "Flyway's validation will fail with a checksum mismatch.",
    missing:
      "Flyway's validation will fail, as an applied migration is missing or has another description.",
    early:
      "Flyway's validation will fail with “resolved migration not applied”, unless `outOfOrder` is set.",
    duplicate: 'Flyway will stop with “Found more than one migration with version”.',
  },
  writer: {
    write: (draft, site) => [fileAt(site, '.sql', upText(draft))],
    refusesMixture: true,
    notes: (_, commits) => (commits ? [`Deploy it with \`group\` off, ${OWN_LOCK}.`] : []),
  },
};
