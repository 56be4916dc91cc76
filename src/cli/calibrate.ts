import { count, memory } from '../settings/values';
import { counted, formatBytes, formatCount, formatSeconds } from '../simulator';
import { printable } from '../source/printable';
import { CALIBRATION_FILE } from '../statistics/calibration/file';
import { calibrate, ROUNDS, type Measured, type Plan } from '../statistics/calibration/measure';
import { SnapshotError, writeStored } from '../statistics/stored-file';
import { parseFlags, UsageError } from './flags';
import { asLines } from './outcome';

const DEFAULTS = { out: CALIBRATION_FILE, size: '512MB', seconds: '180' };
/** With less, a statement is over before its work outweighs its setting up. */
const MIN_BYTES = 16 * 1024 ** 2;
const MAX_BYTES = 64 * 1024 ** 3;
const MAX_SECONDS = 86_400;
/** Rounds that differ by more than this use up much of a range's width by themselves. */
const MAX_UNEVENNESS = 1.5;

const CALIBRATE_USAGE = `Usage: pg-migrations-lint calibrate [--url URL] [flags]

Times scans, sorts, index builds and writes on scratch tables, and saves the server's rates for
the \`calibration\` setting. The tables are never committed, and none of yours is touched.

  --url URL          the database, as for \`snapshot\`; also from DATABASE_URL or PG* variables
  --out file         where to save the rates (default: ${DEFAULTS.out})
  --max-size size    what each of the ${ROUNDS} rounds may write, WAL included (default: ${DEFAULTS.size})
  --max-seconds N    when to stop, and use the rounds that are done (default: ${DEFAULTS.seconds})
  --dry-run          only say what it would write
`;

const FLAGS = {
  url: { type: 'string' },
  out: { type: 'string' },
  'max-size': { type: 'string' },
  'max-seconds': { type: 'string' },
  'dry-run': { type: 'boolean' },
  help: { type: 'boolean' },
} as const;

function describe(
  { database, prefix, samples, bytesPerRound }: Plan,
  out: string,
  seconds: number,
) {
  const tables = samples.map(({ name, rows }) => `${formatCount(rows)} ${name}`).join(', ');
  return asLines([
    `In database "${database}", calibration makes scratch tables named ${prefix}_*: ${tables}.`,
    `Each of ${ROUNDS} rounds writes up to ${formatBytes(bytesPerRound)} of tables, indexes and WAL. Replicas and archives get the WAL too.`,
    `The tables are never committed, so they vanish even if it is interrupted. It stops within ${seconds} s, and saves ${out}.`,
  ]);
}

function summary({ calibration: { rates }, rounds, unevenness }: Measured, out: string): string {
  return asLines([
    `Saved ${out}. Each second the server scans ${formatCount(rates.rowsScanned)} rows, makes ${formatCount(rates.comparisons)} sort comparisons, ` +
      `adds ${formatCount(rates.indexInserts)} index entries or writes ${formatBytes(rates.bytesWritten)} with WAL.`,
    ...(rounds < ROUNDS
      ? [`There was time for only ${counted(rounds, 'round')}, so the rates are less sure.`]
      : []),
    ...(unevenness > MAX_UNEVENNESS
      ? [
          `Its rounds differed by a factor of ${unevenness.toFixed(1)}, so the load varied. Real times will stray from the ranges more often.`,
        ]
      : []),
    `To use the rates, set "calibration": ${JSON.stringify(out)}, or pass --calibration.`,
  ]);
}

export async function runCalibrate(args: string[]): Promise<string> {
  const { values, positionals } = parseFlags(args, FLAGS);
  if (values.help) return CALIBRATE_USAGE;
  const { url, out = DEFAULTS.out } = values;
  // This error never quotes an argument, because it may hold a password.
  if (positionals.length > 0)
    throw new UsageError('calibrate takes the database as --url postgres://user@host/database.');
  if (!out) throw new UsageError('--out needs a file name.');
  const maxBytes = memory.read(values['max-size'] ?? DEFAULTS.size) ?? 0;
  if (maxBytes < MIN_BYTES || maxBytes > MAX_BYTES)
    throw new UsageError('--max-size takes a size from 16MB to 64GB.');
  const maxSeconds = count.read(values['max-seconds'] ?? DEFAULTS.seconds) ?? 0;
  if (maxSeconds < 1 || maxSeconds > MAX_SECONDS)
    throw new UsageError(`--max-seconds takes a whole number from 1 to ${MAX_SECONDS}.`);

  let described = '';
  try {
    const measured = await calibrate({
      url,
      maxBytes,
      maxSeconds,
      approve(plan) {
        described = describe(plan, out, maxSeconds);
        if (!values['dry-run']) process.stderr.write(described);
        return !values['dry-run'];
      },
      progress(round, sample, probe, seconds) {
        process.stderr.write(
          `  round ${round} of ${ROUNDS}, ${sample.name}: ${probe}, ${formatSeconds(seconds)}\n`,
        );
      },
    });
    if (!measured) return described;
    writeStored(out, measured.calibration);
    return summary(measured, out);
  } catch (error) {
    throw error instanceof SnapshotError ? new UsageError(printable(error.message)) : error;
  }
}
