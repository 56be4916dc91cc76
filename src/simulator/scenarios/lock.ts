import { indexSteps } from '../builds';
import { itemsIn } from '../builds/content';
import { heapOf, type Table } from '../heap';
import { isBtree, methodsOf } from '../index-shape';
import { indexesIn, stepsOf, type LockWork } from '../lock-work';
import { memoise } from '../memoise';
import type { Server } from '../server';
import { around, secondsFor, sumRanges, type Range, type WorkStep } from '../throughput';

/** Weakest first. */
export const LOCK_MODES = [
  'ACCESS SHARE',
  'ROW SHARE',
  'ROW EXCLUSIVE',
  'SHARE UPDATE EXCLUSIVE',
  'SHARE',
  'SHARE ROW EXCLUSIVE',
  'EXCLUSIVE',
  'ACCESS EXCLUSIVE',
] as const;
export type LockMode = (typeof LOCK_MODES)[number];

export interface Traffic {
  readonly readsPerSecond: number;
  readonly writesPerSecond: number;
}

/** How a loop repeats the work under the one lock. */
export type Repetition =
  /** The whole work is done this many times. */
  | { readonly times: number }
  /** The work is shared among statements. Where no index finds a batch, each one scans for it. */
  | { readonly batchRows: number; readonly rescans: boolean; readonly inBlock: boolean };

/** A statement that holds a lock on a table while the application goes on using it. */
export interface LockScenario {
  readonly kind: 'lock';
  readonly server: Server;
  readonly table: Table;
  readonly work: LockWork;
  readonly repetition?: Repetition;
  /** The lock on the table. */
  readonly mode: LockMode;
  readonly traffic?: Traffic;
  /** How long an earlier transaction keeps the statement waiting, with the queue behind it. */
  readonly waitSeconds?: number;
  /** What an explanation compares it with; by default the usual remedy for this kind of work. */
  readonly alternative?: 'concurrently' | 'not-valid' | 'commit-first' | 'batches' | 'lock-timeout';
}

export interface LockResult {
  readonly mode: LockMode;
  readonly blocksReads: boolean;
  readonly blocksWrites: boolean;
  readonly steps: readonly (WorkStep & { readonly seconds: Range })[];
  /** The methods of the indexes that there is no model of. No figure counts them. */
  readonly unmodelled: readonly string[];
  /** What GIN and GiST indexes are taken to make of each row, all together; 0 if that is one key each. */
  readonly keysPerRow: number;
  /** How long the lock is held. */
  readonly seconds: Range;
  readonly waitSeconds: number;
  /** The wait and the work together. */
  readonly blockedSeconds: Range;
  readonly bytesRead: number;
  readonly bytesWritten: number;
  readonly traffic: Traffic;
  /** Queries that are waiting when the lock is released. */
  readonly queuedReads: Range;
  readonly queuedWrites: Range;
}

export const DEFAULT_TRAFFIC: Traffic = { readsPerSecond: 500, writesPerSecond: 50 };

/** Changing the catalog and committing, which every statement has to do. */
const CATALOG_SECONDS: Range = { low: 0.001, high: 0.02 };

/** Starting one more statement: a plan that PL/pgSQL has kept, or a round trip with parsing and planning. */
const BLOCK_STATEMENT_SECONDS: Range = { low: 0.000_005, high: 0.000_05 };
const SENT_STATEMENT_SECONDS: Range = { low: 0.000_1, high: 0.001 };

type TimedStep = LockResult['steps'][number];

function multiplied({ name, effort, seconds }: TimedStep, times: number): TimedStep {
  return {
    name,
    effort: Object.fromEntries(
      Object.entries(effort).map(([key, amount]) => [key, amount * times]),
    ),
    seconds: { low: seconds.low * times, high: seconds.high * times },
  };
}

/** The first of the `steps` is the scan of the table. */
function repeated(steps: TimedStep[], { repetition, table }: LockScenario): TimedStep[] {
  if (!repetition) return steps;
  if ('times' in repetition) return steps.map((step) => multiplied(step, repetition.times));
  const batches = Math.ceil(table.rows / repetition.batchRows);
  const seconds = repetition.inBlock ? BLOCK_STATEMENT_SECONDS : SENT_STATEMENT_SECONDS;
  return [
    ...steps.map((step, at) => (at === 0 && repetition.rescans ? multiplied(step, batches) : step)),
    multiplied({ name: 'start each statement', effort: {}, seconds }, batches),
  ];
}

export const simulateLock = memoise((scenario: LockScenario): LockResult => {
  const { server, table, work, mode, traffic = DEFAULT_TRAFFIC, waitSeconds = 0 } = scenario;
  const modeBlocksWrites = LOCK_MODES.indexOf(mode) >= LOCK_MODES.indexOf('SHARE');
  const steps = [
    ...repeated(
      stepsOf(work, table, server, !modeBlocksWrites).map(({ name, effort }) => ({
        name,
        effort,
        seconds: secondsFor(effort, server.rates),
      })),
      scenario,
    ),
    {
      name: 'commit',
      effort: {},
      seconds: server.rates ? around(1 / server.rates.commits) : CATALOG_SECONDS,
    },
  ];
  const seconds = sumRanges(steps.map((step) => step.seconds));
  const blockedSeconds = sumRanges([seconds, { low: waitSeconds, high: waitSeconds }]);

  // A plain REINDEX locks each index exclusively, and planning any query opens every index.
  const blocksReads = mode === 'ACCESS EXCLUSIVE' || (work.kind === 'reindex' && modeBlocksWrites);
  // Changing every row takes every row's lock, whatever the lock on the table.
  const blocksWrites = modeBlocksWrites || work.kind === 'update' || work.kind === 'delete';

  const others = indexesIn(work).filter((index) => !isBtree(index));
  const queued = (perSecond: number): Range => ({
    low: Math.round(perSecond * blockedSeconds.low),
    high: Math.round(perSecond * blockedSeconds.high),
  });
  const total = (resource: 'bytesRead' | 'bytesWritten') =>
    Math.round(steps.reduce((sum, { effort }: WorkStep) => sum + (effort[resource] ?? 0), 0));
  return {
    mode,
    blocksReads,
    blocksWrites,
    steps,
    unmodelled: methodsOf(
      others.filter((index) => !indexSteps(index, heapOf(table), server, true)),
    ),
    keysPerRow: others
      .flatMap(({ contents = [] }) => contents.map(itemsIn))
      .reduce((sum, items) => sum + (items > 1 ? items : 0), 0),
    seconds,
    waitSeconds,
    blockedSeconds,
    bytesRead: total('bytesRead'),
    bytesWritten: total('bytesWritten'),
    traffic,
    queuedReads: queued(blocksReads ? traffic.readsPerSecond : 0),
    queuedWrites: queued(blocksWrites ? traffic.writesPerSecond : 0),
  };
});

export function isAtLeast(mode: LockMode, least: LockMode): boolean {
  return LOCK_MODES.indexOf(mode) >= LOCK_MODES.indexOf(least);
}
