import { keyColumn, type Catalog, type ForeignKey, type Index, type Table } from '../catalog';
import type { Settings } from '../settings';
import { TableShape } from './shapes';
import { sizeOf } from './sizes';
import * as simulator from '../simulator';

export type { TableShape };

/** What a figure in a message was worked out from. `explain` shows the working. */
export interface Cost {
  scenario: simulator.Scenario;
  basis: string;
}

/** The share of rows taken to hold the rare value that an index on few values is meant to find. */
const RARE_SHARE = 0.01;
/** The planner's guess at how many values a column without statistics has. */
const DEFAULT_NUM_DISTINCT = 200;
/** How long some other transaction is taken to keep a statement waiting for its lock. */
const WAIT_SECONDS = 30;

/** Puts the catalog's tables to the simulator. Each answer is also a `Cost`. */
export class Costs {
  constructor(
    readonly catalog: Catalog,
    readonly settings: Settings,
  ) {}

  shape(table: Table | undefined): TableShape {
    return new TableShape(this.catalog, table, sizeOf(table, this.catalog, this.settings));
  }

  isSmall(table: Table | undefined): boolean {
    return sizeOf(table, this.catalog, this.settings).small;
  }

  knowsSize(table: Table): boolean {
    return sizeOf(table, this.catalog, this.settings).isKnown;
  }

  #run<Scenario extends simulator.Scenario, Result>(
    { size }: TableShape,
    simulate: (scenario: Scenario) => Result,
    details: Omit<Scenario, 'server'>,
  ): Result & Cost {
    const scenario = { server: this.settings.server, ...details } as Scenario;
    return { scenario, basis: size.basis, ...simulate(scenario) };
  }

  randomKeys(table: Table, key: Index, type: 'uuid' | 'uuid-text') {
    const shape = this.shape(table);
    return this.#run(shape, simulator.simulateKeys, {
      kind: 'keys',
      type,
      order: 'random',
      rows: shape.size.rows,
      furtherColumns: shape.index(key).columns.slice(1),
    });
  }

  parentDelete(table: Table, { columns }: ForeignKey) {
    const shape = this.shape(table);
    const measured = shape.measured(columns[0]);
    const referring = shape.size.rows * (1 - (measured?.nullShare ?? 0));
    const parents = columns.length === 1 && measured?.distinctValues;
    return this.#run(shape, simulator.simulateForeignKey, {
      kind: 'foreign-key',
      table: shape.heap,
      keyColumns: columns.map((name) => shape.column(name)),
      rowsPerParent: parents ? Math.max(1, Math.round(referring / parents)) : undefined,
    });
  }

  /** A search for the rare value in an index with few of them. */
  rareValue(table: Table, index: Index) {
    const shape = this.shape(table);
    return this.#run(shape, simulator.simulateSelectivity, {
      kind: 'selectivity',
      table: shape.heap,
      fraction: RARE_SHARE,
      keyColumns: shape.index(index).columns,
      distinctValues: Math.max(2, shape.distinctKeys(index.keys.map(keyColumn)) ?? 2),
    });
  }

  /** A search by a column that has no index. */
  missingIndex(table: Table, column: string) {
    const shape = this.shape(table);
    const distinctValues = shape.distinctKeys([column]) ?? DEFAULT_NUM_DISTINCT;
    return this.#run(shape, simulator.simulateSelectivity, {
      kind: 'selectivity',
      table: shape.heap,
      fraction: 1 / distinctValues,
      keyColumns: [shape.column(column)],
      distinctValues,
      indexMissing: true,
    });
  }

  upkeep(table: Table, indexes: readonly Index[]) {
    const shape = this.shape(table);
    const partitions = shape.size.statistics?.partitions ?? this.#storedParts(table);
    return this.#run(shape, simulator.simulateWrites, {
      kind: 'writes',
      table: shape.heap,
      indexes: indexes.map((index) => shape.index(index)),
      partitions: Math.max(1, partitions),
      measuredIndexBytes: shape.measuredBytes(indexes),
    });
  }

  /** The upkeep of a B-tree that isn't there yet. A partial one is on a rare value. */
  newIndex(table: Table, columns: readonly string[], isPartial: boolean) {
    const shape = this.shape(table);
    const index = {
      columns: columns.map((name) => shape.column(name)),
      distinctValues: shape.distinctKeys(columns),
      rowShare: isPartial ? RARE_SHARE : undefined,
    };
    return this.#run(shape, simulator.simulateWrites, {
      kind: 'writes',
      table: shape.heap,
      indexes: [index],
      partitions: Math.max(1, this.#storedParts(table)),
    });
  }

  #storedParts(table: Table): number {
    if (!table.partitionBy) return 1;
    return this.catalog.partitionsOf(table).reduce((sum, each) => sum + this.#storedParts(each), 0);
  }

  smallerIndex(table: Table, index: Index, alternative: 'partial' | 'brin') {
    const shape = this.shape(table);
    return this.#run(shape, simulator.simulateIndexSize, {
      kind: 'index-size',
      table: shape.heap,
      index: shape.index(index),
      alternative,
    });
  }

  lock(
    table: Table | undefined,
    mode: simulator.LockMode,
    work: (shape: TableShape) => simulator.LockWork,
    repetition?: simulator.LockScenario['repetition'],
  ) {
    const shape = this.shape(table);
    return this.#run(shape, simulator.simulateLock, {
      kind: 'lock',
      table: shape.heap,
      mode,
      work: work(shape),
      repetition,
    });
  }

  /** A lock that is brief once granted, but has to wait for an earlier transaction. */
  lockWait(
    table: Table | undefined,
    mode: simulator.LockMode,
    alternative: 'concurrently' | 'lock-timeout',
  ) {
    const shape = this.shape(table);
    return this.#run(shape, simulator.simulateLock, {
      kind: 'lock',
      table: shape.heap,
      mode,
      work: { kind: 'catalog-only' },
      waitSeconds: WAIT_SECONDS,
      alternative,
    });
  }
}
