import { Staged } from '../history/staged';
import { layOver } from '../source/file-system';
import { CONFIG_HELP, LINT_FLAGS } from './configuration';
import { parseFlags } from './flags';
import { lintPaths } from './lint';
import type { Outcome } from './outcome';
import { REPORT_FLAGS, REPORT_HELP, reporterFor } from './report';
import { SETTINGS_HELP } from './settings-help';
import { isUntracked, isWorthChecking } from './staged';

const USAGE = `Usage: pg-migrations-lint check [paths…] [flags]

Lints migrations against their whole history. Exits with 1 on errors, and 2 on misuse.
Rules and settings come from the project's ESLint config or pg-migrations.json; flags win.

  --staged                               check the files as they are in git's index, for a hook
${REPORT_HELP}${CONFIG_HELP}${SETTINGS_HELP}`;

const FLAGS = {
  ...REPORT_FLAGS,
  staged: { type: 'boolean' },
  ...LINT_FLAGS,
  help: { type: 'boolean' },
} as const;

const NOTHING_STAGED = 'No staged change touches a migration or a query, so nothing was checked.\n';

export async function runCheck(args: string[]): Promise<Outcome> {
  const { values, positionals } = parseFlags(args, FLAGS);
  if (values.help) return { stdout: USAGE };
  const { report, reportNothing, withSuggestions } = reporterFor(values);
  const staged = values.staged ? new Staged(process.cwd()) : undefined;
  if (staged && !isWorthChecking(staged)) return reportNothing(NOTHING_STAGED);
  const takeOff = staged && layOver(staged.at);
  const isPassedOver = staged && ((written: string) => isUntracked(staged, written));
  return report(
    await lintPaths(positionals, values, { withSuggestions, isPassedOver }).finally(takeOff),
  );
}
