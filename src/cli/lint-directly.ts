import type { Linter } from 'eslint';
import { ruleNamed, type RuleEntry } from '../config/levels';
import { place } from '../lint/analysis';
import { judgeOf, messageOf, problemFinder, SUGGESTION, type Shown } from '../lint/judge';
import { REFUSALS_RULE } from '../lint/refusals';
import type { PluginRule } from '../lint/rule';
import type { FileConfig } from './configuration';

type RuleOn = RuleEntry & { name: string; rule: PluginRule };
const turnedOn = new WeakMap<FileConfig, RuleOn[]>();

function rulesOn(config: FileConfig): RuleOn[] {
  const found =
    turnedOn.get(config) ??
    Object.entries(config.rules).flatMap(([name, entry]) => {
      const rule = ruleNamed(name)?.rule;
      return rule && entry.level !== 'off' ? { ...entry, name, rule } : [];
    });
  turnedOn.set(config, found);
  return found;
}

/**
 * The messages that ESLint would give for a file with no `eslint` comments. Without comments to
 * honour, all that it adds is the time it takes to load and to set up each file.
 */
function messagesFrom<Found extends Omit<Shown, 'suggestions'>>(
  config: FileConfig,
  find: (name: string, rule: PluginRule, options: object | undefined) => Found[],
) {
  const found: { message: Linter.LintMessage; problem: Found }[] = [];
  const { rules, namespace } = config;
  for (const { name, rule, level, options } of rulesOn(config)) {
    for (const problem of find(name, rule, options)) {
      const { loc, messageId, isMoot } = problem;
      if (isMoot && (rules[REFUSALS_RULE]?.level ?? 'off') !== 'off') continue;
      const message: Linter.LintMessage = {
        ruleId: `${namespace}/${name}`,
        severity: level === 'error' ? 2 : 1,
        message: messageOf(rule, problem),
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

export function messagesIn(
  file: string,
  text: string,
  config: FileConfig,
  withSuggestions: boolean,
): Linter.LintMessage[] {
  const judge = judgeOf(file, text, config.settings, withSuggestions);
  return (judge ? messagesFrom(config, judge) : []).map(({ message, problem }) => {
    const suggestions = problem.suggestions.map(({ desc, fix }) => ({
      messageId: SUGGESTION,
      data: { desc },
      fix,
      desc,
    }));
    return suggestions.length > 0 ? { ...message, suggestions } : message;
  });
}

/** The messages with all that lies behind them, such as their costs. The cache doesn't keep those. */
export function problemsIn(file: string, text: string, config: FileConfig) {
  const placed = place(file, text, config.settings);
  const find = placed && problemFinder(placed);
  return find ? messagesFrom(config, (_, rule, options) => find(rule, options)) : [];
}
