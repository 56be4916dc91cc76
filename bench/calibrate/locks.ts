import {
  columnOfType,
  formatCount,
  formatDuration,
  formatSeconds,
  type LockWork,
  simulateLock,
  varlenaColumn,
} from '../../src/simulator';
import type { Comparison } from './comparison';
import { type Database, series } from './database';

/** Times each kind of work. A time agrees when it falls inside the estimated range. */
export async function compareLockTimes(database: Database, rows: number): Promise<Comparison[]> {
  const server = await database.server();
  const bigint = columnOfType({ name: 'int8' });
  const table = { rows, columns: [bigint, bigint, varlenaColumn(64)] };
  const index = { columns: [bigint] };
  const indexes = [index, index];
  const statements: [name: string, sql: string, work: LockWork][] = [
    ['CREATE INDEX', 'CREATE INDEX ON sample (amount)', { kind: 'index-build', index }],
    ['REINDEX of two indexes', 'REINDEX TABLE sample', { kind: 'reindex', indexes }],
    ['ADD CHECK', 'ALTER TABLE sample ADD CHECK (id > 0)', { kind: 'validation-scan' }],
    [
      'ADD FOREIGN KEY',
      'ALTER TABLE sample ADD CONSTRAINT itself FOREIGN KEY (id) REFERENCES sample',
      { kind: 'foreign-key-validation', referenced: table },
    ],
    [
      'table rewrite',
      'ALTER TABLE sample DROP CONSTRAINT itself, ALTER amount TYPE bigint USING -amount',
      { kind: 'rewrite', indexes },
    ],
    ['UPDATE of every row', 'UPDATE sample SET amount = -amount', { kind: 'update', indexes }],
    ['DELETE of every row', 'DELETE FROM sample', { kind: 'delete' }],
  ];

  await database.createSample('id bigint PRIMARY KEY, amount bigint, note text');
  await database.run(
    `INSERT INTO sample SELECT n, hashint8(n), repeat('x', 64) FROM ${series(0, rows)}`,
    'VACUUM ANALYZE sample',
    'CHECKPOINT',
  );
  const comparisons: Comparison[] = [];
  for (const [name, sql, work] of statements) {
    const start = performance.now();
    await database.run(sql);
    const real = (performance.now() - start) / 1000;
    const { seconds } = simulateLock({ kind: 'lock', server, table, work, mode: 'SHARE' });
    comparisons.push({
      scenario: `${formatCount(rows)} rows under a lock`,
      quantity: name,
      real: formatSeconds(real),
      simulated: formatDuration(seconds),
      agrees: real >= seconds.low && real <= seconds.high,
    });
  }
  return comparisons;
}
