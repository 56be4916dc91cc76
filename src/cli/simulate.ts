import { scenarioAsText } from '../explain';
import { SERVER_FLAGS, SettingsError, settingsFromFlags } from '../settings';
import { DEFAULT_SERVER } from '../simulator';
import { parseFlags, UsageError, type FlagTypes } from './flags';
import { flagHelp, FlagReader } from './simulate-flags';
import { MODELS } from './simulate-models';

const ROWS_FLAG = {
  rows: { value: 'N', help: 'rows in the table, such as 50000 or 2M', preset: '1M' },
};

const COMMON_FLAGS = {
  rows: { type: 'string' },
  statistics: { type: 'string' },
  calibration: { type: 'string' },
  ...SERVER_FLAGS,
  json: { type: 'boolean' },
  help: { type: 'boolean' },
} as const;

const COMMON_HELP = `Flags for every model:
${flagHelp(ROWS_FLAG)}
  --json                    print the figures as JSON
  --statistics file         take the server's parameters from a snapshot
  --calibration file        take its rates from a calibration
  --postgres-version N      12 or later
  --shared-buffers, --effective-cache-size, --work-mem, --maintenance-work-mem
                            a size, such as 128MB
  --random-page-cost, --seq-page-cost, --cpu-index-tuple-cost
                            a number
`;

const MODEL_NAMES = Object.keys(MODELS) as (keyof typeof MODELS)[];

export function runSimulate(args: string[]): string {
  const [first, ...rest] = args;
  if (first === '--help' || first === '-h') return usage(MODEL_NAMES);
  if (first === undefined || first.startsWith('-')) {
    throw new UsageError(`simulate takes a model first: ${MODEL_NAMES.join(', ')}.`);
  }
  const name = MODEL_NAMES.find((candidate) => candidate === first);
  if (!name) {
    throw new UsageError(`simulate takes ${MODEL_NAMES.join(', ')}, not ${JSON.stringify(first)}.`);
  }
  if (rest.includes('--help') || rest.includes('-h')) return usage([name]);

  const model = MODELS[name];
  const ownFlags: FlagTypes = Object.fromEntries(
    Object.keys(model.flags).map((flag) => [flag, { type: 'string' }]),
  );
  const { values, positionals } = parseFlags(rest, { ...ownFlags, ...COMMON_FLAGS });
  if (positionals.length > 0) {
    throw new UsageError(
      `simulate ${name} takes only flags, not ${JSON.stringify(positionals[0])}.`,
    );
  }
  const { server } = settingsOf({ ...values, rows: undefined });
  const flags = new FlagReader({ ...model.flags, ...ROWS_FLAG }, values);
  const rows = flags.count('rows');
  const { scenario, figures } = model.run(flags, server, rows);
  if (!values.json) return scenarioAsText(scenario);
  return `${JSON.stringify({ rows, ...figures, server }, withoutNoise, 2)}\n`;
}

function settingsOf(values: Record<string, unknown>) {
  try {
    return settingsFromFlags(values);
  } catch (error) {
    throw error instanceof SettingsError ? new UsageError(error.message) : error;
  }
}

/** Two decimals as in EXPLAIN, and more only for figures too small for that. */
function withoutNoise(key: string, value: unknown): unknown {
  if (typeof value !== 'number' || key in DEFAULT_SERVER) return value;
  return Number(Math.abs(value) >= 1 ? value.toFixed(2) : value.toPrecision(4));
}

function usage(names: readonly (keyof typeof MODELS)[]): string {
  const sections = names.map(
    (name) => `${name}: ${MODELS[name].summary}\n${flagHelp(MODELS[name].flags)}\n`,
  );
  const first = `Usage: pg-migrations-lint simulate ${names.join('|')} [flags]\n`;
  return [first, ...sections, COMMON_HELP].join('\n');
}
