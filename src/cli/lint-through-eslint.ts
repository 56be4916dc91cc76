import path from 'node:path';
import { ESLint } from 'eslint';
import plugin from '../index';
import { RESOLVED_SETTINGS } from '../plugin/eslint-context';
import { lightParser } from '../plugin/light-parser';
import { PLUGIN_NAME, rulesOf, type Preset } from '../plugin/presets';
import type { Settings } from '../settings';

/** Gives a function that lints one file's text, with no config but the preset. */
export function eslintLinter(settings: Settings, preset: Preset, anyFile: string) {
  const eslint = new ESLint({
    // ESLint passes over files outside its working folder.
    cwd: path.parse(anyFile).root,
    overrideConfigFile: true,
    overrideConfig: [
      { ignores: ['!**/node_modules/'] },
      {
        plugins: { [PLUGIN_NAME]: plugin },
        settings: { [RESOLVED_SETTINGS]: () => settings },
        linterOptions: { reportUnusedDisableDirectives: 'off' },
        rules: rulesOf(preset, 'migrations'),
      },
      { files: ['**/*.[sS][qQ][lL]'], language: `${PLUGIN_NAME}/sql` },
      { files: ['**/*.?([cm])[jt]s'], languageOptions: { parser: lightParser } },
    ],
  });
  // A comment may name rules of the project's own config, which aren't loaded here.
  const isOwn = ({ ruleId }: { ruleId: string | null }) =>
    !ruleId || ruleId.startsWith(`${PLUGIN_NAME}/`);
  return async (filePath: string, text: string) => {
    const [result] = await eslint.lintText(text, { filePath });
    return {
      messages: result?.messages.filter(isOwn) ?? [],
      suppressedMessages: result?.suppressedMessages.filter(isOwn) ?? [],
    };
  };
}
