/** What the `since` setting stands for: a place in the history, or a git commit. */
import path from 'node:path';
import { isScript, isSql, stemOf } from '../runners/file-names';
import { VERSION_PREFIX, versionKey } from '../runners/ordering';
import { SettingsError } from '../settings/values';
import type { Listed } from './arrangement';
import { branchPoint, type Commit } from './branch-point';
import { linesOf, topOf } from './git';

const DATE =
  /^((?:19|20)\d\d)(?:[-_]?(0[1-9]|1[0-2])(?:[-_]?([0-3]\d)(?:[-_T]?([0-2]\d)(?:[-_:]?([0-5]\d)(?:[-_:]?([0-5]\d))?)?)?)?)?/;

const versionOf = (name: string) => versionKey(name).split(' ')[0] ?? '';
const digitsOf = (name: string) =>
  /^\d+(?:\.\d+)*/.exec(name.replace(VERSION_PREFIX, ''))?.[0] ?? '';
const prefixOf = (name: string) => VERSION_PREFIX.exec(name)?.[0] ?? '';

/** The time that starts a name, as a date or as seconds or milliseconds since 1970. */
function timeOf(name: string): number | undefined {
  const digits = digitsOf(name);
  if (/^1[0-8]\d{8}(\d{3})?$/.test(digits)) return Number(digits.padEnd(13, '0'));
  const [written, year, month = 1, day = 1, ...clock] =
    DATE.exec(name.replace(VERSION_PREFIX, '')) ?? [];
  if (!written || written.length < Math.min(digits.length, 8)) return undefined;
  return Date.UTC(
    Number(year),
    Number(month) - 1,
    Number(day),
    ...clock.map((part) => Number(part || 0)),
  );
}

/** The position of the migration that has this name, version or start of a name. */
function positionOfName(names: string[], wanted: string): number {
  const isCalled = (name: string) =>
    [name, stemOf(name), ...name.split('/').slice(0, -1)].some(
      (alias) => wanted === alias || wanted.endsWith(`/${alias}`),
    );
  const hasVersion = (name: string) =>
    /^[\d.]+$/.test(wanted.replace(VERSION_PREFIX, '')) &&
    ['', prefixOf(name)].includes(prefixOf(wanted)) &&
    versionOf(name) === versionOf(wanted);
  const named = names.findIndex(isCalled);
  return named >= 0 ? named : names.findIndex(hasVersion);
}

/** Where a version would stand, if it has the form of this history's own. A tag or a branch has not. */
function positionOfVersion(names: string[], wanted: string): number | undefined {
  const newest = names.findLast((name) => digitsOf(name) !== '');
  const digits = digitsOf(wanted);
  if (newest === undefined || digits === '') return undefined;
  const from = (isReached: (name: string) => boolean) => {
    const position = names.findIndex(isReached);
    return position < 0 ? names.length : position;
  };
  const rest = wanted.slice(prefixOf(wanted).length);
  const isFileName = isSql(wanted) || isScript(wanted);
  const hasOwnPrefix = ['', prefixOf(newest)].includes(prefixOf(wanted));

  const time = timeOf(wanted);
  if (timeOf(newest) !== undefined && newest.replace(/\D/g, '').length >= 8) {
    const isDate =
      /^[\d_T:-]+$/.test(rest) || isFileName || digits.length === digitsOf(newest).length;
    return time !== undefined && isDate && hasOwnPrefix
      ? from((name) => (timeOf(name) ?? 0) >= time)
      : undefined;
  }
  const position = from((name) => versionOf(name) >= versionOf(wanted));
  // Where something is left to check, a loose match hides nothing from view.
  if (position < names.length && names.some((name) => versionOf(name) === versionOf(wanted)))
    return position;
  const widest = names.reduce((most, name) => Math.max(most, digitsOf(name).length), 0);
  const hasOwnForm =
    (rest === digits || isFileName) &&
    digits.length <= widest + 1 + 2 * Number(digits.includes('.')) &&
    (!digits.includes('.') || names.some((name) => digitsOf(name).includes('.')));
  return hasOwnPrefix && hasOwnForm ? position : undefined;
}

function refusal(since: string, newest: string, folder: string): SettingsError {
  const branch = /^origin\/([\w./-]+)$/.exec(since)?.[1];
  const fetch = branch ? `origin ${branch}:refs/remotes/origin/${branch}` : '--tags origin';
  const remedy =
    topOf(folder) === undefined
      ? `No git repository holds ${folder}.`
      : `In a shallow clone, fetch the ref first: \`git fetch ${fetch}\`, or \`fetch-depth: 0\` for actions/checkout.`;
  return new SettingsError(
    `The pg-migrations setting "since" takes a migration's name or version, such as ` +
      `${JSON.stringify(newest)}, or a git ref, and ${JSON.stringify(since)} is neither. ${remedy}`,
  );
}

const hasNoCommit = (folder: string): boolean =>
  linesOf(folder, 'rev-list', '--all', '--max-count=1')?.[0] === '';

/**
 * The position of the first pending migration, or else the commit whose migrations have shipped.
 * @throws SettingsError
 */
export function resolveSince(
  since: string,
  entries: readonly Listed[],
  cwd: string,
): number | Commit {
  const names = entries.map(({ name }) => name);
  const wanted = since.replaceAll('\\', '/').replace(/\/$/, '');
  const named = positionOfName(names, wanted);
  if (named >= 0) return named;
  const folder = entries[0] ? path.dirname(entries[0].file) : cwd;
  let failure: SettingsError | undefined;
  try {
    const commit = branchPoint(folder, since, cwd);
    if (commit) return commit;
  } catch (error) {
    if (!(error instanceof SettingsError)) throw error;
    failure = error;
  }
  const position = positionOfVersion(names, wanted);
  // A folder of helpers has no place that `since` could name.
  const newest = entries.findLast(({ isHelper }) => !isHelper)?.name;
  if (position !== undefined || newest === undefined) return position ?? 0;
  // Before the first commit there is no ref, and every migration is checked.
  if (!failure && hasNoCommit(folder)) return 0;
  throw failure ?? refusal(since, newest, folder);
}
