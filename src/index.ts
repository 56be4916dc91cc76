import type { Language } from '@eslint/core';
import type { Linter, Rule } from 'eslint';
import { eslintRules } from './plugin/eslint-rules';
import { anyOf, configFor, PLUGIN_NAME } from './plugin/presets';
import { PACKAGE_NAME, VERSION } from './plugin/version';
import { USUAL_FOLDERS } from './runners/file-names';
import type { PluginSettings } from './settings/plugin-settings';
import { sqlLanguage } from './plugin/sql-language';

type Preset = 'recommended' | 'strict';

interface Plugin {
  meta: { name: string; version: string; namespace: string };
  languages: { sql: Language };
  rules: Record<string, Rule.RuleModule>;
  configs: Record<Preset, Linter.Config[]>;
  /** A preset for migrations that aren't in a usual folder. Takes folders or globs of them. */
  forFolders(folders: readonly string[], preset?: Preset): Linter.Config[];
}

const plugin: Plugin = {
  meta: { name: PACKAGE_NAME, version: VERSION, namespace: PLUGIN_NAME },
  languages: { sql: sqlLanguage },
  rules: eslintRules,
  configs: { recommended: [], strict: [] },
  forFolders: (folders, preset = 'recommended') => configFor(plugin, preset, folders),
};

const usualFolders = [`**/${anyOf(USUAL_FOLDERS)}`];
plugin.configs.recommended = plugin.forFolders(usualFolders);
plugin.configs.strict = plugin.forFolders(usualFolders, 'strict');

// eslint-disable-next-line @typescript-eslint/no-namespace -- how `export =` carries a type
declare namespace plugin {
  export type Settings = PluginSettings;
}

export = plugin;
