import type { ESLint, Linter } from 'eslint';
import { PRESETS } from '../plugin/presets';
import { SETTING_FLAGS, settingsFromFlags } from '../settings';
import { readText } from '../source/read-file';
import { findFiles } from './find-files';
import { oneOf, UsageError } from './flags';
import { changedSince } from './git-since';
import { problemsIn } from './lint-directly';
import type { eslintLinter } from './lint-through-eslint';

export const LINT_FLAGS = { preset: { type: 'string' }, ...SETTING_FLAGS } as const;

const DIRECTIVE = /\beslint(?:-disable|-enable|\s)/;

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

/** Lints what the paths stand for, with no config but the flags. */
export async function lintPaths(
  paths: string[],
  flags: Record<string, unknown>,
  withSuggestions = false,
) {
  const preset = oneOf('preset', String(flags.preset ?? 'recommended'), PRESETS);
  const texts = new Map<string, string>();
  const given = { ...settingsFromFlags(flags), singleRun: texts };
  const targets = paths.length > 0 ? paths : given.migrations;
  if (targets.length === 0) throw new UsageError('Name a folder of migrations, or files in one.');
  const all = findFiles(targets, given, preset === 'strict');
  const changed = given.since === undefined ? undefined : changedSince(given.since, all);
  const settings = changed ? { ...given, since: undefined } : given;

  const files = (changed ?? all).map((file) => ({ file, text: readText(file) }));
  for (const { file, text } of files) if (typeof text === 'string') texts.set(file, text);

  let throughEslint: ReturnType<typeof eslintLinter> | undefined;
  const results: ESLint.LintResult[] = [];
  for (const { file, text } of files) {
    if (typeof text !== 'string') {
      const message = `Can't read this file: ${text.problem}.`;
      const fatal = {
        ruleId: null,
        fatal: true,
        severity: 2,
        line: 1,
        column: 1,
        message,
      } as const;
      results.push(resultOf(file, undefined, [fatal]));
    } else if (DIRECTIVE.test(text)) {
      throughEslint ??= (await import('./lint-through-eslint.js')).eslintLinter(
        settings,
        preset,
        file,
      );
      const { messages, suppressedMessages } = await throughEslint(file, text);
      results.push(resultOf(file, text, messages, suppressedMessages));
    } else {
      const messages = problemsIn(file, text, settings, preset).map(({ message, problem }) => {
        const suggestions = withSuggestions ? problem.suggestions() : [];
        return suggestions.length > 0 ? { ...message, suggestions } : message;
      });
      results.push(resultOf(file, text, messages));
    }
  }
  return { results, settings, preset };
}
