/** What the project's ESLint config says about a file. ESLint works that out itself, so the two agree. */
import type { ESLint, Linter } from 'eslint';
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { finderOf } from '../config/find-up';
import {
  levelNamed,
  PLUGIN_NAME,
  ruleNamed,
  type Preset,
  type RuleEntries,
} from '../config/levels';
import { PACKAGE_NAME } from '../plugin/package';
import { CONFIG_FILE_SETTING, PRESET_SETTING } from '../plugin/setting-keys';
import { isSql } from '../runners/file-names';
import { KeptAnswers, type Basis } from './eslint-cache';
import { outlineDuring } from './eslint-cache/outline';
import { UsageError } from './flags';
import { relativePath } from './paths';

/** In ESLint's own order. */
export const ESLINT_CONFIG_NAMES = ['js', 'mjs', 'cjs', 'ts', 'mts', 'cts'].map(
  (extension) => `eslint.config.${extension}`,
);

export interface EslintEntry {
  /** The ESLint config's path. */
  source: string;
  /** `uncovered`: ESLint runs none of this plugin's rules on the file, though it doesn't ignore it. */
  state: 'covered' | 'uncovered' | 'ignored';
  /** The name under which the config has the plugin. */
  namespace: string;
  rules: RuleEntries;
  settings: unknown;
  preset?: Preset;
  configFile?: string;
  noInlineConfig: boolean;
}

interface Calculated {
  plugins?: Record<string, ESLint.Plugin>;
  language?: { visitorKeys?: object };
  rules?: Record<string, unknown[]>;
  settings?: Record<string, unknown>;
  linterOptions?: Linter.LinterOptions;
}

/** The project's own copy, as its version decides how a config is read. */
function eslintNear(configFile: string, part = ''): string {
  const paths = [path.dirname(configFile), __dirname];
  return createRequire(configFile).resolve(`eslint${part}`, { paths });
}

const load = createRequire(__filename);

function entryOf(source: string, file: string, config: Calculated | undefined) {
  const { plugins = {}, settings = {}, rules = {}, language, linterOptions } = config ?? {};
  const namespaces = Object.keys(plugins).filter(
    (key) => plugins[key]?.meta?.name === PACKAGE_NAME,
  );
  const [namespace] = namespaces;
  if (namespace === undefined) return undefined;
  const entries: RuleEntries = {};
  for (const [id, [level, options]] of Object.entries(rules)) {
    const at = id.lastIndexOf('/');
    const found = namespaces.includes(id.slice(0, at)) && ruleNamed(id.slice(at + 1));
    if (found)
      entries[found.name] = {
        level: levelNamed(level) ?? 'off',
        options: options as object | undefined,
      };
  }
  const preset = settings[PRESET_SETTING] as Preset | undefined;
  const isCovered = isSql(file)
    ? 'SqlFile' in (language?.visitorKeys ?? {})
    : preset !== undefined || Object.values(entries).some(({ level }) => level !== 'off');
  return {
    source,
    state: isCovered ? 'covered' : 'uncovered',
    namespace,
    rules: entries,
    settings: settings[PLUGIN_NAME],
    preset,
    configFile: settings[CONFIG_FILE_SETTING] as string | undefined,
    noInlineConfig: linterOptions?.noInlineConfig === true,
  } satisfies EslintEntry;
}

/** Whether the config, or the package.json beside it, names this plugin. */
function mentionsPlugin(source: string): boolean {
  return [source, path.join(path.dirname(source), 'package.json')].some(
    (file) => existsSync(file) && readFileSync(file, 'utf8').includes(PLUGIN_NAME),
  );
}

function isMissingPackage({ code, message }: NodeJS.ErrnoException): boolean {
  return (
    (String(code).endsWith('MODULE_NOT_FOUND') && /^Cannot find \w+ '[@\w]/.test(message)) ||
    /'jiti' library/.test(message)
  );
}

/** One ESLint config. ESLint is loaded only for what the cache can't answer. */
class Reader {
  #engines: Record<'ignoring' | 'all', ESLint> | undefined;
  /** ESLint gives one object to all the files that match the same patterns. */
  readonly #sqlEntries = new Map<unknown, EslintEntry | undefined>();
  readonly #scriptEntries = new Map<unknown, EslintEntry | undefined>();
  readonly #kept: KeptAnswers<EslintEntry | undefined> | undefined;

  constructor(
    readonly source: string,
    readonly isGiven: boolean,
    cacheFolder: string | undefined,
  ) {
    if (cacheFolder !== undefined)
      this.#kept = new KeptAnswers(cacheFolder, JSON.stringify([source, isGiven, process.cwd()]));
  }

  get engines() {
    if (this.#engines) return this.#engines;
    const { source } = this;
    const Engine = (load(eslintNear(source)) as { ESLint: typeof ESLint }).ESLint;
    const options: ESLint.Options = {
      // Like ESLint, this takes the patterns of a config given by flag from the working folder.
      ...(this.isGiven ? { overrideConfigFile: source } : { cwd: path.dirname(source) }),
      // With every file matched, one that has no config is one that is ignored.
      overrideConfig: { files: ['**/*.@([sS][qQ][lL]|?([cm])[jt]s)'] },
    };
    return (this.#engines = {
      ignoring: new Engine(options),
      all: new Engine({ ...options, ignore: false }),
    });
  }

  /** Has ESLint load the config, and gives what its answers will rest on. */
  async #loadWatching(file: string): Promise<Basis | undefined> {
    const { withInputs } = await import('./eslint-cache/watch.js');
    const ask = () => this.engines.ignoring.calculateConfigForFile(file);
    const [outline, inputs] = await withInputs(this.source, () =>
      outlineDuring(eslintNear(this.source), ask),
    );
    return outline && inputs && { inputs, outline };
  }

  async #ask(file: string): Promise<EslintEntry | undefined> {
    const { source, engines } = this;
    const config = await engines.ignoring.calculateConfigForFile(file);
    if (config) {
      const made = isSql(file) ? this.#sqlEntries : this.#scriptEntries;
      if (!made.has(config)) made.set(config, entryOf(source, file, config));
      return made.get(config);
    }
    const entry = entryOf(source, file, await engines.all.calculateConfigForFile(file));
    return entry && { ...entry, state: 'ignored' };
  }

  async entryFor(file: string): Promise<EslintEntry | undefined> {
    const known = this.#kept?.recall(file);
    if (known) return known.answer;
    if (!this.#engines) this.#kept?.restOn(await this.#loadWatching(file));
    const entry = await this.#ask(file);
    // Settings in the ESLint config may turn the cache off, or move it.
    if ('cache' in Object(entry?.settings)) this.#kept?.restOn(undefined);
    this.#kept?.keep(file, entry);
    return entry;
  }
}

