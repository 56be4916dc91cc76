import type { ESLint, Linter } from 'eslint';
import { ruleNamed } from '../config/levels';
import { historyWith } from '../history/find-history';
import type { History } from '../history/history';
import { place } from '../lint/analysis';
import { isSql, looksLikeMigration } from '../runners/file-names';
import { readText } from '../source/read-file';
import { Configuration, type CONFIG_FLAGS, type FileConfig } from './configuration';
import type { FlagValues } from './flags';
import { messagesIn } from './lint-directly';
import { selectFiles } from './select-files';

const DIRECTIVE = /\beslint(?:-disable|-enable|\s)/;
const CONFIG_COMMENT = /\beslint(?:-env)?\s/;

/** Whether ESLint's reading of the comments may change the result. Loading it takes longer than the rest of a check. */
function needsEslint(file: string, text: string, config: FileConfig): boolean {
  if (config.noInlineConfig || !DIRECTIVE.test(text)) return false;
  if (CONFIG_COMMENT.test(text) || place(file, text, config.settings)) return true;
  // A shipped file has no findings to silence, but a comment in it may name a rule that doesn't exist.
  const named = text.split(`${config.namespace}/`).slice(1);
  return named.some((rest) => !ruleNamed(/^[\w-]*/.exec(rest)?.[0] ?? ''));
}

function resultOf(
  filePath: string,
  source: string | undefined,
  messages: Linter.LintMessage[],
  suppressedMessages: Linter.SuppressedLintMessage[] = [],
): ESLint.LintResult {
  const errorCount = messages.filter(({ severity }) => severity === 2).length;
  return {
    filePath,
    messages,
    suppressedMessages,
    errorCount,
    fatalErrorCount: messages.filter(({ fatal }) => fatal).length,
    warningCount: messages.length - errorCount,
    fixableErrorCount: 0,
    fixableWarningCount: 0,
    source: messages.length > 0 ? source : undefined,
    usedDeprecatedRules: [],
  };
}

export async function lintFile(
  file: string,
  text: ReturnType<typeof readText>,
  config: FileConfig,
  withSuggestions: boolean,
): Promise<ESLint.LintResult> {
  if (typeof text !== 'string') {
    const message = `Can't read this file: ${text.problem}.`;
    return resultOf(file, undefined, [
      { ruleId: null, fatal: true, severity: 2, line: 1, column: 1, message },
    ]);
  }
  if (needsEslint(file, text, config)) {
    const { lintThroughEslint } = await import('./lint-through-eslint.js');
    const { messages, suppressedMessages } = await lintThroughEslint(file, text, config);
    return resultOf(file, text, messages, suppressedMessages);
  }
  return resultOf(file, text, messagesIn(file, text, config, withSuggestions));
}

export interface Linted {
  result: ESLint.LintResult;
  config: FileConfig;
  /** Missing where the file holds nothing for the rules, as a down file doesn't. */
  history?: History;
  /** `other` is a helper, application code, or SQL that a script sends. */
  role: 'pending' | 'shipped' | 'other';
}

/** Right after the file's lint, its history has nothing to replay. */
function placeOf(
  file: string,
  text: ReturnType<typeof readText>,
  { settings }: FileConfig,
): Pick<Linted, 'history' | 'role'> {
  if (typeof text !== 'string') return { role: 'pending' };
  const isMigration = isSql(file) || looksLikeMigration(file, text);
  const history = historyWith({ file, text, isMigration }, settings);
  const entry = history?.entryOf(file);
  const isShipped = history?.isShipped(file) === true;
  if (entry?.skipped && !history?.isJudged(file) && !history?.departuresOf(file).length)
    return { role: 'other' };
  if (entry && !entry.isHelper && !history?.isSentByScript(file))
    return { history, role: isShipped ? 'shipped' : 'pending' };
  return { history: isShipped && !history?.isJudged(file) ? undefined : history, role: 'other' };
}

interface LintOptions {
  withSuggestions?: boolean;
  withShipped?: boolean;
  /** Tells the paths that have no part in a check of what is staged. */
  isPassedOver?: (written: string) => boolean;
}

/** Lints what the paths stand for, each file by its own configuration. */
export async function lintPaths(
  paths: string[],
  flags: FlagValues<typeof CONFIG_FLAGS>,
  { withSuggestions = false, withShipped = false, isPassedOver }: LintOptions = {},
) {
  const configuration = new Configuration(flags, withShipped ? { since: undefined } : {});
  const { files, leftOut, notes } = await selectFiles(paths, configuration, isPassedOver);

  const linted: Linted[] = [];
  // A history is replayed afresh for other settings, so files that share theirs go together.
  const groups = new Map(files.map((file) => [configuration.settingsFor(file), [] as string[]]));
  for (const file of files) groups.get(configuration.settingsFor(file))?.push(file);
  for (const all of groups.values()) {
    const texts = all.map((file) => ({ file, text: readText(file) }));
    for (const { file, text } of texts)
      if (typeof text === 'string') configuration.texts.set(file, text);
    for (const { file, text } of texts) {
      const config = configuration.configFor(file);
      const result = await lintFile(file, text, config, withSuggestions);
      linted.push({ result, config, ...placeOf(file, text, config) });
    }
  }
  linted.sort((a, b) => (a.result.filePath < b.result.filePath ? -1 : 1));
  return { linted, leftOut, notes: [...configuration.notes, ...notes] };
}
