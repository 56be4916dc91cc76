import type { ESLint, Linter } from 'eslint';
import { rules } from '../../rules';
import { encodingCheck } from './encoding-check';
import { typescriptParser } from './light-parser';
import { sqlAsJavaScript } from './sql-language';

export const PLUGIN_NAME = 'pg-migrations';
export const PRESETS = ['recommended', 'strict'] as const;
export type Preset = (typeof PRESETS)[number];

/** For a glob. Braces would be expanded into dozens of globs, each tried on every file. */
export const anyOf = (names: readonly string[]): string => `@(${names.join('|')})`;

const TYPESCRIPT = anyOf(['ts', 'cts', 'mts']);
const SCRIPTS = anyOf(['js', 'cjs', 'mjs', 'ts', 'cts', 'mts']);

/** A preset's rules, each with the options that it gives them. */
export function presetRules(preset: Preset) {
  const isStrict = preset === 'strict';
  return Object.entries(rules)
    .filter(([, { meta }]) => isStrict || meta.docs.preset !== 'strict')
    .map(([name, rule]) => ({
      id: `${PLUGIN_NAME}/${name}`,
      rule,
      options: isStrict ? rule.meta.docs.strictOptions : undefined,
    }));
}

export function rulesOf(preset: Preset, code: 'migrations' | 'application'): Linter.RulesRecord {
  const entries: Linter.RulesRecord = {};
  for (const { id, rule, options } of presetRules(preset)) {
    const { severity, migrationsOnly } = rule.meta.docs;
    if (migrationsOnly && code === 'application') continue;
    entries[id] = options ? [severity, options] : severity;
  }
  return entries;
}

/** The config objects that put a preset on the migrations in some folders, given as globs. */
export function configFor(
  plugin: ESLint.Plugin,
  preset: Preset,
  folders: readonly string[],
): Linter.Config[] {
  const name = `${PLUGIN_NAME}/${preset}`;
  const files = (extensions: string) =>
    folders.map(
      (folder) => `${folder.replaceAll('\\', '/').replace(/^\.\/|\/$/g, '')}/**/*.${extensions}`,
    );
  const migrationRules = rulesOf(preset, 'migrations');
  const isStrict = preset === 'strict';
  const application: Linter.Config[] = [
    {
      name: `${name}/application`,
      files: [`**/*.${SCRIPTS}`],
      rules: rulesOf(preset, 'application'),
    },
  ];
  return [
    // For every file, so that the user's own config objects can name the rules.
    { name: `${name}/plugin`, plugins: { [PLUGIN_NAME]: plugin } },
    ...(isStrict ? application : []),
    {
      name: `${name}/sql`,
      files: files('sql'),
      plugins: { [`${PLUGIN_NAME}-sql`]: sqlAsJavaScript },
      language: `${PLUGIN_NAME}-sql/js`,
      rules: migrationRules,
    },
    {
      name: `${name}/scripts`,
      files: files(SCRIPTS),
      processor: encodingCheck,
      rules: migrationRules,
    },
    {
      name: `${name}/typescript`,
      files: isStrict ? [`**/*.${TYPESCRIPT}`] : files(TYPESCRIPT),
      languageOptions: { parser: typescriptParser },
    },
  ];
}
