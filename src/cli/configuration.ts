/**
 * The rules and settings for each file. From weakest to strongest, they come from the preset, the JSON
 * config, the ESLint config's own entries and the flags.
 */
import { existsSync } from 'node:fs';
import path from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import {
  CONFIG_FILE_NAME,
  entriesFor,
  layersFor,
  readConfigFile,
  type ConfigFile,
} from '../config/config-file';
import { finderOf } from '../config/find-up';
import {
  LEVELS,
  mergeEntries,
  PLUGIN_NAME,
  presetEntries,
  PRESETS,
  ruleNamed,
  unknownRule,
  type Preset,
  type RuleEntries,
  type RuleEntry,
} from '../config/levels';
import { cacheFolder } from '../history/cache/files';
import { isScript } from '../runners/file-names';
import {
  checkSettings,
  flagLayer,
  resolveLayers,
  SETTING_FLAGS,
  SettingsError,
  type Layer,
  type Settings,
} from '../settings';
import { buildDigest } from '../source/built-code';
import { EslintConfigs, type EslintEntry } from './eslint-config';
import { oneOf, UsageError, type FlagValues } from './flags';
import { relativePath } from './paths';

export const CONFIG_FLAGS = {
  config: { type: 'string' },
  'no-config': { type: 'boolean' },
  preset: { type: 'string' },
  rule: { type: 'string', multiple: true },
} as const;

export const LINT_FLAGS = { ...CONFIG_FLAGS, ...SETTING_FLAGS } as const;

export const CONFIG_HELP = `  --preset recommended|strict            the rules to start from (default: recommended)
  --rule name=off|warn|error             one rule's level; may be repeated
  --config file                          this ESLint or JSON config, in place of the nearest
  --no-config                            no config, only the flags
`;

/** How to lint a file. Files that are linted alike share one. */
export interface FileConfig {
  settings: Settings;
  rules: RuleEntries;
  /** What stands before a rule's name in comments and in results. */
  namespace: string;
  noInlineConfig: boolean;
}

/** Whether a config has the file linted. `unsaid` leaves that to where the file lies and what it holds. */
export type Coverage = EslintEntry['state'] | 'unsaid';

/** Files that their configs treat alike share one. */
interface Sources {
  eslint?: EslintEntry;
  json?: ConfigFile;
  settings?: Settings;
  config?: FileConfig;
}

function ruleFlags(written: readonly string[]): RuleEntries {
  const entries: RuleEntries = {};
  for (const pair of written) {
    const [, id, level = ''] = /^(.*?)=(.*)$/s.exec(pair) ?? [];
    if (id === undefined)
      throw new UsageError(`--rule takes name=off|warn|error, not ${JSON.stringify(pair)}.`);
    const found = ruleNamed(id);
    if (!found) throw new UsageError(unknownRule(id));
    entries[found.name] = { level: oneOf(`rule ${id}`, level, LEVELS) };
  }
  return entries;
}

/** ESLint fills in the defaults of the options that it checks. */
function withDefaults(name: string, { level, options }: RuleEntry) {
  const [schema] = ruleNamed(name)?.rule.meta.schema ?? [];
  const { properties = {} } = (schema ?? {}) as {
    properties?: Record<string, { default: unknown }>;
  };
  const defaults = Object.entries(properties).map(([key, option]) => [key, option.default]);
  return { level, options: { ...Object.fromEntries(defaults), ...options } };
}

/** The entries that the user wrote in the ESLint config, as against those that a preset put there. */
function ownEntries({ rules, preset }: EslintEntry, fromJson: RuleEntries): RuleEntries {
  const given = preset ? mergeEntries(presetEntries(preset), fromJson) : {};
  return Object.fromEntries(
    Object.entries(rules).filter(
      ([name, entry]) =>
        !given[name] ||
        !isDeepStrictEqual(withDefaults(name, entry), withDefaults(name, given[name])),
    ),
  );
}

