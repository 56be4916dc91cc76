/** `fix`: rewrites pending migrations so that they take no long lock, and then reports as `check` would. */
import path from 'node:path';
import type { History } from '../../history/history';
import { kindOf } from '../../source/file-system';
import { CONFIG_HELP, LINT_FLAGS, type FileConfig } from '../configuration';
import { resolvePath } from '../find-files';
import { parseFlags } from '../flags';
import { lintFile, lintPaths, type Linted } from '../lint';
import { asLines, type Outcome } from '../outcome';
import { relativePath } from '../paths';
import { REPORT_FLAGS, REPORT_HELP, reporterFor } from '../report';
import { saveFiles } from '../save-files';
import { SETTINGS_HELP } from '../settings-help';
import { asDiff, changesBy, isUtf8 } from './changes';
import { Fixer } from './fixer';
import { adviceLines, fixedLines } from './report';

const USAGE = `Usage: pg-migrations-lint fix [paths…] [flags]

Rewrites pending migrations so that they reach the same schema with no long lock, and exits as
\`check\` would afterwards. With no \`since\`, it changes only the files that are named.

  --dry-run                              print a diff for \`git apply\`, and write nothing
  --index-foreign-keys                   also index new foreign keys, which changes the schema
${REPORT_HELP}${CONFIG_HELP}${SETTINGS_HELP}`;

const FLAGS = {
  'dry-run': { type: 'boolean' },
  'index-foreign-keys': { type: 'boolean' },
  ...REPORT_FLAGS,
  ...LINT_FLAGS,
  help: { type: 'boolean' },
} as const;

const NOT_NAMED =
  'With no `since`, any migration may have shipped, so only files that are named are changed. Name them, or add --since.';

/** The files that may be changed, by their history, and what to say of the others. */
function choose(linted: readonly Linted[], paths: readonly string[]) {
  const named = new Set(
    paths
      .flatMap(resolvePath)
      .filter((each) => kindOf(each) === 'file')
      .map((each) => path.resolve(each)),
  );
  const byHistory = new Map<History, Map<string, FileConfig>>();
  const notes = new Set<string>();
  for (const { result, config, history, role } of linted) {
    const file = result.filePath;
    const hasFindings = result.messages.length > 0;
    if (role === 'shipped' && named.has(file))
      notes.add(`Left ${relativePath(file)} alone, as it has shipped.`);
    if (role !== 'pending' || !history) continue;
    if (config.settings.since === undefined && !named.has(file)) {
      if (hasFindings) notes.add(NOT_NAMED);
    } else if (isUtf8(file)) {
      byHistory.set(
        history,
        (byHistory.get(history) ?? new Map<string, FileConfig>()).set(file, config),
      );
    } else if (hasFindings)
      notes.add(`Left ${relativePath(file)} alone, as it isn't saved as UTF-8.`);
  }
  return { byHistory, notes: [...notes] };
}

export async function runFix(args: string[]): Promise<Outcome> {
  const { values, positionals } = parseFlags(args, FLAGS);
  if (values.help) return { stdout: USAGE };
  const isDryRun = values['dry-run'] === true;
  const indexesKeys = values['index-foreign-keys'] === true;
  const reporter = reporterFor(values);
  const { withSuggestions } = reporter;
  const checked = await lintPaths(positionals, values, { withSuggestions });
  const { byHistory, notes } = choose(checked.linted, positionals);

  const results = new Map(checked.linted.map((each) => [each.result.filePath, each]));
  const [lines, changes] = [[...notes], []] as [string[], ReturnType<typeof changesBy>];
  for (const [history, pending] of byHistory) {
    const files = [...pending.keys()];
    const fixer = new Fixer(history, pending, indexesKeys);
    lines.push(...fixedLines(await fixer.fixAll(), fixer, isDryRun));
    changes.push(...changesBy(fixer));
    for (const file of files) results.delete(file);
    const linted: Linted[] = [];
    for (const [file, config] of pending) {
      const result = await lintFile(file, history.disk.read(file) ?? '', config, withSuggestions);
      linted.push({ result, config, history, role: 'pending' });
    }
    lines.push(...adviceLines(linted, !indexesKeys));
    for (const each of linted) results.set(each.result.filePath, each);
  }
  if (!isDryRun) saveFiles(changes);
  if (changes.length === 0) lines.unshift('Nothing was changed.');

  const linted = [...results.values()].sort((a, b) =>
    a.result.filePath < b.result.filePath ? -1 : 1,
  );
  const outcome = reporter.report({ ...checked, linted }, { offersFix: false });
  const { stdout, stderr = '' } = outcome;
  if (isDryRun)
    return { ...outcome, stdout: asDiff(changes), stderr: asLines(lines) + stdout + stderr };
  return reporter.isStylish
    ? { ...outcome, stdout: asLines(lines) + stdout }
    : { ...outcome, stderr: asLines(lines) + stderr };
}
