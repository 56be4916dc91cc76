import type { Linter } from 'eslint';
import { analyse } from '../lint/analysis';
import { presetRules, type Preset } from '../plugin/presets';
import type { Problem } from '../lint/rule';
import type { Settings } from '../settings';

/**
 * The messages that ESLint would give for a file with no `eslint` comments. Without comments to
 * honour, all that it adds is the time it takes to load and to set up each file.
 */
export function problemsIn(file: string, text: string, settings: Settings, preset: Preset) {
  const analysis = analyse(file, text, settings);
  const found: { message: Linter.LintMessage; problem: Problem }[] = [];
  if (!analysis) return found;
  for (const { id, rule, options } of presetRules(preset)) {
    const { docs, messages } = rule.meta;
    for (const problem of rule.findProblems(analysis, options)) {
      const { loc, messageId, data } = problem;
      const message: Linter.LintMessage = {
        ruleId: id,
        severity: docs.severity === 'error' ? 2 : 1,
        message: (messages[messageId] ?? '').replace(
          /\{\{(\w+)\}\}/g,
          (_, key: string) => data[key] ?? '',
        ),
        line: loc.start.line,
        column: loc.start.column + 1,
        messageId,
        endLine: loc.end.line,
        endColumn: loc.end.column + 1,
      };
      found.push({ message, problem });
    }
  }
  return found.sort(({ message: a }, { message: b }) => a.line - b.line || a.column - b.column);
}
