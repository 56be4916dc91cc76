import type { Linter } from 'eslint';
import { ruleNamed } from '../config/levels';
import { analyse } from '../lint/analysis';
import { REFUSALS_RULE } from '../lint/refusals';
import type { Problem } from '../lint/rule';
import { SUGGESTION } from '../plugin/eslint-context';
import type { FileConfig } from './configuration';

/**
 * The messages that ESLint would give for a file with no `eslint` comments. Without comments to
 * honour, all that it adds is the time it takes to load and to set up each file.
 */
export function problemsIn(file: string, text: string, { settings, rules, namespace }: FileConfig) {
  const analysis = analyse(file, text, settings);
  const found: { message: Linter.LintMessage; problem: Problem }[] = [];
  if (!analysis) return found;
  for (const [name, { level, options }] of Object.entries(rules)) {
    const rule = ruleNamed(name)?.rule;
    if (!rule || level === 'off') continue;
    const { messages } = rule.meta;
    for (const problem of rule.findProblems(analysis, options)) {
      const { loc, messageId, data, isMoot } = problem;
      if (isMoot && (rules[REFUSALS_RULE]?.level ?? 'off') !== 'off') continue;
      const message: Linter.LintMessage = {
        ruleId: `${namespace}/${name}`,
        severity: level === 'error' ? 2 : 1,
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

export function suggestionsOf(problem: Problem): Linter.LintSuggestion[] {
  return problem
    .suggestions()
    .map(({ desc, fix }) => ({ messageId: SUGGESTION, data: { desc }, fix, desc }));
}
