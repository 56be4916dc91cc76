/** Setting a lock_timeout, and keeping it away from concurrent builds, which it would cancel. */
import type { Step } from '../../catalog';
import { isSql } from '../../runners/file-names';
import { isAtLeast, LOCK_TIMEOUT_SECONDS } from '../../simulator';
import { together, type Replacements } from '../../source/replacements';
import { isConcurrent } from '../../sql/operations';
import { setTimeoutSql } from '../actions';
import type { EditOf } from './edit';
import type { Place } from './place';
import { addStatement } from './statements';

/** Reports and batch jobs often keep a transaction open for this long. */
const ORDINARY_TRANSACTION_SECONDS = 60;

export function mayCancelBuild<Setting extends { seconds?: number }>(
  timeout: Setting | undefined,
): timeout is Setting & { seconds: number } {
  return Boolean(timeout?.seconds && timeout.seconds < ORDINARY_TRANSACTION_SECONDS);
}

function blocks({ locks }: Step): boolean {
  return locks.some(({ mode }) => isAtLeast(mode, 'SHARE'));
}

function stepsFrom({ migration: { steps } }: Place, step: Step): Step[] {
  return steps.slice(steps.indexOf(step));
}

function shortTimeoutAt(place: Place, step: Step): number | undefined {
  const later = new Set(stepsFrom(place, step));
  const last = place.migration.changes
    .filter((change) => change.kind === 'setLockTimeout')
    .findLast(({ lasts, site }) => lasts === 'session' && !later.has(site.step));
  const timeout = last ?? place.analysis.projectTimeout;
  return mayCancelBuild(timeout) ? timeout.seconds : undefined;
}

/** Switches the timeout off for each concurrent build among the steps, and on for each blocking lock. */
function alternate(place: Place, steps: Step[], seconds: number, isOn: boolean): Replacements {
  const { changes } = place.migration;
  const stepsOf = (wanted: typeof changes) => new Set(wanted.map(({ site }) => site.step));
  const settings = stepsOf(changes.filter(({ kind }) => kind === 'setLockTimeout'));
  const builds = stepsOf(
    changes.filter(
      (each) => (each.kind === 'createIndex' || each.kind === 'reindex') && each.concurrently,
    ),
  );
  const edits: Replacements[] = [];
  for (const step of steps) {
    if (settings.has(step)) break;
    if (isOn ? !builds.has(step) : !blocks(step)) continue;
    isOn = !isOn;
    edits.push(
      addStatement(place, setTimeoutSql(isOn ? seconds : 0), 'before', step.block ?? step),
    );
  }
  return together(...edits);
}

/** For a statement that is a concurrent build, or is being made one. */
export function liftTimeout(place: Place, build: Step): Replacements {
  const seconds = shortTimeoutAt(place, build);
  if (seconds === undefined) return [];
  const { changes, steps } = place.migration;
  // Later migrations on the connection count on the project's own setting.
  const isProjects = !changes.some(({ kind }) => kind === 'setLockTimeout');
  const last = isProjects ? (changes.findLast(isConcurrent)?.site.step ?? build) : undefined;
  const end = last && steps.indexOf(last) > steps.indexOf(build) ? last : build;
  const rest = steps.slice(steps.indexOf(build) + 1, last ? steps.indexOf(end) + 1 : undefined);
  return together(
    addStatement(place, setTimeoutSql(0), 'before', build),
    alternate(place, rest, seconds, false),
    last ? addStatement(place, setTimeoutSql(seconds), 'after', end) : [],
  );
}

/** Adds a concurrent build, with any short timeout lifted while it runs. */
export function addBuild(
  place: Place,
  sql: string,
  side: 'before' | 'after',
  step: Step,
): Replacements {
  const seconds = shortTimeoutAt(place, step);
  const statements =
    seconds === undefined ? [sql] : [setTimeoutSql(0), sql, setTimeoutSql(seconds)];
  return together(...statements.map((each) => addStatement(place, each, side, step)));
}

export function lockTimeout(place: Place, { before }: EditOf<'lockTimeout'>): Replacements {
  const { changes, wrapped, file, transactions } = place.migration;
  // Another setting, or the end of the transaction, may lie between the new statement and the lock.
  if (changes.some(({ kind }) => kind === 'setLockTimeout' || (kind === 'commit' && wrapped)))
    return undefined;
  // The statement may go to another connection than the runner's, which the setting wouldn't reach.
  if (wrapped && transactions.get(before)?.cause !== 'runner') return undefined;
  if (wrapped)
    return addStatement(place, setTimeoutSql(LOCK_TIMEOUT_SECONDS, 'LOCAL '), 'first', before);
  // Outside a transaction, a script's statements may each go to another connection of the pool.
  if (!isSql(file)) return undefined;
  return together(
    addStatement(place, setTimeoutSql(LOCK_TIMEOUT_SECONDS), 'first', before),
    alternate(place, stepsFrom(place, before), LOCK_TIMEOUT_SECONDS, true),
  );
}
