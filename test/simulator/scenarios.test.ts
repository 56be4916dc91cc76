import { describe, expect, it } from 'vitest';
import {
  columnOfType,
  DEFAULT_SERVER as server,
  heapOf,
  leafFills,
  type LockScenario,
  simulateForeignKey,
  simulateKeys,
  simulateLock,
  simulateLockAlternative,
  simulateWrites,
  withRows,
} from '../../src/simulator';
import { sampleScenarios } from '../explain/sample-report';

const MB = 1024 * 1024;
const samples = sampleScenarios();

describe('keys', () => {
  it('miss shared_buffers only once a random index outgrows them', () => {
    const missed = (sharedBuffers: number) =>
      simulateKeys({ ...samples.keys, server: { ...server, sharedBuffers } });
    expect(missed(128 * MB).pagesMissed).toBe(0);
    expect(missed(19 * MB).pagesMissed).toBeGreaterThan(4000);
    expect(missed(19 * MB).orderedUuid.pagesMissed).toBe(0);
  });

  it('skip the descent when they rise and the tree is tall enough', () => {
    const visits = (rows: number) => simulateKeys({ ...samples.keys, rows }).bigint.pagesPerInsert;
    expect([visits(10_000), visits(1e6)]).toEqual([2, 1]);
  });

  it('have typical leaves as full as the average', () => {
    for (const order of ['random', 'sequential'] as const) {
      const scenario = { ...samples.keys, order };
      const mean = leafFills(scenario, 100).reduce((sum, fill) => sum + fill);
      expect(Math.abs(mean - simulateKeys(scenario).leafFillPercent)).toBeLessThan(1.5);
    }
  });

  it('are computed once for equal scenarios', () => {
    expect(simulateKeys(structuredClone(samples.keys))).toBe(simulateKeys(samples.keys));
  });
});

describe('a heap', () => {
  const pagesOf = (...names: string[]) =>
    heapOf({ rows: 1e6, columns: names.map((name) => columnOfType({ name })) }).pages;

  it('pays for the padding between columns', () => {
    expect(pagesOf('bool', 'int8', 'bool', 'int8')).toBe(7353);
    expect(pagesOf('int8', 'int8', 'bool', 'bool')).toBe(6370);
  });

  it('keeps only a pointer to a long value', () => {
    const columns = [columnOfType({ name: 'vector', modifiers: [1536] })];
    expect(heapOf({ rows: 1, columns }).tupleBytes).toBe(24 + 18);
  });

  it('keeps its measured density at another size', () => {
    const measured = {
      ...samples.foreignKey,
      table: { ...samples.foreignKey.table, pages: 50_000 },
    };
    expect(simulateForeignKey(measured).pagesWithoutIndex).toBe(50_000);
    expect(simulateForeignKey(withRows(measured, 1e7)).pagesWithoutIndex).toBe(500_000);
  });
});

describe('at another size', () => {
  it('a unique value stays one row, and a boolean keeps its share', () => {
    expect(withRows(samples.missingIndex, 1e9).fraction * 1e9).toBeCloseTo(1);
    expect(withRows(samples.booleanIndex, 1e9).fraction).toBe(0.05);
  });
});

describe('writes', () => {
  it('keep an index for each partition, and write a row to one of them', () => {
    expect(simulateWrites(samples.writes)).toMatchObject({
      physicalIndexes: 12,
      indexWritesPerRow: 1,
    });
  });

  it('cost the same again for each further index', () => {
    const { indexes } = samples.writes;
    const twice = simulateWrites({ ...samples.writes, indexes: [...indexes, ...indexes] });
    expect(twice.indexWalBytes / simulateWrites(samples.writes).indexWalBytes).toBeCloseTo(2);
  });
});

describe('a lock', () => {
  const reindex = {
    ...samples.indexBuild,
    work: { ...samples.rewrite.work, kind: 'reindex' },
  } as const;

  it.each<[string, LockScenario, boolean, boolean]>([
    ['CREATE INDEX', samples.indexBuild, false, true],
    ['REINDEX', reindex, true, true],
    ['REINDEX CONCURRENTLY', { ...reindex, mode: 'SHARE UPDATE EXCLUSIVE' }, false, false],
    ['ADD CHECK', samples.validation, true, true],
    ['UPDATE', samples.backfill, false, true],
  ])('for %s blocks what it should', (_, scenario, blocksReads, blocksWrites) => {
    expect(simulateLock(scenario)).toMatchObject({ blocksReads, blocksWrites });
  });

  it('sorts on disk when maintenance_work_mem is too small', () => {
    const sort = (maintenanceWorkMem: number) =>
      simulateLock({ ...samples.indexBuild, server: { ...server, maintenanceWorkMem } }).steps[1];
    expect([sort(MB)?.name, sort(1024 * MB)?.name]).toEqual(['sort on disk', 'sort in memory']);
    expect(sort(MB)?.seconds.high).toBeGreaterThan(sort(1024 * MB)?.seconds.high ?? Infinity);
  });

  it('queues queries while it waits, until lock_timeout', () => {
    expect(simulateLock(samples.queue).queuedReads.high).toBe(15_010);
    expect(simulateLockAlternative(samples.queue).first.queuedReads.high).toBe(2510);
  });

  it('takes longer but blocks nothing when taken concurrently', () => {
    const { first } = simulateLockAlternative(samples.indexBuild);
    expect(first.blocksWrites).toBe(false);
    expect(first.seconds.low).toBeGreaterThan(simulateLock(samples.indexBuild).seconds.low);
  });

  it.each(['validation', 'rewrite', 'backfill'] as const)(
    'for a %s has an alternative whose wait is the same at any size',
    (name) => {
      const wait = (rows: number) =>
        simulateLockAlternative(withRows(samples[name], rows)).first.blockedSeconds;
      expect(wait(1e9)).toEqual(wait(1e6));
    },
  );
});
