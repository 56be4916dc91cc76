/** Wording that several rules share. */
import {
  existedBefore,
  keyNames,
  tableName,
  type Change,
  type Index,
  type Step,
  type Table,
} from '../catalog';
import type { Cost } from '../costs';
import type { Migration } from '../history/migration';
import { migrationFileName } from '../verdict';
import {
  isAtLeast,
  formatBytes,
  formatCount,
  formatDuration,
  type LockMode,
  type LockResult,
  type WritesResult,
} from '../simulator';
import { waysOutOfTransaction } from './leaving-transactions';
import { heldDuring, type TakenLock } from './locks';

/** How a schema rule names what it reports: `table(column, column)`. */
export function subject(table: Table, of: Index | readonly string[]): string {
  return `${tableName(table)}(${('method' in of ? keyNames(of) : of).join(', ')})`;
}

/** "`a`, `b` and `c`", cut short where there are many. */
export function listed(names: readonly string[]): string {
  const shown = names.slice(0, 4).map((name) => `\`${name}\``);
  const last = names.length > shown.length ? `${names.length - shown.length} more` : shown.pop();
  return [shown.join(', '), last].filter(Boolean).join(' and ');
}

export function aLock(mode: LockMode): string {
  return `${/^[AE]/.test(mode) ? 'an' : 'a'} ${mode} lock`;
}

/** The migration that a statement is in. */
export function migrationName({ migration }: Step): string {
  return `\`${migrationFileName(migration)}\``;
}

/** " in `2_add.js`", where a statement is in an earlier file of the deploy. */
export function inEarlierFile({ file, runner }: Migration, step: Step): string {
  if (step.migration === file) return '';
  return ` in ${migrationName(step)} (${runner.title} runs both files in one transaction)`;
}

function takenEarlier(migration: Migration, { step }: TakenLock): string {
  const place = inEarlierFile(migration, step);
  return place && `, taken${place}`;
}

/** Says why a statement blocks more than its own lock would. */
export function alreadyHeld(
  migration: Migration,
  own: LockMode,
  held: TakenLock | undefined,
): string {
  return !held || own === held.mode
    ? ''
    : `, while the transaction still holds ${held.mode}${takenEarlier(migration, held)}`;
}

/** "an ACCESS EXCLUSIVE lock on it", or on the locked table's name where that isn't the one just named. */
export function holding(migration: Migration, lock: TakenLock, named: Table): string {
  const { table, mode } = lock;
  const held = `${aLock(mode)} on ${table.id === named.id ? 'it' : `\`${tableName(table)}\``}`;
  return held + takenEarlier(migration, lock);
}

/** ", with `b` locked as well": the existing tables besides those `named` whose writers the statement's transaction keeps out. */
export function alsoLocked(
  migration: Migration,
  step: Step,
  ...named: (Table | undefined)[]
): string {
  const isNamed = ({ id, partitionOf }: Table) =>
    named.some((table) => table && (table.id === id || table.id === partitionOf));
  const others = heldDuring(migration, step).filter(
    ({ table, mode }) =>
      isAtLeast(mode, 'SHARE') && existedBefore(table, migration) && !isNamed(table),
  );
  const names = [...new Map(others.map(({ table }) => [table.id, tableName(table)])).values()];
  return names.length > 0 ? `, with ${listed(names)} locked as well` : '';
}

function noModelOf(methods: readonly string[]): string {
  return `there is no cost model for this ${methods.join(' or ')} index`;
}

/** Follows the basis of a figure that leaves some indexes out. */
export function notCounting(methods: readonly string[]): string {
  if (methods.length === 0) return '';
  return `; not counting ${methods.join(' and ')} indexes, for which there is no cost model`;
}

/** "an estimated 1–8 s (1M rows assumed)" */
export function estimated(cost: LockResult & Cost): string {
  const { scenario, unmodelled, keysPerRow, seconds, basis } = cost;
  const onlyBuilds = scenario.kind === 'lock' && scenario.work.kind.includes('index');
  if (onlyBuilds && unmodelled.length > 0)
    return `a time that grows with the table (${noModelOf(unmodelled)})`;
  const keys = keysPerRow > 0 ? `, at about ${formatCount(keysPerRow)} index keys each` : '';
  return `an estimated ${formatDuration(seconds)} (${basis}${keys}${notCounting(unmodelled)})`;
}

function blocked({ blocksReads }: LockResult): string {
  return blocksReads ? 'reads and writes' : 'writes';
}

/** "blocks writes for an estimated 1–8 s (1M rows assumed)" */
export function blocking(cost: LockResult & Cost): string {
  return `blocks ${blocked(cost)} for ${estimated(cost)}`;
}

function queue(cost: LockResult): string {
  const queued = formatCount(cost.queuedReads.low + cost.queuedWrites.low);
  const { readsPerSecond, writesPerSecond } = cost.traffic;
  const rate = writesPerSecond + (cost.blocksReads ? readsPerSecond : 0);
  return `behind a ${cost.waitSeconds} s transaction, ${queued} queries queue up (${rate} a second assumed)`;
}

/** For a statement that waits for its lock, with everything else waiting behind it. */
export function lockWait(cost: LockResult): string {
  return `blocks ${blocked(cost)}: ${queue(cost)}`;
}

/** For a lock that is brief once it is granted. */
export function queueing(cost: LockResult): string {
  const held = `blocks ${blocked(cost)} for an estimated ${formatDuration(cost.seconds)}`;
  return `${held}, and also while it waits: ${queue(cost)}`;
}

/** "takes 21 MB and adds 14 MB of WAL to 10k inserts (1M rows assumed)" */
export function upkeep(cost: WritesResult & Cost): string {
  if (cost.unmodelled.length > 0) {
    // With no model, a size can only have been measured.
    const size = cost.indexBytes > 0 ? `takes ${formatBytes(cost.indexBytes)} and ` : '';
    return `${size}adds work to every insert (${noModelOf(cost.unmodelled)})`;
  }
  return (
    `takes ${formatBytes(cost.indexBytes)} and adds ${formatBytes(cost.indexWalBytes)} of WAL to ` +
    `${formatCount(cost.inserts)} inserts after a checkpoint (${cost.basis})`
  );
}

/** For advice that the runner's builder has no method for. */
export function throughRaw({ runner }: Migration, { batch }: Step): string {
  return (batch.generated && runner.scripts?.words?.raw) || '';
}

/** What follows "Use … CONCURRENTLY", so that the statement can run where it stands. */
export function whereConcurrent(migration: Migration, step: Step): string {
  const ways = waysOutOfTransaction(migration, step).map((way) => `, ${way}`);
  const option = step.batch.generated && migration.runner.scripts?.words?.concurrently;
  return (option || throughRaw(migration, step)) + ways.join('');
}

/** Completes "Run it …" for a new migration that the runner is not to wrap. */
export function laterUnwrapped({ runner }: Migration, kind?: Change['kind']): string {
  const words = runner.wayOut?.words(kind) ?? '';
  const later = words.replace(/\bin a (migration|script|file)\b/, 'in a later $1');
  if (later !== words && !words.startsWith('in a deploy')) return later;
  if (words) return `in a later migration, ${words}`;
  return runner.writer?.onePerMigration ? 'alone in a later migration' : 'in a later migration';
}

/** Where the second half of a two-step change goes, so that the first half's lock is gone by then. */
export function laterTransaction(migration: Migration): string {
  return migration.runner.transaction === 'deploy'
    ? laterUnwrapped(migration)
    : 'in a later migration';
}
