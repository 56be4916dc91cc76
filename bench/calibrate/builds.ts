import { readFileSync } from 'node:fs';
import {
  columnOfType,
  type Column,
  type Content,
  type Server,
  formatCount,
  formatDuration,
  formatSeconds,
  simulateLock,
} from '../../src/simulator';
import type { Comparison } from './comparison';
import { HOUR, series, VOCABULARY, word, words } from '../../src/statistics/calibration/values';
import type { Database } from './database';

type Build = [using: string, content?: Content['kind']];

export const BUILD_SAMPLES: [name: string, type: string, value: string, builds: Build[]][] = [
  [
    'five words',
    'text',
    words(5),
    [
      ['gin (value gin_trgm_ops)', 'trigram'],
      ["gin (to_tsvector('english', value))", 'text-search'],
      ['gist (value gist_trgm_ops)', 'trigram'],
      ["gist (to_tsvector('english', value))", 'text-search'],
      ['hash (value)'],
    ],
  ],
  [
    'forty words',
    'text',
    words(40),
    [
      ['gin (value gin_trgm_ops)', 'trigram'],
      ["gin (to_tsvector('english', value))", 'text-search'],
    ],
  ],
  ['an MD5 as text', 'text', 'md5(n::text)', [['gin (value gin_trgm_ops)', 'trigram']]],
  ['a tsvector', 'tsvector', `to_tsvector('simple', ${words(10)})`, [['gin (value)', 'tsvector']]],
  [
    'a JSON object',
    'jsonb',
    `jsonb_build_object('id', md5(n::text), 'kind', ${word('1')}, 'count', n % 100, 'done', n % 2 = 0)`,
    [
      ['gin (value)', 'jsonb'],
      ['gin (value jsonb_path_ops)', 'jsonb-path'],
    ],
  ],
  [
    'three integers',
    'int4[]',
    'ARRAY[n % 10, n % 1000, hashint8(n) % 100000]',
    [['gin (value)', 'array']],
  ],
  [
    'a range',
    'tstzrange',
    `tstzrange(${HOUR}, ${HOUR} + interval '2 hours')`,
    [['gist (value)', 'range']],
  ],
  ['a point', 'point', 'point(hashint8(n), hashint8(-n - 1 << 3))', [['gist (value)', 'point']]],
  ['a bigint', 'int8', 'hashint8(n)', [['gist (value)', 'scalar'], ['brin (value)']]],
];

/** Linux's USER_HZ. */
const TICKS_PER_SECOND = 100;

/** The CPU time that a server's process has used, if it runs on this machine and that is Linux. */
function cpuSeconds(pid: number): number {
  try {
    const [name, rest = ''] = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ');
    const [user, system] = rest.split(' ').slice(11, 13);
    return name?.endsWith('(postgres') ? (Number(user) + Number(system)) / TICKS_PER_SECOND : NaN;
  } catch {
    return NaN;
  }
}

/** Returns the column, at its measured width. */
export async function fillSample(database: Database, type: string, value: string, rows: number) {
  await database.createSample(`value ${type}`);
  await database.run(
    `INSERT INTO sample SELECT ${value} FROM ${series(0, rows)}, ${VOCABULARY}`,
    'VACUUM sample',
  );
  const averageBytes = await database.number(
    'SELECT round(avg(pg_column_size(value))) FROM sample',
  );
  return columnOfType({ name: type }, { averageBytes });
}

export function buildOf([using, kind]: Build, column: Column, rows: number, server: Server) {
  const index = {
    method: using.split(' ')[0],
    columns: [column],
    contents: kind && [{ kind, column }],
  };
  const table = { rows, columns: [column] };
  const work = { kind: 'index-build', index } as const;
  return simulateLock({ kind: 'lock', server, table, work, mode: 'SHARE' });
}

/** Times the builds of other indexes than B-trees. The model is told each column's average width. */
export async function compareBuildTimes(database: Database, rows: number): Promise<Comparison[]> {
  const server = await database.server();
  const pid = await database.number('pg_backend_pid()');
  await database.run(
    'CREATE EXTENSION IF NOT EXISTS pg_trgm',
    'CREATE EXTENSION IF NOT EXISTS btree_gist',
    'SET max_parallel_maintenance_workers = 0',
  );
  // The extension may have been there already, in a schema that isn't on the search path.
  const trigrams = await database.text(
    "SELECT extnamespace::regnamespace FROM pg_extension WHERE extname = 'pg_trgm'",
  );
  const comparisons: Comparison[] = [];
  for (const [name, type, value, builds] of BUILD_SAMPLES) {
    const column = await fillSample(database, type, value, rows);
    for (const [using, kind] of builds) {
      const [start, cpuStart] = [performance.now(), cpuSeconds(pid)];
      await database.run(
        `CREATE INDEX built ON sample USING ${using.replace(/\w+_trgm_ops/, (name) => `${trigrams}.${name}`)}`,
      );
      const [wall, cpu] = [(performance.now() - start) / 1000, cpuSeconds(pid) - cpuStart];
      await database.run('DROP INDEX built');
      const { seconds } = buildOf([using, kind], column, rows, server);
      const times = Number.isNaN(cpu) ? [wall] : [wall, cpu];
      comparisons.push({
        scenario: `${formatCount(rows)} rows indexed`,
        quantity: `${name}, ${using}`,
        real: times.map(formatSeconds).join(', CPU '),
        simulated: formatDuration(seconds),
        agrees: times.every((time) => time >= seconds.low && time <= seconds.high),
        timing: { real: wall, seconds },
      });
    }
  }
  await database.run('RESET max_parallel_maintenance_workers');
  return comparisons;
}
