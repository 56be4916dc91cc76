import { resized } from './heap';
import type { IndexShape } from './index-shape';
import type { LockWork } from './lock-work';
import type { ForeignKeyScenario } from './scenarios/foreign-key';
import type { IndexSizeScenario } from './scenarios/index-size';
import type { KeysScenario } from './scenarios/keys';
import type { LockScenario } from './scenarios/lock';
import type { SelectivityScenario } from './scenarios/selectivity';
import type { WritesScenario } from './scenarios/writes';

export type Scenario =
  | KeysScenario
  | ForeignKeyScenario
  | SelectivityScenario
  | WritesScenario
  | IndexSizeScenario
  | LockScenario;

export function rowsOf(scenario: Scenario): number {
  return scenario.kind === 'keys' ? scenario.rows : scenario.table.rows;
}

/** As ANALYZE decides it: with more distinct values than this share of rows, they grow together. */
const GROWING_DISTINCT_SHARE = 0.1;

/** The same scenario once its table has another number of rows. */
export function withRows<Kind extends Scenario>(scenario: Kind, rows: number): Kind;
export function withRows(scenario: Scenario, rows: number): Scenario {
  if (scenario.kind === 'keys') return { ...scenario, rows };
  const table = resized(scenario.table, rows);
  const rowsBefore = Math.max(1, scenario.table.rows);
  const growth = rows / rowsBefore;
  const grows = (distinct = 0) => distinct > Math.max(2, GROWING_DISTINCT_SHARE * rowsBefore);
  const grown = <Keys extends Pick<IndexShape, 'distinctValues'>>(keys: Keys): Keys =>
    grows(keys.distinctValues)
      ? { ...keys, distinctValues: Math.ceil((keys.distinctValues ?? 0) * growth) }
      : keys;
  const grownWork = (work: LockWork): LockWork => {
    if ('index' in work) return { ...work, index: grown(work.index) };
    return 'indexes' in work ? { ...work, indexes: work.indexes.map(grown) } : work;
  };

  switch (scenario.kind) {
    case 'foreign-key':
      return { ...scenario, table };
    case 'selectivity': {
      const { fraction, distinctValues } = scenario;
      const share = grows(distinctValues) ? Math.min(1, fraction / growth) : fraction;
      return { ...grown(scenario), table, fraction: share };
    }
    case 'writes':
      return {
        ...scenario,
        table,
        indexes: scenario.indexes.map(grown),
        measuredIndexBytes: scenario.measuredIndexBytes && scenario.measuredIndexBytes * growth,
      };
    case 'index-size':
      return { ...scenario, table, index: grown(scenario.index) };
    case 'lock':
      return { ...scenario, table, work: grownWork(scenario.work) };
  }
}
