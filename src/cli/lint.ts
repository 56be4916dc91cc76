import path from 'node:path';
import { ESLint, type Linter } from 'eslint';
import plugin from '../index';
import { lightParser } from '../plugin/light-parser';
import { PLUGIN_NAME, PRESETS, rulesOf } from '../plugin/presets';
import { COST_LISTENER, type CostListener } from '../plugin/rule';
import { SETTING_FLAGS, settingsFromFlags, writtenSettings } from '../settings';
import { findFiles, readText } from './find-files';
import { oneOf, UsageError } from './flags';
import { changedSince } from './git-since';

export const LINT_FLAGS = { preset: { type: 'string' }, ...SETTING_FLAGS } as const;

function resultOf(
  filePath: string,
  messages: Linter.LintMessage[],
  rest?: ESLint.LintResult,
): ESLint.LintResult {
  const errorCount = messages.filter(({ severity }) => severity === 2).length;
  return {
    filePath,
    suppressedMessages: [],
    usedDeprecatedRules: [],
    fixableErrorCount: 0,
    fixableWarningCount: 0,
    ...rest,
    messages,
    errorCount,
    fatalErrorCount: messages.filter(({ fatal }) => fatal).length,
    warningCount: messages.length - errorCount,
  };
}

/** Lints what the paths stand for, with no config but the flags. */
export async function lintPaths(
  paths: string[],
  flags: Record<string, unknown>,
  onCost?: CostListener,
) {
  const preset = oneOf('preset', String(flags.preset ?? 'recommended'), PRESETS);
  const settings = settingsFromFlags(flags);
  const targets = paths.length > 0 ? paths : settings.migrations;
  if (targets.length === 0) throw new UsageError('Name a folder of migrations, or files in one.');
  const all = findFiles(targets, settings, preset === 'strict');
  const changed = settings.since === undefined ? undefined : changedSince(settings.since, all);
  const files = changed ?? all;

  // ESLint passes over files outside its working folder, so that is the root, and paths are absolute.
  const cwd = path.parse(all[0] ?? '').root;
  const written = {
    ...writtenSettings(flags),
    migrations: settings.migrations.map((pattern) => path.resolve(pattern.replaceAll('\\', '/'))),
    statistics: settings.statistics,
    since: changed ? undefined : settings.since,
  };
  const eslint = new ESLint({
    cwd,
    overrideConfigFile: true,
    overrideConfig: [
      { ignores: ['!**/node_modules/'] },
      {
        plugins: { [PLUGIN_NAME]: plugin },
        settings: { [PLUGIN_NAME]: written, [COST_LISTENER]: onCost },
        linterOptions: { reportUnusedDisableDirectives: 'off' },
        rules: rulesOf(preset, 'migrations'),
      },
      { files: ['**/*.[sS][qQ][lL]'], language: `${PLUGIN_NAME}/sql` },
      { files: ['**/*.?([cm])[jt]s'], languageOptions: { parser: lightParser } },
    ],
  });

  const results: ESLint.LintResult[] = [];
  for (const filePath of files) {
    const text = readText(filePath);
    if (typeof text !== 'string') {
      const message = `Can't read this file: ${text.problem}.`;
      results.push(
        resultOf(filePath, [
          { ruleId: null, fatal: true, severity: 2, line: 1, column: 1, message },
        ]),
      );
      continue;
    }
    for (const result of await eslint.lintText(text, { filePath })) {
      // A comment may name rules of the project's own config, which aren't loaded here.
      const own = result.messages.filter(
        ({ ruleId }) => !ruleId || ruleId.startsWith(`${PLUGIN_NAME}/`),
      );
      results.push(resultOf(filePath, own, result));
    }
  }
  return { eslint, results, settings };
}
