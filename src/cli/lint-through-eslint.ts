import path from 'node:path';
import { ESLint } from 'eslint';
import { asEslintRules } from '../config/levels';
import plugin from '../index';
import { lightParser } from '../plugin/light-parser';
import { RESOLVED_SETTINGS } from '../plugin/setting-keys';
import type { FileConfig } from './configuration';

const engines = new WeakMap<FileConfig['rules'], ESLint>();

function engineFor({ settings, rules, namespace }: FileConfig, anyFile: string): ESLint {
  return new ESLint({
    // ESLint passes over files outside its working folder.
    cwd: path.parse(anyFile).root,
    overrideConfigFile: true,
    overrideConfig: [
      { ignores: ['!**/node_modules/'] },
      {
        plugins: { [namespace]: plugin },
        settings: { [RESOLVED_SETTINGS]: () => settings },
        linterOptions: { reportUnusedDisableDirectives: 'off' },
        rules: asEslintRules(rules, namespace),
      },
      { files: ['**/*.[sS][qQ][lL]'], language: `${namespace}/sql` },
      { files: ['**/*.?([cm])[jt]s'], languageOptions: { parser: lightParser } },
    ],
  });
}

/** Lints one file's text with this plugin's rules alone, and honours its `eslint` comments. */
export async function lintThroughEslint(filePath: string, text: string, config: FileConfig) {
  const engine = engines.get(config.rules) ?? engineFor(config, filePath);
  engines.set(config.rules, engine);
  // A comment may name other plugins' rules, which aren't loaded here.
  const isOwn = ({ ruleId }: { ruleId: string | null }) =>
    !ruleId || ruleId.startsWith(`${config.namespace}/`);
  const [result] = await engine.lintText(text, { filePath });
  return {
    messages: result?.messages.filter(isOwn) ?? [],
    suppressedMessages: result?.suppressedMessages.filter(isOwn) ?? [],
  };
}
