import { readFileSync } from 'node:fs';
import path from 'node:path';
import { ESLint, type Linter } from 'eslint';
import plugin from '../../src';
import type { PluginSettings } from '../../src/settings';
import { history, project, type Files } from './project';

export interface LintOptions {
  preset?: 'recommended' | 'strict';
  /** Only this rule, or these, are on. */
  only?: string | string[];
  options?: object;
  settings?: PluginSettings;
}

export function eslintFor(
  cwd: string,
  { preset = 'recommended', only, options, settings }: LintOptions = {},
) {
  const chosen = only === undefined ? undefined : [only].flat();
  const rules: Linter.RulesRecord = Object.fromEntries(
    Object.keys(chosen ? plugin.rules : {}).map((name) => [
      `pg-migrations/${name}`,
      chosen?.includes(name) ? ['error', ...(options ? [options] : [])] : 'off',
    ]),
  );
  const overrideConfig = [
    ...plugin.configs[preset],
    { rules, settings: { 'pg-migrations': settings ?? {} } },
  ];
  return new ESLint({ cwd, overrideConfigFile: true, overrideConfig });
}

function underlined(
  text: string,
  { line, column, endLine = line, endColumn = column }: Linter.LintMessage,
) {
  const lines = text.split(/(?<=\n)/);
  const offset = (row: number, col: number) => lines.slice(0, row - 1).join('').length + col - 1;
  return text.slice(offset(line, column), offset(endLine, endColumn));
}

export function findingsIn(root: string, results: ESLint.LintResult[]) {
  return results.flatMap(({ filePath, messages, source }) =>
    messages.map((message) => ({
      ...message,
      file: path.relative(root, filePath).replaceAll('\\', '/'),
      rule: message.ruleId?.replace('pg-migrations/', ''),
      subject: /`(.*?)`/.exec(message.message)?.[1],
      text: underlined(source ?? readFileSync(filePath, 'utf8'), message),
    })),
  );
}

export async function lintFolder(root: string, options?: LintOptions) {
  return findingsIn(root, await eslintFor(root, options).lintFiles('.'));
}

/** Lints files, or a list of migrations, through ESLint and a preset. */
export function lint(files: Files | string[], options?: LintOptions) {
  return lintFolder(project(Array.isArray(files) ? history(...files) : files), options);
}

/** For one rule's tests: lints a list of migrations with only that rule on. */
export function linterFor(only: string) {
  return (files: Files | string[], options?: LintOptions) => lint(files, { only, ...options });
}
