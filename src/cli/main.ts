import { VERSION } from '../plugin/package';
import { SettingsError } from '../settings/values';
import { printable, withoutCommands } from '../source/printable';
import { UsageError } from './flags';
import type { Outcome } from './outcome';

const USAGE = `Usage: pg-migrations-lint <command> [flags]

  init                    set a project up
  check [paths…]          lint migrations
  fix [paths…]            rewrite pending migrations so that they take no long lock
  preflight [paths…]      ask a live database whether its rows allow the pending migrations
  audit [paths…]          rank what is wrong with the schema now, and write the migration that mends it
  schema <path>           print the schema that they lead to
  explain <path>[:line]   show the working behind each finding's cost
  explain <rule>          print a rule's page
  simulate <model>        run one cost model: keys, selectivity, foreign-key, lock or writes
  snapshot --url URL      save a live database's statistics
  calibrate --url URL     measure a server's speed, for narrower estimates of time
  config-schema           print the JSON Schema of pg-migrations.json

Add --help to a command for its flags.
`;

/** Each is loaded only when it is run. */
const COMMANDS = new Map<string, (args: string[]) => Promise<Outcome | string>>([
  ['check', async (args) => (await import('./check.js')).runCheck(args)],
  ['fix', async (args) => (await import('./fix/index.js')).runFix(args)],
  ['preflight', async (args) => (await import('./preflight/index.js')).runPreflight(args)],
  ['init', async (args) => (await import('./init/index.js')).runInit(args)],
  ['audit', async (args) => (await import('./audit/index.js')).runAudit(args)],
  ['schema', async (args) => (await import('./schema.js')).runSchema(args)],
  ['explain', async (args) => (await import('./explain.js')).runExplain(args)],
  ['simulate', async (args) => (await import('./simulate.js')).runSimulate(args)],
  ['snapshot', async (args) => (await import('./snapshot.js')).runSnapshot(args)],
  ['calibrate', async (args) => (await import('./calibrate.js')).runCalibrate(args)],
  ['config-schema', async (args) => (await import('./config-schema.js')).runConfigSchema(args)],
]);

async function dispatch([name, ...args]: string[]): Promise<Outcome> {
  if (name === undefined) return { stdout: '', stderr: USAGE, exitCode: 2 };
  if (['--help', '-h', 'help'].includes(name)) return { stdout: USAGE };
  if (['--version', '-v'].includes(name)) return { stdout: `${VERSION}\n` };
  try {
    const command = COMMANDS.get(name);
    if (!command) {
      const valid = [...COMMANDS.keys()].join(', ');
      throw new UsageError(`Unknown command ${JSON.stringify(name)}. Valid commands: ${valid}.`);
    }
    const outcome = await command(args.map((arg) => (arg === '-h' ? '--help' : arg)));
    return typeof outcome === 'string' ? { stdout: outcome } : outcome;
  } catch (error) {
    const isExpected =
      error instanceof UsageError || error instanceof SettingsError || 'syscall' in Object(error);
    if (!isExpected) throw error;
    // ESLint wraps what a rule throws in lines of its own.
    const message = (error as Error).message.replace(
      /^Error while loading rule '.*?': |\nOccurred while.*/gs,
      '',
    );
    return { stdout: '', stderr: `pg-migrations-lint: ${printable(message)}\n`, exitCode: 2 };
  }
}

/** All output passes here, so that no name in it becomes a command to a CI job. */
export async function main(args: string[]): Promise<Outcome> {
  const { stdout, stderr = '', hasCommands, exitCode = 0 } = await dispatch(args);
  return {
    stdout: hasCommands ? stdout : withoutCommands(stdout),
    stderr: withoutCommands(stderr),
    exitCode,
  };
}
