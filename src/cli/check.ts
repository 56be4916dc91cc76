import type { ESLint } from 'eslint';
import { Staged } from '../history/staged';
import { layOver } from '../source/file-system';
import { CONFIG_HELP, LINT_FLAGS } from './configuration';
import { oneOf, parseFlags, UsageError } from './flags';
import { FORMATTERS } from './formats';
import { lintPaths } from './lint';
import { asLines, type Outcome } from './outcome';
import { SETTINGS_HELP } from './settings-help';
import { isUntracked, isWorthChecking } from './staged';
import { countsByRule, sinceHint, tally } from './summary';

const USAGE = `Usage: pg-migrations-lint check [paths…] [flags]

Lints migrations against their whole history. Exits with 1 on errors, and 2 on misuse.
Rules and settings come from the project's ESLint config or pg-migrations.json; flags win.

  --format stylish|json|sarif|github     how to print the findings (default: stylish)
  --max-warnings N                       also exit with 1 on more than N warnings
  --staged                               check the files as they are in git's index, for a hook
  --quiet                                print errors only
${CONFIG_HELP}${SETTINGS_HELP}`;

const FLAGS = {
  format: { type: 'string' },
  'max-warnings': { type: 'string' },
  staged: { type: 'boolean' },
  quiet: { type: 'boolean' },
  ...LINT_FLAGS,
  help: { type: 'boolean' },
} as const;

const FORMATS = ['stylish', 'json', 'sarif', 'github'] as const;

const NOTHING_STAGED = 'No staged change touches a migration or a query, so nothing was checked.\n';

/** As ESLint's `--quiet` has it, a file with no error has no result. */
function errorsOnly(result: ESLint.LintResult): ESLint.LintResult[] {
  const isError = ({ severity }: { severity: number }) => severity === 2;
  const messages = result.messages.filter(isError);
  const suppressedMessages = result.suppressedMessages.filter(isError);
  return messages.length > 0 ? [{ ...result, messages, suppressedMessages, warningCount: 0 }] : [];
}

export async function runCheck(args: string[]): Promise<Outcome> {
  const { values, positionals } = parseFlags(args, FLAGS);
  if (values.help) return { stdout: USAGE };
  const format = oneOf('format', values.format ?? 'stylish', FORMATS);
  const { 'max-warnings': limit = '-1' } = values;
  if (!/^(\d+|-1)$/.test(limit)) {
    throw new UsageError(`--max-warnings takes a whole number, not ${JSON.stringify(limit)}.`);
  }

  const isStylish = format === 'stylish';
  const staged = values.staged ? new Staged(process.cwd()) : undefined;
  if (staged && !isWorthChecking(staged)) {
    return isStylish
      ? { stdout: NOTHING_STAGED }
      : { stdout: FORMATTERS[format]([]), stderr: NOTHING_STAGED };
  }
  const takeOff = staged && layOver(staged.at);
  const { linted, leftOut, notes } = await lintPaths(positionals, values, {
    withSuggestions: format === 'json',
    isPassedOver: staged && ((written) => isUntracked(staged, written)),
  }).finally(takeOff);
  const results = linted.map(({ result }) => result);
  const shown = values.quiet ? results.flatMap(errorsOnly) : results;
  const stdout = FORMATTERS[format](shown);

  const warnings = results.reduce((sum, { warningCount }) => sum + warningCount, 0);
  const tooMany = limit !== '-1' && warnings > Number(limit);
  const hint = sinceHint(linted);
  const verdict = tooMany
    ? `There are ${warnings} warnings, and --max-warnings allows ${limit}.\n`
    : '';
  return {
    stdout: isStylish
      ? stdout + asLines([...countsByRule(shown), ...hint, tally(linted, leftOut)])
      : stdout,
    hasCommands: format === 'github',
    stderr: asLines(isStylish ? notes : [...notes, ...hint]) + verdict,
    exitCode: tooMany || results.some(({ errorCount }) => errorCount > 0) ? 1 : 0,
  };
}
