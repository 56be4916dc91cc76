import type { ESLint, Linter } from 'eslint';
import type { ConfigFile } from '../config/config-file';
import {
  asEslintRules,
  mergeEntries,
  PLUGIN_NAME,
  presetEntries,
  ruleNamed,
  type Preset,
} from '../config/levels';
import type { Matcher } from '../config/patterns';
import { USUAL_FOLDERS } from '../runners/file-names';
import { encodingCheck } from './encoding-check';
import { CONFIG_FILE_SETTING, PRESET_SETTING } from './setting-keys';
import { typescriptParser } from './light-parser';
import { sqlAsJavaScript } from './sql-language';

/** For a glob. Braces would be expanded into dozens of globs, each tried on every file. */
const anyOf = (names: readonly string[]): string => `@(${names.join('|')})`;

const TYPESCRIPT = anyOf(['ts', 'cts', 'mts']);
const SCRIPTS = anyOf(['js', 'cjs', 'mjs', 'ts', 'cts', 'mts']);

/** A glob, or a list of tests that must all pass. ESLint takes functions, though its types don't. */
type FilePattern = string | (string | Matcher)[];
type Entry = Omit<Linter.Config, 'files'> & { files?: FilePattern[] };

/** The migrations with some extensions: in the given folders, or else where the config file says. */
function migrationFiles(
  extensions: string,
  folders: readonly string[] | undefined,
  config: ConfigFile | undefined,
): FilePattern[] {
  const anywhere = `**/*.${extensions}`;
  const under = (folder: string) =>
    `${folder.replaceAll('\\', '/').replace(/^\.\/|\/$/g, '')}/${anywhere}`;
  if (folders) return folders.map(under);
  const placed = config?.folders
    ? [anywhere, config.folders.hold]
    : under(`**/${anyOf(USUAL_FOLDERS)}`);
  return config ? [placed, [anywhere, config.names]] : [placed];
}

/** The config objects that put a preset, and over it the config file, on the migrations. */
export function configFor(
  plugin: ESLint.Plugin,
  asked: Preset,
  config: ConfigFile | undefined,
  folders?: readonly string[],
): Linter.Config[] {
  const preset = config?.preset ?? asked;
  const name = `${PLUGIN_NAME}/${preset}`;
  const isStrict = preset === 'strict';
  const files = (extensions: string) => migrationFiles(extensions, folders, config);
  const [general, ...overrides] = config?.sections ?? [];
  const entries = mergeEntries(presetEntries(preset), general?.rules ?? {});
  const settings = { [PRESET_SETTING]: preset };

  const forApplication = Object.entries(entries).filter(
    ([rule]) => !ruleNamed(rule)?.rule.meta.docs.migrationsOnly,
  );
  const application = {
    name: `${name}/application`,
    files: [`**/*.${SCRIPTS}`],
    settings,
    rules: asEslintRules(Object.fromEntries(forApplication)),
  };
  const covered = [...files('sql'), ...(isStrict ? application.files : files(SCRIPTS))];
  const all: Entry[] = [
    // For every file, so that the user's own config objects can name the rules.
    {
      name: `${name}/plugin`,
      plugins: { [PLUGIN_NAME]: plugin },
      ...(config && { settings: { [CONFIG_FILE_SETTING]: config.file } }),
    },
    ...(isStrict ? [application] : []),
    {
      name: `${name}/sql`,
      files: files('sql'),
      plugins: { [`${PLUGIN_NAME}-sql`]: sqlAsJavaScript },
      language: `${PLUGIN_NAME}-sql/js`,
      settings,
      rules: asEslintRules(entries),
    },
    {
      name: `${name}/scripts`,
      files: files(SCRIPTS),
      processor: encodingCheck,
      settings,
      rules: asEslintRules(entries),
    },
    {
      name: `${name}/typescript`,
      files: isStrict ? [`**/*.${TYPESCRIPT}`] : files(TYPESCRIPT),
      languageOptions: { parser: typescriptParser },
    },
    ...overrides.map(({ appliesTo, rules }, at) => ({
      name: `${name}/override-${at + 1}`,
      files: covered.map((pattern) => [pattern, appliesTo ?? []].flat()),
      rules: asEslintRules(rules),
    })),
  ];
  return all as Linter.Config[];
}
