import type { ESLint } from 'eslint';
import { CONFIG_HELP, LINT_FLAGS } from './configuration';
import { oneOf, parseFlags, UsageError } from './flags';
import { FORMATTERS } from './formats';
import { lintPaths } from './lint';
import { asLines, type Outcome } from './outcome';
import { SETTINGS_HELP } from './settings-help';

const USAGE = `Usage: pg-migrations-lint check [paths…] [flags]

Lints migrations against their whole history. Exits with 1 on errors, and 2 on misuse.
Rules and settings come from the project's ESLint config or pg-migrations.json; flags win.

  --format stylish|json|sarif|github     how to print the findings (default: stylish)
  --max-warnings N                       also exit with 1 on more than N warnings
  --quiet                                print errors only
${CONFIG_HELP}${SETTINGS_HELP}`;

const FLAGS = {
  format: { type: 'string' },
  'max-warnings': { type: 'string' },
  quiet: { type: 'boolean' },
  ...LINT_FLAGS,
  help: { type: 'boolean' },
} as const;

const FORMATS = ['stylish', 'json', 'sarif', 'github'] as const;
/** One change rarely brings more migrations than this. */
const MANY_FILES = 10;

function sinceHint(results: ESLint.LintResult[]): string {
  const files = results.filter(({ messages }) => messages.length > 0).length;
  if (files <= MANY_FILES) return '';
  return (
    `These findings are in ${files} migrations, most of which have probably shipped. To judge only ` +
    'newer ones, add --since with the first migration to check, or with a git ref such as origin/main.\n'
  );
}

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

  const { linted, notes } = await lintPaths(positionals, values, {
    withSuggestions: format === 'json',
  });
  const results = linted.map(({ result }) => result);
  const stdout = FORMATTERS[format](values.quiet ? results.flatMap(errorsOnly) : results);

  const warnings = results.reduce((sum, { warningCount }) => sum + warningCount, 0);
  const tooMany = limit !== '-1' && warnings > Number(limit);
  const hint =
    linted.every(({ config }) => config.settings.since === undefined) && !('since' in values)
      ? sinceHint(results)
      : '';
  const verdict = tooMany
    ? `There are ${warnings} warnings, and --max-warnings allows ${limit}.\n`
    : '';
  return {
    stdout: format === 'stylish' ? stdout + hint : stdout,
    stderr: asLines(notes) + (format === 'stylish' ? '' : hint) + verdict,
    exitCode: tooMany || results.some(({ errorCount }) => errorCount > 0) ? 1 : 0,
  };
}
