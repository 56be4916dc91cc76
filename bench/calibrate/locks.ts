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
import { type Database } from './database';
import { series } from '../../src/statistics/calibration/values';

/** A table of a bigint primary key, a key of some type, and a note. */
export interface Shape {
  rows: number;
  type: string;
  /** The key of row `n`. */
  value: string;
  distinctValues?: number;
  noteBytes: number;
}

/** Times each kind of work. A time agrees when it falls inside the estimated range. */
export async function compareLockTimes(database: Database, shape: Shape): Promise<Comparison[]> {
  const { rows, type, value, distinctValues, noteBytes } = shape;
  const server = await database.server();
  const bigint = columnOfType({ name: 'int8' });
  const key = columnOfType({ name: type });
  const table = { rows, columns: [bigint, key, varlenaColumn(noteBytes)] };
  const parent = { rows: distinctValues ?? rows, columns: [key] };
  const index = { columns: [key], distinctValues };
  const indexes = [{ columns: [bigint] }, index];
  const build = { kind: 'index-build', index } as const;
  const statements: [name: string, sql: string, work: LockWork, undo?: string][] = [
    [
      'CREATE INDEX CONCURRENTLY',
      'CREATE INDEX CONCURRENTLY built ON sample (key)',
      build,
      'DROP INDEX built',
    ],
    ['CREATE INDEX', 'CREATE INDEX ON sample (key)', build],
    ['REINDEX of two indexes', 'REINDEX TABLE sample', { kind: 'reindex', indexes }],
    ['ADD CHECK', 'ALTER TABLE sample ADD CHECK (id > 0)', { kind: 'validation-scan' }],
    [
      'ADD FOREIGN KEY',
      'ALTER TABLE sample ADD FOREIGN KEY (key) REFERENCES parent',
      { kind: 'foreign-key-validation', referenced: parent },
      'DROP TABLE parent CASCADE',
    ],
    [
      'table rewrite',
      'ALTER TABLE sample ALTER id TYPE bigint USING id + 1',
      { kind: 'rewrite', indexes },
    ],
    ['UPDATE of every row', 'UPDATE sample SET note = note', { kind: 'update', indexes }],
    ['DELETE of every row', 'DELETE FROM sample', { kind: 'delete' }],
  ];

  await database.createSample(`id bigint PRIMARY KEY, key ${type}, note text`);
  await database.run(
    `INSERT INTO sample SELECT n, ${value}, repeat('x', ${noteBytes}) FROM ${series(0, rows)}`,
    'CREATE TABLE parent AS SELECT DISTINCT key FROM sample',
    'ALTER TABLE parent ADD PRIMARY KEY (key)',
    'VACUUM ANALYZE sample, parent',
  );
  const comparisons: Comparison[] = [];
  for (const [name, sql, work, undo] of statements) {
    // A table in use is older than the last checkpoint, so its pages' images get logged.
    await database.run('CHECKPOINT');
    const start = performance.now();
    await database.run(sql);
    const real = (performance.now() - start) / 1000;
    if (undo) await database.run(undo);
    const mode = sql.includes('CONCURRENTLY') ? 'SHARE UPDATE EXCLUSIVE' : 'SHARE';
    const { seconds } = simulateLock({ kind: 'lock', server, table, work, mode });
    comparisons.push({
      scenario: `${formatCount(rows)} rows under a lock`,
      quantity: name,
      real: formatSeconds(real),
      simulated: formatDuration(seconds),
      agrees: real >= seconds.low && real <= seconds.high,
      timing: { real, seconds },
    });
  }
  return comparisons;
}
