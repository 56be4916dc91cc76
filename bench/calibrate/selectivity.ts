import {
  columnOfType,
  formatCount,
  formatShare,
  rowOfBytes,
  simulateSelectivity,
  varlenaColumn,
} from '../../src/simulator';
import { type Comparison, comparing } from './comparison';
import { type Database, scattered } from './database';
import { series } from '../../src/statistics/calibration/values';

interface Case {
  readonly rows: number;
  readonly rowBytes: number;
  readonly fraction: number;
  /** Planner parameters to set; each set gives one more plan to compare. */
  readonly parameters?: readonly Readonly<Record<string, string>>[];
}

const QUERY = 'SELECT * FROM sample WHERE flag';

/** Scatters a boolean over a table, indexes it, and asks the planner for the true rows. */
export async function compareSelectivity(database: Database, test: Case): Promise<Comparison[]> {
  const { rows, rowBytes, fraction, parameters = [] } = test;
  const name = `${formatCount(rows)} rows of ${rowBytes} bytes, ${formatShare(fraction)} true`;
  const compare = comparing(name);
  const simulate = async () =>
    simulateSelectivity({
      kind: 'selectivity',
      server: await database.server(),
      table: { rows, columns: rowOfBytes(rowBytes) },
      fraction,
    });

  // The text comes first, so that a long one needs no padding. Its header is one byte or four.
  const textBytes = rowBytes - 1 - (rowBytes <= 128 ? 1 : 4);
  await database.createSample('filler text, flag boolean');
  await database.run(
    `INSERT INTO sample SELECT repeat('x', ${textBytes}), ${scattered(2)} < ${fraction}
     FROM ${series(0, rows)}`,
    'CREATE INDEX sample_flag ON sample (flag)',
    'ANALYZE sample',
    'SET max_parallel_workers_per_gather = 0',
  );
  const simulated = await simulate();
  const { 'Total Cost': seqScanCost } = await database.explain('SELECT * FROM sample');
  const comparisons = [
    compare('heap pages', await database.pages('sample'), simulated.heapPages, 0.01),
    compare('index pages', await database.pages('sample_flag'), simulated.indexPages, 0.05),
    compare('sequential cost', seqScanCost, simulated.seqScanCost, 0.01),
  ];

  for (const set of [{}, ...parameters]) {
    const entries = Object.entries<string>(set);
    await database.run('BEGIN', ...entries.map(([key, value]) => `SET LOCAL ${key} = '${value}'`));
    const real = await database.explain(QUERY);
    const { plan, planCost } = await simulate();
    await database.run('ROLLBACK');
    comparisons.push({
      scenario: name,
      quantity: ['plan', ...entries.map((entry) => entry.join(' '))].join(', '),
      real: `${real['Node Type']} at ${Math.round(real['Total Cost'])}`,
      simulated: `${plan} at ${Math.round(planCost)}`,
      agrees: (real['Node Type'] === 'Seq Scan') === (plan === 'Seq Scan'),
    });
  }
  return comparisons;
}

/** An index on a column that holds one value. Turning deduplication off stands in for version 12. */
export async function compareRepeatedValue(
  database: Database,
  rows: number,
): Promise<Comparison[]> {
  const compare = comparing(`${formatCount(rows)} rows of (int, 'house')`);
  const server = await database.server();
  const key = varlenaColumn('house'.length);
  const simulate = (fraction: number) =>
    simulateSelectivity({
      kind: 'selectivity',
      server,
      table: { rows, columns: [columnOfType({ name: 'int4' }), key] },
      fraction,
      keyColumns: [key],
      distinctValues: 1,
    });
  const cost = async (value: string) =>
    (await database.explain(`SELECT * FROM sample WHERE kind = '${value}'`))['Total Cost'];

  await database.createSample('id int, kind text');
  await database.run(
    `INSERT INTO sample SELECT n, 'house' FROM ${series(0, rows)}`,
    'CREATE INDEX sample_kind ON sample (kind)',
    'ANALYZE sample',
    'SET max_parallel_workers_per_gather = 0',
  );
  const common = simulate(1);
  const comparisons = [
    compare('heap pages', await database.pages('sample'), common.heapPages, 0.01),
    compare('index pages', await database.pages('sample_kind'), common.indexPages, 0.05),
    compare('cost, that value', await cost('house'), common.planCost, 0.01),
    compare('cost, an absent value', await cost('flat'), simulate(0).planCost, 0.01),
  ];
  if (!common.deduplicated) return comparisons;
  await database.run('CREATE INDEX sample_plain ON sample (kind) WITH (deduplicate_items = off)');
  const realBytes = await database.number(`pg_relation_size('sample_plain')`);
  return [
    ...comparisons,
    compare(
      'index bytes, not deduplicated',
      realBytes,
      common.indexBytesWithoutDeduplication,
      0.05,
    ),
  ];
}
