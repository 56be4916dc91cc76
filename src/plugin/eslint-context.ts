/** Between ESLint and the rules: what to analyse comes in, and problems go out. */
import type { TSESLint } from '@typescript-eslint/utils';
import path from 'node:path';
import { layersFor, readConfigFile } from '../config/config-file';
import { judgeOf, SUGGESTION, type Judge, type Shown } from '../lint/judge';
import { REFUSALS_RULE } from '../lint/refusals';
import type { PluginRule } from '../lint/rule';
import { isSql } from '../runners/file-names';
import type { Settings } from '../settings';
import { RULES_READY } from './empty-program';
import { followMoves } from './moved-findings';
import { CONFIG_FILE_SETTING, RESOLVED_SETTINGS } from './setting-keys';
import { settingsFor } from './settings-cache';

export type Context = Readonly<TSESLint.RuleContext<string, [object?]>>;

function judgeFor({ settings, cwd, filename, sourceCode }: Context) {
  const resolved = settings[RESOLVED_SETTINGS] as (() => Settings) | undefined;
  const isScript = sourceCode.ast.type === 'Program';
  // Text that was handed over without a name belongs to no folder.
  const named = filename.startsWith('<') ? `${filename}/text.js` : filename;
  // A config may give the SQL language to files with another extension.
  const name = isScript || isSql(named) ? named : `${named}.sql`;
  const file = path.resolve(cwd, name);
  if (resolved) return judgeOf(file, sourceCode.text, resolved(), true);

  const configFile = settings[CONFIG_FILE_SETTING];
  const config = typeof configFile === 'string' ? readConfigFile(configFile) : undefined;
  if (config?.ignores(file)) return undefined;
  const own = { written: settings['pg-migrations'] ?? {}, root: cwd };
  return judgeOf(file, sourceCode.text, settingsFor([...layersFor(config, file), own], cwd), true);
}

let last: { sourceCode: object; rules: Set<string>; judge: Judge | undefined } | undefined;

function report(context: Context, problem: Shown): void {
  const { loc, messageId, data } = problem;
  const suggest = problem.suggestions.map(({ desc, fix }) => ({
    messageId: SUGGESTION,
    data: { desc },
    fix: () => fix,
  }));
  context.report({ loc, messageId, data, suggest });
}

/** All that a rule needs is known before the tree is walked, except for which other rules are on. */
export function reportTo(
  context: Context,
  name: string,
  rule: PluginRule,
): Record<string, () => void> {
  const { sourceCode, id } = context;
  // The same rule again means a new lint, of source code that the caller has kept.
  if (last?.sourceCode !== sourceCode || last.rules.has(id)) {
    last = { sourceCode, rules: new Set(), judge: judgeFor(context) };
  }
  const { rules, judge } = last;
  rules.add(id);
  if (!judge) return {};
  const isCovered = followMoves(context, name, judge);
  const problems = judge(name, rule, context.options[0]).filter((each) => !isCovered(each));
  for (const problem of problems) if (!problem.isMoot) report(context, problem);
  const moot = problems.filter(({ isMoot }) => isMoot);
  const reportMoot = () => {
    if ([...rules].some((each) => each.endsWith(`/${REFUSALS_RULE}`))) return;
    for (const problem of moot) report(context, problem);
  };
  return moot.length > 0 ? { Program: reportMoot, [RULES_READY]: reportMoot } : {};
}
