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

/** A statement that holds a lock on a table while the application goes on using it. */
export interface LockScenario {
  readonly kind: 'lock';
  readonly server: Server;
  readonly table: Table;
  readonly work: LockWork;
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

export const simulateLock = memoise((scenario: LockScenario): LockResult => {
  const { server, table, work, mode, traffic = DEFAULT_TRAFFIC, waitSeconds = 0 } = scenario;
  const modeBlocksWrites = LOCK_MODES.indexOf(mode) >= LOCK_MODES.indexOf('SHARE');
  const steps = [
    ...stepsOf(work, table, server, !modeBlocksWrites).map(({ name, effort }) => ({
      name,
      effort,
      seconds: secondsFor(effort, server.rates),
    })),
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
