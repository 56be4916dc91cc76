/**
 * Runs `calibrate` on a throwaway server, and then times statements on tables of other sizes and
 * shapes against the ranges that its rates give. Usage: npm run calibrate:rates
 */
import { loadavg } from 'node:os';
import { join } from 'node:path';
import { runCalibrate } from '../../src/cli/calibrate';
import { formatCount, formatDuration } from '../../src/simulator';
import { readCalibration } from '../../src/statistics/calibration/file';
import { startPostgres } from '../../test/support/postgres-server';
import { compareBuildTimes } from './builds';
import type { Comparison } from './comparison';
import { Database } from './database';
import { compareLockTimes, type Shape } from './locks';

const SHAPES: Shape[] = [
  { rows: 100_000, type: 'uuid', value: 'md5(n::text)::uuid', noteBytes: 700 },
  { rows: 180_000, type: 'float8', value: 'hashint8extended(n, 1)', noteBytes: 250 },
  { rows: 450_000, type: 'text', value: 'md5(n::text)', noteBytes: 90 },
  { rows: 600_000, type: 'timestamptz', value: 'to_timestamp(n)', noteBytes: 30 },
  {
    rows: 1_100_000,
    type: 'int4',
    value: 'abs(hashint8(n) % 10000)',
    distinctValues: 10_000,
    noteBytes: 12,
  },
];
const BUILD_ROWS = 50_000;
const REQUIRED_SHARE = 0.9;

const load = () => loadavg()[0]?.toFixed(1);

/** Prints them, and gives whether each time lies in its range. */
function report(title: string, comparisons: Comparison[]): boolean[] {
  console.log(`\n${title} (load average ${load()})`);
  return comparisons.flatMap((comparison) => {
    if (!('timing' in comparison) || !comparison.timing) return [];
    const { real, seconds } = comparison.timing;
    const holds = real >= seconds.low && real <= seconds.high;
    const ratio = (real / Math.sqrt(seconds.low * seconds.high)).toFixed(2);
    const figures = `${real.toFixed(3)} s, ${formatDuration(seconds)}, ${ratio} of the estimate`;
    console.log(`  ${holds ? 'in ' : 'OUT'} ${comparison.quantity}: ${figures}`);
    return [holds];
  });
}

async function main(): Promise<boolean> {
  const server = await startPostgres({ fsync: 'on' });
  // Exiting is what stops the server, and an interrupt would otherwise skip that.
  process.once('SIGINT', () => process.exit(130));
  try {
    const file = join(server.folder, 'rates.json');
    console.log(await runCalibrate(['--url', server.url, '--out', file]));
    const { rates } = readCalibration(file);
    console.log(rates, `load average ${load()}`);
    const client = await server.connect();
    const query = async <Row>(sql: string) => (await client.query(sql)).rows as Row[];
    const database = new Database(query, rates);
    const held: boolean[] = [];
    for (const shape of SHAPES) {
      const title = `${formatCount(shape.rows)} rows, ${shape.type} key, ${shape.noteBytes}-byte note`;
      held.push(...report(title, await compareLockTimes(database, shape)));
    }
    const builds = await compareBuildTimes(database, BUILD_ROWS);
    held.push(...report(`${formatCount(BUILD_ROWS)} rows, other index methods`, builds));
    const count = held.filter(Boolean).length;
    console.log(`\n${count} of ${held.length} times lie in their ranges.`);
    return count >= REQUIRED_SHARE * held.length;
  } finally {
    await server.stop();
  }
}

void main().then((isEnough) => (process.exitCode = isEnough ? 0 : 1));
