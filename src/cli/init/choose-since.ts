/** The `since` under which all that a history has today counts as shipped. */
import path from 'node:path';
import { branchPoint } from '../../history/branch-point';
import { linesOf } from '../../history/git';
import type { History } from '../../history/history';
import { resolveSince } from '../../history/since';
import { nextVersion, parseName } from '../../runners/writing/naming';
import { SettingsError } from '../../settings';
import { migrationsOf } from './find-histories';

const USUAL_TRUNKS = ['origin/main', 'origin/master', 'main', 'master'];

/** The branch that changes are merged into, if it has any of the history's migrations. */
function trunkOf(history: History, file: string): string | undefined {
  const { cwd } = history.settings;
  const folder = path.dirname(file);
  // Without a git that works, a version has to do.
  if (!linesOf(folder, 'rev-parse', '--git-dir')) return undefined;
  const named = (ref: string) => linesOf(cwd, 'symbolic-ref', '--quiet', '--short', ref) ?? [];
  return [...named('refs/remotes/origin/HEAD'), ...USUAL_TRUNKS, ...named('HEAD')].find((ref) => {
    const commit = branchPoint(folder, ref, cwd);
    return commit && history.entries.some((entry) => commit.has(entry.file));
  });
}

function leavesNone(since: string, { entries, settings }: History): boolean {
  try {
    const position = resolveSince(since, entries, settings.cwd);
    return (
      typeof position === 'number' &&
      entries.slice(position).every(({ isHelper, role }) => isHelper || role === 'repeatable')
    );
  } catch (error) {
    if (error instanceof SettingsError) return false;
    throw error;
  }
}

export function chooseSince(history: History): { since: string; isRef: boolean } | undefined {
  const newest = migrationsOf(history).findLast(({ file }) => parseName(file));
  const trunk = history.entries[0] && trunkOf(history, history.entries[0].file);
  if (trunk) return { since: trunk, isRef: true };
  const name = newest && parseName(newest.file);
  if (!name) return undefined;
  // The very next version, and not the present time: a migration begun yesterday has yet to be checked.
  const next = nextVersion(name.version, new Date(0));
  const since = [next, next.replace(/Z$/, ''), name.prefix + next].find((each) =>
    leavesNone(each, history),
  );
  return since === undefined ? undefined : { since, isRef: false };
}
