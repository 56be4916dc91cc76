import {
  BATCH_ROWS,
  formatCount,
  formatDuration,
  formatNumber,
  formatSeconds,
  LOCK_TIMEOUT_SECONDS,
  simulateLock,
  simulateLockAlternative,
  type LockAlternative,
  type LockResult,
  type LockScenario,
  type Range,
} from '../../simulator';
import type { LockTrack, Role, Working } from '../working';
import { serverAssumption, tableAssumption, throughputAssumption } from './assumptions';
import { comparisonGrid } from './comparison';
import { growthGrid } from './growth';

const ADVICE_LABELS: Record<LockAlternative['kind'], string> = {
  concurrently: 'CONCURRENTLY',
  'not-valid': 'NOT VALID, then VALIDATE',
  'commit-first': 'commit first, then the rest',
  batches: `in batches of ${formatCount(BATCH_ROWS)} rows`,
  'lock-timeout': `lock_timeout of ${LOCK_TIMEOUT_SECONDS} s`,
};

type Option = Pick<LockAlternative, 'first' | 'rest'> & { readonly label: string };

export function lockWorking(scenario: LockScenario): Working {
  const result = simulateLock(scenario);
  const alternative = simulateLockAlternative(scenario);
  const written: Option = {
    label: scenario.repetition ? 'one transaction' : 'one statement',
    first: result,
  };
  const advised: Option = { label: ADVICE_LABELS[alternative.kind], ...alternative };
  const { traffic, waitSeconds, blocksReads, blocksWrites, unmodelled, keysPerRow } = result;
  const besides =
    unmodelled.length > 0
      ? `, besides the ${unmodelled.join(' and ')} index, which has no model`
      : '';
  return {
    headline: blocksWrites
      ? `${blocksReads ? 'reads and writes' : 'writes'} wait for an estimated ${formatDuration(result.blockedSeconds)}${besides}`
      : `an estimated ${formatDuration(result.seconds)} of work, which blocks neither reads nor writes${besides}`,
    costBytes: blocksWrites ? result.bytesRead + result.bytesWritten : 0,
    assumptions: [
      tableAssumption(scenario.table),
      `Each second brings ${formatNumber(traffic.readsPerSecond)} reads and ` +
        `${formatNumber(traffic.writesPerSecond)} writes, and none of them gives up.`,
      waitSeconds > 0
        ? `An earlier transaction holds the table for ${formatSeconds(waitSeconds)}, and queries queue behind the waiting statement.`
        : 'The lock is granted at once, and the transaction ends with the statement.',
      ...repetitionAssumption(scenario),
      ...(['update', 'delete'].includes(scenario.work.kind)
        ? ['Every row is changed and stays locked until the commit. Inserts of new rows go on.']
        : []),
      ...(keysPerRow > 0
        ? [
            `Each row gives GIN or GiST about ${formatNumber(keysPerRow)} keys, going by the width of its values. The work grows with that width.`,
          ]
        : []),
      throughputAssumption(
        result.steps.map(({ effort }) => effort),
        scenario.server,
      ),
      serverAssumption(scenario.server, 'maintenanceWorkMem'),
    ],
    comparison: comparisonGrid([written, advised], {
      'Strongest lock': ({ first }) => first.mode,
      'Reads wait': ({ first }) => waitOf(first, first.blocksReads),
      'Writes wait': ({ first }) => waitOf(first, first.blocksWrites),
      'Reads queued': ({ first }) => formatQueue(first.queuedReads),
      'Writes queued': ({ first }) => formatQueue(first.queuedWrites),
      'All the work': ({ first, rest }) =>
        formatDuration({
          low: first.seconds.low + (rest?.seconds.low ?? 0),
          high: first.seconds.high + (rest?.seconds.high ?? 0),
        }),
    }),
    growth: growthGrid(
      scenario,
      (grown) => ({ ...simulateLock(grown), advised: simulateLockAlternative(grown).first }),
      {
        'Estimated wait|as written': (grown) => waitOf(grown, grown.blocksWrites),
        'Estimated wait|as advised': (grown) => waitOf(grown.advised, grown.advised.blocksWrites),
        'Writes queued|as written': (grown) => formatQueue(grown.queuedWrites),
      },
    ),
    pictures: () => [
      {
        kind: 'timeline',
        title: 'Who waits, at the slow end of the estimate',
        tracks: [trackOf(written, 'written'), trackOf(advised, 'advised')],
      },
    ],
  };
}

function repetitionAssumption({ repetition }: LockScenario): string[] {
  if (!repetition) return [];
  if ('times' in repetition) return [`The statement runs ${formatCount(repetition.times)} times.`];
  const scans = repetition.rescans ? ', and each scans the table to find them' : '';
  return [
    `The loop goes through the whole table. Each statement takes ${formatCount(repetition.batchRows)} of its rows${scans}.`,
  ];
}

function waitOf({ blockedSeconds }: LockResult, blocked: boolean): string {
  return blocked ? formatDuration(blockedSeconds) : 'no';
}

function formatQueue({ low, high }: Range): string {
  const [from, to] = [formatCount(low), formatCount(high)];
  return from === to ? to : `${from}–${to}`;
}

function trackOf({ label, first, rest }: Option, role: Role): LockTrack {
  const steps = [...first.steps, ...(rest?.steps ?? [])].map(({ name, seconds }) => ({
    name,
    seconds: seconds.high,
  }));
  return {
    label: role === 'written' ? `As written: ${first.mode}` : `As advised: ${label}`,
    role,
    steps: first.waitSeconds
      ? [{ name: 'wait for the lock', seconds: first.waitSeconds }, ...steps]
      : steps,
    blockedSeconds: first.blockedSeconds.high,
    queuedReads: first.blocksReads ? first.queuedReads.high : null,
    queuedWrites: first.blocksWrites ? first.queuedWrites.high : null,
  };
}
