import type { Language } from '@eslint/core';
import type { Linter, Rule } from 'eslint';
import { PLUGIN_NAME } from './config/levels';
import { configFileOfCaller } from './plugin/calling-config';
import { eslintRules } from './plugin/eslint-rules';
import { configFor } from './plugin/presets';
import { PACKAGE_NAME, VERSION } from './plugin/package';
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
  // typescript-eslint's type for a rule and ESLint's own don't fit each other, though the rules do.
  rules: eslintRules as unknown as Plugin['rules'],
  configs: {
    get recommended() {
      return presetForCaller('recommended');
    },
    get strict() {
      return presetForCaller('strict');
    },
  },
  forFolders: (folders, preset = 'recommended') =>
    configFor(plugin, preset, configFileOfCaller(), folders),
};

const plainPresets: Partial<Plugin['configs']> = {};

/** Made when it is asked for, because each project may have a config file of its own. */
function presetForCaller(preset: Preset): Linter.Config[] {
  const config = configFileOfCaller();
  if (config) return configFor(plugin, preset, config);
  return (plainPresets[preset] ??= configFor(plugin, preset, undefined));
}

// eslint-disable-next-line @typescript-eslint/no-namespace -- how `export =` carries a type
declare namespace plugin {
  export type Settings = PluginSettings;
}

export = plugin;
