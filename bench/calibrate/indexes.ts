/** Sizes of built indexes, and what indexes add to reads and writes. */
import {
  type Column,
  columnOfType,
  formatCount,
  heapOf,
  type IndexShape,
  simulateForeignKey,
  simulateIndexSize,
  simulateWrites,
  varlenaColumn,
} from '../../src/simulator';
import { type Comparison, comparing } from './comparison';
import { type Database, scattered } from './database';
import { series } from '../../src/statistics/calibration/values';

const type = (name: string, nullShare = 0) => columnOfType({ name }, { nullShare });

/** A table with the kinds of column that rules ask about: padded, repeated, mostly null, rising. */
function orders(rows: number) {
  const customers = Math.ceil(rows / 10);
  const columns = {
    id: [type('int8'), 'bigint', 'n'],
    paid: [type('bool'), 'boolean', `${scattered(1)} < 0.5`],
    customer: [type('int4'), 'int', `hashint8extended(n, 2) % ${Math.ceil(customers / 2)}`],
    token: [type('uuid'), 'uuid', 'md5(n::text)::uuid'],
    status: [varlenaColumn(7), 'text', `'state-' || floor(${scattered(3)} * 5)`],
    created: [type('timestamptz'), 'timestamptz', 'to_timestamp(n)'],
    refunded: [
      type('timestamptz', 0.9),
      'timestamptz',
      'CASE WHEN n % 10 = 0 THEN to_timestamp(n) END',
    ],
    code: [varlenaColumn(32), 'text', `md5('code' || n)`],
  } satisfies Record<string, [Column, sqlType: string, value: string]>;

  const entries = Object.entries(columns);
  const insert = (after: number, count: number) =>
    `INSERT INTO sample SELECT ${entries.map(([, [, , value]]) => value).join(', ')}
     FROM ${series(after, count)}`;
  return {
    customers,
    insert,
    table: { rows, columns: entries.map(([, [column]]) => column) },
    on: (...names: (keyof typeof columns)[]) => names.map((name) => columns[name][0]),
    create: (database: Database) =>
      database.createSample(entries.map(([name, [, sqlType]]) => `${name} ${sqlType}`).join(', ')),
  };
}

export async function compareBuiltIndexes(database: Database, rows: number): Promise<Comparison[]> {
  const { customers, insert, table, on, create } = orders(rows);
  const server = await database.server();
  const compare = comparing(`${formatCount(rows)} rows of 8 mixed columns`);
  const sizes = (index: IndexShape, alternative: 'partial' | 'brin' = 'partial') =>
    simulateIndexSize({ kind: 'index-size', server, table, index, alternative });

  await create(database);
  await database.run(insert(0, rows));
  const comparisons = [
    compare('heap pages', await database.pages('sample'), heapOf(table).pages, 0.01),
  ];
  const definitions: [string, number][] = [
    ['(code)', sizes({ columns: on('code') }).indexPages],
    ['(status)', sizes({ columns: on('status'), distinctValues: 5 }).indexPages],
    ['(paid, created)', sizes({ columns: on('paid', 'created') }).indexPages],
    ['(id) INCLUDE (token)', sizes({ columns: on('id'), include: on('token') }).indexPages],
    ['(refunded)', sizes({ columns: on('refunded') }).indexPages],
    ['(refunded) WHERE refunded IS NOT NULL', sizes({ columns: on('refunded') }).alternativePages],
    ['USING brin (created)', sizes({ columns: on('created') }, 'brin').alternativePages],
    ['(customer)', sizes({ columns: on('customer'), distinctValues: customers }).indexPages],
  ];
  for (const [definition, simulated] of definitions) {
    await database.run(
      'DROP INDEX IF EXISTS sample_index',
      `CREATE INDEX sample_index ON sample ${definition}`,
    );
    const real = await database.pages('sample_index');
    comparisons.push(compare(`index pages, ${definition}`, real, simulated, 0.05));
  }

  // The last index is still there, to serve the query that a parent's delete runs.
  await database.run('ANALYZE sample');
  const lookup = 'SELECT * FROM sample WHERE customer = 7';
  const rowsPerParent = await database.number(`SELECT count(*) FROM (${lookup}) children`);
  const read = await database.explain(lookup, 'ANALYZE', 'BUFFERS');
  const { pagesWithIndex } = simulateForeignKey({
    kind: 'foreign-key',
    server,
    table,
    keyColumns: on('customer'),
    rowsPerParent,
  });
  const realPages = read['Shared Hit Blocks'] + read['Shared Read Blocks'];
  return [
    ...comparisons,
    compare("pages to find a parent's rows", realPages, pagesWithIndex, 0.15),
  ];
}

export async function compareWrites(
  database: Database,
  rows: number,
  inserts: number,
): Promise<Comparison[]> {
  const { customers, insert, table, on, create } = orders(rows);
  const compare = comparing(`${formatCount(rows)} rows with 4 indexes`);
  const simulated = simulateWrites({
    kind: 'writes',
    server: await database.server(),
    table,
    inserts,
    indexes: [
      { columns: on('id'), unique: true, order: 'sequential' },
      { columns: on('token'), unique: true, order: 'random' },
      { columns: on('status'), distinctValues: 5 },
      { columns: on('customer'), distinctValues: customers },
    ],
  });

  await create(database);
  await database.run(
    'ALTER TABLE sample ADD PRIMARY KEY (id), ADD UNIQUE (token)',
    insert(0, rows),
    'CREATE INDEX ON sample (status)',
    'CREATE INDEX ON sample (customer)',
    'CHECKPOINT',
  );
  const batch = await database.explain(insert(rows, inserts), 'ANALYZE', 'WAL');

  // A row on a page with room to spare, whose pages have all been logged since the checkpoint.
  const update = async (assignment: string) => {
    const sql = `UPDATE sample SET ${assignment} WHERE id = (SELECT max(id) FROM sample)`;
    await database.run(sql);
    return (await database.explain(sql, 'ANALYZE', 'WAL'))['WAL Bytes'];
  };
  await database.run('TRUNCATE sample', insert(0, 1));
  const hot = await update(`created = created + interval '1 year'`);
  const nonHot = await update('id = id + 1');
  const inserted = `${formatCount(inserts)} inserts`;
  return [
    compare(`full-page images, ${inserted}`, batch['WAL FPI'], simulated.fullPageImages, 0.1),
    compare(`WAL bytes, ${inserted}`, batch['WAL Bytes'], simulated.walBytes, 0.15),
    compare('WAL bytes, HOT update', hot, simulated.hotUpdateWalBytes, 0.15),
    compare('WAL bytes, non-HOT update', nonHot, simulated.nonHotUpdateWalBytes, 0.15),
  ];
}
