/** Between ESLint and the rules: what to analyse comes in, and problems go out. */
import type { Rule } from 'eslint';
import path from 'node:path';
import { analyse, type Analysis } from '../lint/analysis';
import type { PluginRule } from '../lint/rule';
import { isSql } from '../runners/file-names';
import type { Settings } from '../settings';
import { settingsFor } from './settings-cache';

/**
 * Under this key the command line gives its settings, already resolved. They come from a function,
 * which ESLint neither merges nor copies.
 */
export const RESOLVED_SETTINGS = 'pg-migrations/resolved';

function analyseContext({ settings, cwd, filename, sourceCode }: Rule.RuleContext) {
  const resolved = settings[RESOLVED_SETTINGS] as (() => Settings) | undefined;
  const isScript = sourceCode.ast.type === 'Program';
  // Text that was handed over without a name belongs to no folder.
  const named = filename.startsWith('<') ? `${filename}/text.js` : filename;
  // A config may give the SQL language to files with another extension.
  const name = isScript || isSql(named) ? named : `${named}.sql`;
  const given = resolved?.() ?? settingsFor(settings['pg-migrations'], cwd);
  return analyse(path.resolve(cwd, name), sourceCode.text, given);
}

let last: { sourceCode: object; rules: Set<string>; analysis: Analysis | undefined } | undefined;

export function reportTo(
  context: Rule.RuleContext,
  findProblems: PluginRule['findProblems'],
): void {
  const { sourceCode, id } = context;
  // The same rule again means a new lint, of source code that the caller has kept.
  if (last?.sourceCode !== sourceCode || last.rules.has(id)) {
    last = { sourceCode, rules: new Set(), analysis: analyseContext(context) };
  }
  last.rules.add(id);
  if (!last.analysis) return;
  for (const problem of findProblems(last.analysis, context.options[0] as object | undefined)) {
    const { loc, messageId, data } = problem;
    const suggest = problem.suggestions().map(({ desc, fix }) => ({ desc, fix: () => fix }));
    context.report({ loc, messageId, data, suggest });
  }
}