/** ESLint takes paths from the working folder. Run from elsewhere, they are meant from the config's. */
function eslintLayer({ settings: written = {}, source }: EslintEntry): Layer {
  const cwd = process.cwd();
  try {
    const { migrations = [], statistics = [], calibration = [] } = checkSettings({ written });
    const isHere = (file: string) => existsSync(file.replace(/[^/]*[*?{].*/, '') || '.');
    return {
      written,
      root: [migrations, statistics, calibration].flat().every(isHere) ? cwd : path.dirname(source),
    };
  } catch (error) {
    if (!(error instanceof SettingsError)) throw error;
    throw new SettingsError(`${relativePath(source)}: ${error.message}`);
  }
}

const numbers = new Map<EslintEntry | string | undefined, number>();

/** The same for entries that say the same. Most files have the very same object, which is looked at once. */
function numberOf(entry: EslintEntry | undefined): number {
  if (!numbers.has(entry)) {
    const text = JSON.stringify([entry]);
    const number = numbers.get(text) ?? numbers.size;
    numbers.set(text, number).set(entry, number);
  }
  return numbers.get(entry) ?? 0;
}

export class Configuration {
  /** The texts of the files being linted, so that no history reads them a second time. */
  readonly texts = new Map<string, string>();
  readonly #flags: Layer;
  readonly #preset: Preset | undefined;
  readonly #ruleFlags: RuleEntries;
  readonly #eslint: EslintConfigs | undefined;
  readonly #findJson: (folder: string) => string | undefined;
  readonly #jsonFiles = new Map<string, ConfigFile>();
  readonly #sources = new Map<string, Sources>();
  readonly #settings = new Map<string, Settings>();
  readonly #noSources: Sources = {};
  readonly #shared = new Map<string, Sources>();
  readonly #notes = new Set<string>();

  /** `always` are settings that no config or flag can change. */
  constructor(
    flags: FlagValues<typeof CONFIG_FLAGS>,
    readonly always: Partial<Settings> = {},
  ) {
    const { config, 'no-config': without, preset, rule = [] } = flags;
    if (config !== undefined && without)
      throw new UsageError('Give --config or --no-config, not both.');
    if (config !== undefined && !existsSync(config))
      throw new UsageError(`No such config: ${config}`);
    this.#preset = preset === undefined ? undefined : oneOf('preset', preset, PRESETS);
    this.#ruleFlags = ruleFlags(rule);
    this.#flags = flagLayer(flags);
    checkSettings(this.#flags);

    const given = config && path.resolve(config);
    const isJson = given !== undefined && !/\.[cm]?[jt]s$/.test(given);
    this.#eslint =
      without || isJson ? undefined : new EslintConfigs(given, (source) => this.#cacheFor(source));
    this.#findJson = isJson ? () => given : finderOf(without ? [] : [CONFIG_FILE_NAME]);
  }

  /** What the user should know about the choice of config, for standard error. */
  get notes(): string[] {
    return [...(this.#eslint?.notes ?? []), ...this.#notes];
  }

  #json(file: string | undefined): ConfigFile | undefined {
    if (file === undefined) return undefined;
    if (!this.#jsonFiles.has(file)) this.#jsonFiles.set(file, readConfigFile(file));
    return this.#jsonFiles.get(file);
  }

  /** Where what an ESLint config says is kept. Unbuilt source may change at any time, and keeps nothing. */
  #cacheFor(source: string): string | undefined {
    if (buildDigest === undefined) return undefined;
    const json = this.#json(this.#findJson(path.dirname(source)));
    const { cache, root } = [...layersFor(json, source), this.#flags]
      .map((layer) => ({ ...layer, cache: checkSettings(layer).cache }))
      .findLast((layer) => layer.cache !== undefined) ?? { root: '' };
    return cacheFolder(cache ?? true, root, source);
  }

  /** The configs for a folder: whether ESLint's has this plugin, and the JSON one. */
  async at(folder: string) {
    const anyFile = path.join(folder, '0.js');
    await this.load([anyFile]);
    const { eslint, json } = this.#sources.get(anyFile) ?? {};
    return { isEslint: eslint !== undefined, isStrict: this.isStrict(anyFile), json };
  }

  /** Reads the configs of these files. The methods that take a file need that done first. */
  async load(files: readonly string[]): Promise<void> {
    const entries = await this.#eslint?.entriesFor(files);
    for (const [at, file] of files.entries()) {
      const eslint = entries?.[at];
      const nearest = this.#findJson(path.dirname(file));
      if (eslint?.state === 'covered' && nearest !== undefined && nearest !== eslint.configFile) {
        this.#notes.add(
          `${relativePath(nearest)} isn't used, as ${relativePath(eslint.source)} doesn't read it. ` +
            'A preset reads the one beside or above the ESLint config.',
        );
      }
      const json = this.#json(eslint ? eslint.configFile : nearest);
      const sections = json?.sections.map(({ appliesTo }) => appliesTo?.(file));
      const key = `${numberOf(eslint)} ${sections?.join()} ${json?.file}`;
      if (!this.#shared.has(key)) this.#shared.set(key, { eslint, json });
      this.#sources.set(file, this.#shared.get(key) ?? {});
    }
  }

  /** Whether SQL in application code is linted too. */
  isStrict(file: string): boolean {
    return (this.#preset ?? this.#sources.get(file)?.json?.preset) === 'strict';
  }

  coverageOf(file: string): Coverage {
    const { eslint, json } = this.#sources.get(file) ?? {};
    if (eslint?.state === 'ignored' || json?.ignores(file)) return 'ignored';
    if (eslint) {
      const isAdded = this.#preset === 'strict' && eslint.preset !== 'strict' && isScript(file);
      return isAdded ? 'covered' : eslint.state;
    }
    if (json?.folders?.hold(file) || json?.names(file)) return 'covered';
    if (!json?.folders) return 'unsaid';
    return this.isStrict(file) && isScript(file) ? 'covered' : 'uncovered';
  }

  /** Whether an uncovered file is one that the ESLint config goes out of its way to leave out. */
  async leavesOut(file: string): Promise<boolean> {
    return (await this.#eslint?.coveredLike(file)) !== undefined;
  }

  /** With no file, those of the flags alone. */
  settingsFor(file = ''): Settings {
    const sources = this.#sources.get(file) ?? this.#noSources;
    if (sources.settings) return sources.settings;
    const { eslint, json } = sources;
    const layers = layersFor(json, file);
    const key = eslint || json ? JSON.stringify([layers, eslint?.source, eslint?.settings]) : '';
    let settings = this.#settings.get(key);
    if (!settings) {
      const all = [...layers, ...(eslint ? [eslintLayer(eslint)] : []), this.#flags];
      settings = { ...resolveLayers(all, process.cwd()), ...this.always, singleRun: this.texts };
      this.#settings.set(key, settings);
    }
    return (sources.settings = settings);
  }

  #rulesFor({ eslint, json }: Sources, file: string): RuleEntries {
    if (eslint?.state === 'covered' && !this.#preset) return eslint.rules;
    const fromJson = entriesFor(json, file);
    const preset = presetEntries(this.#preset ?? json?.preset ?? 'recommended');
    return mergeEntries(preset, fromJson, eslint ? ownEntries(eslint, fromJson) : {});
  }

  configFor(file: string): FileConfig {
    const sources = this.#sources.get(file) ?? this.#noSources;
    return (sources.config ??= {
      settings: this.settingsFor(file),
      rules: mergeEntries(this.#rulesFor(sources, file), this.#ruleFlags),
      namespace: sources.eslint?.namespace ?? PLUGIN_NAME,
      noInlineConfig: sources.eslint?.noInlineConfig ?? false,
    });
  }
}
