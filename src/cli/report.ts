/** Prints lint results and chooses the exit code, for `check` and `fix`. */
import type { ESLint } from 'eslint';
import { oneOf, UsageError, type FlagValues } from './flags';
import { FORMATTERS } from './formats';
import type { lintPaths } from './lint';
import { asLines, type Outcome } from './outcome';
import { countsByRule, sinceHint, tally, waysOut } from './summary';

export const REPORT_FLAGS = {
  format: { type: 'string' },
  'max-warnings': { type: 'string' },
  quiet: { type: 'boolean' },
} as const;

export const REPORT_HELP = `  --format stylish|json|sarif|github     how to print the findings (default: stylish)
  --max-warnings N                       also exit with 1 on more than N warnings
  --quiet                                print errors only
`;

const FORMATS = ['stylish', 'json', 'sarif', 'github'] as const;

/** As ESLint's `--quiet` has it, a file with no error has no result. */
function errorsOnly(result: ESLint.LintResult): ESLint.LintResult[] {
  const isError = ({ severity }: { severity: number }) => severity === 2;
  const messages = result.messages.filter(isError);
  const suppressedMessages = result.suppressedMessages.filter(isError);
  return messages.length > 0 ? [{ ...result, messages, suppressedMessages, warningCount: 0 }] : [];
}

/** Checks the flags at once, so that misuse is told before any work is done. */
export function reporterFor(values: FlagValues<typeof REPORT_FLAGS>) {
  const format = oneOf('format', values.format ?? 'stylish', FORMATS);
  const { 'max-warnings': limit = '-1' } = values;
  if (!/^(\d+|-1)$/.test(limit)) {
    throw new UsageError(`--max-warnings takes a whole number, not ${JSON.stringify(limit)}.`);
  }
  const isStylish = format === 'stylish';

  function report(
    checked: Awaited<ReturnType<typeof lintPaths>>,
    { offersFix = true } = {},
  ): Outcome {
    const { linted, leftOut, notes } = checked;
    const results = linted.map(({ result }) => result);
    const shown = values.quiet ? results.flatMap(errorsOnly) : results;
    const stdout = FORMATTERS[format](shown);

    const warnings = results.reduce((sum, { warningCount }) => sum + warningCount, 0);
    const tooMany = limit !== '-1' && warnings > Number(limit);
    const isRed = tooMany || results.some(({ errorCount }) => errorCount > 0);
    const hint = sinceHint(linted);
    const ways = isRed ? waysOut(linted, offersFix) : [];
    const verdict = tooMany
      ? `There are ${warnings} warnings, and --max-warnings allows ${limit}.\n`
      : '';
    const ending = [...countsByRule(shown), ...hint, tally(linted, leftOut), ...ways];
    return {
      stdout: isStylish ? stdout + asLines(ending) : stdout,
      hasCommands: format === 'github',
      stderr:
        asLines(isStylish ? notes : [...notes, ...hint, ...(format === 'github' ? ways : [])]) +
        verdict,
      exitCode: isRed ? 1 : 0,
    };
  }

  /** For a run that had no file to check, and a sentence that says so. */
  const reportNothing = (sentence: string): Outcome =>
    isStylish ? { stdout: sentence } : { stdout: FORMATTERS[format]([]), stderr: sentence };

  return { isStylish, withSuggestions: format === 'json', report, reportNothing };
}