/** Finds each file's ESLint config, and loads ESLint only if there is one. */
export class EslintConfigs {
  /** For standard error. */
  readonly notes: string[] = [];
  readonly #nearest = finderOf(ESLINT_CONFIG_NAMES);
  readonly #readers = new Map<string, Reader | undefined>();

  /** `given` is the config that a flag names. `cacheFor` gives a config's cache folder, if it has one. */
  constructor(
    readonly given?: string,
    readonly cacheFor?: (source: string) => string | undefined,
  ) {}

  /** The config that ESLint would use for the file. */
  #sourceFor(file: string): string | undefined {
    if (this.given) return this.given;
    const nearest = this.#nearest(path.dirname(file));
    const working = nearest && this.#nearest(process.cwd());
    if (!working || working === nearest) return nearest;
    // ESLint 9 uses the working folder's config for all that lies under it.
    const isUnder = file.startsWith(path.join(path.dirname(working), path.sep));
    const manifest = () => load(eslintNear(working, '/package.json')) as { version: string };
    return isUnder && manifest().version.startsWith('9.') ? working : nearest;
  }

  /** Undefined where no config gives the file this plugin. */
  async #entryFor(file: string): Promise<EslintEntry | undefined> {
    const source = this.#sourceFor(file);
    if (source === undefined) return undefined;
    if (!this.#readers.has(source))
      this.#readers.set(source, new Reader(source, source === this.given, this.cacheFor?.(source)));
    try {
      return await this.#readers.get(source)?.entryFor(file);
    } catch (thrown) {
      const error = thrown instanceof Error ? thrown : new Error(String(thrown));
      const cause = error.message
        .replace(/\nRequire stack.*/s, '')
        .replace(/\s*\n\s*/g, ' ')
        .replace(/\.?\s*$/, '.');
      const name = relativePath(source);
      // A job that installs only this tool can't load the config for the project's other code.
      if (this.given || !isMissingPackage(error) || mentionsPlugin(source)) {
        throw new UsageError(`Can't load ${name}: ${cause} Mend it, or add --no-config.`);
      }
      this.#readers.set(source, undefined);
      this.notes.push(`Going on without ${name}, which doesn't name this plugin: ${cause}`);
      return undefined;
    }
  }

  /**
   * What the file's config does with it. `open` is a config without the plugin that doesn't ignore it.
   * @throws UsageError
   */
  async stanceOn(file: string): Promise<EslintEntry['state'] | 'unloadable' | 'open'> {
    const entry = await this.#entryFor(file);
    if (entry) return entry.state;
    const reader = this.#readers.get(this.#sourceFor(file) ?? '');
    if (!reader) return 'unloadable';
    return (await reader.engines.ignoring.isPathIgnored(file)) ? 'ignored' : 'open';
  }

  /** The entry of a covered file like this one, in its folder or above. It shows that this one is left out by choice. */
  async coveredLike(file: string): Promise<EslintEntry | undefined> {
    const source = this.#sourceFor(file);
    if (source === undefined) return undefined;
    const root = this.given ? process.cwd() : path.dirname(source);
    const folders = path.relative(root, path.dirname(file)).split(path.sep);
    for (let depth = folders.length; depth > 0; depth--) {
      const like = path.join(root, ...folders.slice(0, depth), `0${path.extname(file)}`);
      const entry = await this.#entryFor(like);
      if (entry?.state === 'covered') return entry;
    }
    return undefined;
  }

  /** A config may give the plugin to some files only, and so leave the others uncovered. */
  async entriesFor(files: readonly string[]): Promise<(EslintEntry | undefined)[]> {
    const own: (EslintEntry | undefined)[] = [];
    for (const file of files) own.push(await this.#entryFor(file));
    const [first] = files;
    const known = first === undefined || own.some(Boolean) ? own : [await this.coveredLike(first)];
    const bySource = new Map(known.map((entry) => [entry?.source, entry]));
    return files.map((file, at) => {
      const other = bySource.get(this.#sourceFor(file));
      return own[at] ?? (other && { ...other, state: 'uncovered', rules: {}, settings: {} });
    });
  }
}
