import {
  formatBytes,
  formatCount,
  type KeysScenario,
  type KeyType,
  simulateKeys,
} from '../../src/simulator';
import { type Comparison, comparing } from './comparison';
import { type Database } from './database';
import { series } from '../../src/statistics/calibration/values';

type Case = Pick<KeysScenario, 'type' | 'order' | 'rows'> & { readonly inserts: number };

const SQL_TYPES = { bigint: 'bigint', uuid: 'uuid', 'uuid-text': 'text' };

function insert(
  { type, order }: Pick<Case, 'type' | 'order'>,
  after: number,
  rows: number,
): string {
  const uuid = order === 'random' ? 'md5(n::text)::uuid' : `lpad(to_hex(n), 32, '0')::uuid`;
  const bigint = order === 'random' ? 'hashint8extended(n, 1) # (n << 32)' : 'n';
  return `INSERT INTO sample SELECT ${type === 'bigint' ? bigint : uuid} FROM ${series(after, rows)}`;
}

/** Fills a table through its primary key, then inserts a batch just after a checkpoint. */
export async function compareKeys(database: Database, test: Case): Promise<Comparison[]> {
  const { type, order, rows, inserts } = test;
  const server = await database.server();
  const simulated = simulateKeys({ kind: 'keys', server, ...test });
  const compare = comparing(`${formatCount(rows)} ${order} ${type} keys`);
  const batch = `${formatCount(inserts)} inserts`;

  await database.createSample(`id ${SQL_TYPES[type]} PRIMARY KEY`);
  await database.run(insert(test, 0, rows));
  const indexPages = await database.pages('sample_pkey');
  await database.run('CHECKPOINT');
  const real = await database.explain(insert(test, rows, inserts), 'ANALYZE', 'WAL', 'BUFFERS');

  const comparisons = [
    compare('index pages', indexPages, simulated.indexPages, order === 'random' ? 0.05 : 0.01),
    compare(`full-page images, ${batch}`, real['WAL FPI'], simulated.fullPageImages, 0.1),
    compare(`WAL bytes, ${batch}`, real['WAL Bytes'], simulated.walBytes, 0.15),
  ];
  if (order === 'random' && simulated.indexBytes > server.sharedBuffers) {
    const quantity = `pages missed, ${formatBytes(server.sharedBuffers)} of buffers`;
    comparisons.push(compare(quantity, real['Shared Read Blocks'], simulated.pagesMissed, 0.15));
  }
  return comparisons;
}

/** Fills a table with random keys, and goes on with ones that start with a time, as version 7 does. */
export async function compareSwitch(
  database: Database,
  test: Omit<Case, 'order'>,
): Promise<Comparison[]> {
  const { type, rows, inserts } = test;
  const random = { ...test, order: 'random' } as const;
  const { switched } = simulateKeys({ kind: 'keys', server: await database.server(), ...random });
  const compare = comparing(
    `${formatCount(rows)} random ${type} keys, then ${formatCount(inserts)} ordered`,
  );

  await database.createSample(`id ${SQL_TYPES[type]} PRIMARY KEY`);
  await database.run(insert(random, 0, rows));
  const before = await database.pages('sample_pkey');
  await database.run('CHECKPOINT');
  const ordered = `INSERT INTO sample SELECT ('019b' || lpad(to_hex(n), 8, '0') || left(md5(n::text), 20))::uuid FROM ${series(0, inserts)}`;
  const real = await database.explain(ordered, 'ANALYZE', 'WAL');
  const touched = (await database.pages('sample_pkey')) - before + real['WAL FPI'];
  return [
    compare('index pages before', before, switched?.indexPages ?? 0, 0.1),
    compare('pages touched', touched, switched?.pagesTouched ?? 0, 0.1),
    compare('WAL bytes', real['WAL Bytes'], switched?.walBytes ?? 0, 0.1),
  ];
}

/** A small index of random keys differs from run to run, and the model gives the mean. */
export async function compareRandomRuns(
  database: Database,
  type: KeyType,
  rows: number,
  runs: number,
): Promise<Comparison[]> {
  const keys = { type, order: 'random', rows } as const;
  const sizes: number[] = [];
  for (let run = 0; run < runs; run++) {
    await database.createSample(`id ${SQL_TYPES[type]} PRIMARY KEY`);
    await database.run(insert(keys, run * rows, rows));
    sizes.push(await database.pages('sample_pkey'));
  }
  const { indexPages } = simulateKeys({ kind: 'keys', server: await database.server(), ...keys });
  const mean = sizes.reduce((sum, pages) => sum + pages) / runs;
  const compare = comparing(`${formatCount(rows)} random ${type} keys, ${runs} runs`);
  const quantity = `mean index pages, of ${Math.min(...sizes)} to ${Math.max(...sizes)}`;
  return [compare(quantity, mean, indexPages, 0.05)];
}
