/** Prints simulated figures beside real ones. Usage: npm run calibrate [-- postgres://…] */
import { cpus } from 'node:os';
import { Client } from 'pg';
import { formatNumber, formatShare } from '../../src/simulator';
import { startPostgres } from '../../test/support/postgres-server';
import { compareBuildTimes } from './builds';
import { agrees, type Comparison } from './comparison';
import { Database } from './database';
import { compareBuiltIndexes, compareWrites } from './indexes';
import { compareKeys, compareRandomRuns, compareSwitch } from './keys';
import { compareLockTimes } from './locks';
import { compareRepeatedValue, compareSelectivity } from './selectivity';
import { speedTable } from './speed';

const SSD = { random_page_cost: '1.1' };

const MEASUREMENTS: ((database: Database) => Promise<Comparison[]>)[] = [
  (db) => compareKeys(db, { type: 'bigint', order: 'sequential', rows: 1e6, inserts: 10_000 }),
  (db) => compareKeys(db, { type: 'bigint', order: 'random', rows: 1e6, inserts: 10_000 }),
  (db) => compareKeys(db, { type: 'uuid', order: 'sequential', rows: 250_000, inserts: 50_000 }),
  (db) => compareKeys(db, { type: 'uuid', order: 'random', rows: 2e6, inserts: 10_000 }),
  (db) => compareKeys(db, { type: 'uuid', order: 'random', rows: 60_000, inserts: 60_000 }),
  (db) => compareKeys(db, { type: 'uuid-text', order: 'random', rows: 400_000, inserts: 1000 }),
  (db) => compareSwitch(db, { type: 'uuid', rows: 1e6, inserts: 10_000 }),
  (db) => compareSwitch(db, { type: 'uuid-text', rows: 400_000, inserts: 10_000 }),
  (db) => compareRandomRuns(db, 'bigint', 10_000, 100),
  (db) => compareRandomRuns(db, 'uuid', 100_000, 20),
  (db) => compareSelectivity(db, { rows: 1e6, rowBytes: 70, fraction: 0.05 }),
  (db) => compareSelectivity(db, { rows: 1e6, rowBytes: 70, fraction: 0.5, parameters: [SSD] }),
  (db) =>
    compareSelectivity(db, {
      rows: 300_000,
      rowBytes: 400,
      fraction: 0.3,
      parameters: [{ work_mem: '64kB', effective_cache_size: '8MB' }],
    }),
  (db) =>
    compareSelectivity(db, {
      rows: 2e6,
      rowBytes: 16,
      fraction: 0.2,
      parameters: [{ cpu_index_tuple_cost: '0.05' }],
    }),
  (db) => compareRepeatedValue(db, 1e7),
  (db) => compareBuiltIndexes(db, 500_000),
  (db) => compareWrites(db, 500_000, 10_000),
  (db) => compareLockTimes(db, { rows: 1e6, type: 'int8', value: 'hashint8(n)', noteBytes: 64 }),
  (db) => compareBuildTimes(db, 200_000),
];

function formatFigure(value: number): string {
  return value < 100 ? String(Number(value.toFixed(2))) : formatNumber(value);
}

function tableRow(comparison: Comparison, first: boolean): string {
  const { scenario, quantity } = comparison;
  let figures: string[];
  if ('agrees' in comparison) {
    figures = [comparison.real, comparison.simulated, '', ''];
  } else {
    const { real, simulated, tolerance } = comparison;
    const error = real === simulated ? 0 : (100 * (simulated - real)) / real;
    figures = [
      formatFigure(real),
      formatFigure(simulated),
      `${Number(error.toFixed(1))}%`,
      formatShare(tolerance),
    ];
  }
  const verdict = agrees(comparison) ? 'yes' : 'NO';
  return `| ${[first ? scenario : '', quantity, ...figures, verdict].join(' | ')} |`;
}

async function calibrate(url: string): Promise<boolean> {
  const client = new Client({ connectionString: url });
  await client.connect();
  const database = new Database(async <Row>(sql: string) => {
    const { rows } = await client.query(sql);
    return rows as Row[];
  });
  const schema = `calibration_${Date.now()}`;
  let allAgree = true;
  try {
    await database.run(`CREATE SCHEMA ${schema}`, `SET search_path = ${schema}`);
    const { postgresVersion } = await database.server();
    console.log(`PostgreSQL ${postgresVersion}\n`);
    console.log('| Scenario | Quantity | Real | Simulated | Error | Allowed | Agrees |');
    console.log('| --- | --- | --: | --: | --: | --: | --- |');
    for (const measure of MEASUREMENTS) {
      for (const [index, comparison] of (await measure(database)).entries()) {
        console.log(tableRow(comparison, index === 0));
        allAgree &&= agrees(comparison);
      }
    }
  } finally {
    await database
      .run('ROLLBACK', `DROP SCHEMA IF EXISTS ${schema} CASCADE`)
      .finally(() => client.end());
  }
  return allAgree;
}

async function main(url: string | undefined): Promise<boolean> {
  const machine = `${cpus().length} cores of ${cpus()[0]?.model}, Node ${process.version}`;
  console.log(`${machine}\n\n${speedTable()}\n`);
  if (url) return calibrate(url);

  // Buffers small enough for an index to outgrow, and no checkpoints but those asked for.
  const server = await startPostgres({
    shared_buffers: '32MB',
    max_wal_size: '8GB',
    checkpoint_timeout: '1h',
  });
  // Exiting is what stops the server, and an interrupt would otherwise skip that.
  process.once('SIGINT', () => process.exit(130));
  try {
    return await calibrate(server.url);
  } finally {
    await server.stop();
  }
}

main(process.argv[2]).then(
  (allAgree) => (process.exitCode = allAgree ? 0 : 1),
  (error: unknown) => {
    console.error(error instanceof Error ? error.message : error);
    process.exitCode = 2;
  },
);
