/** The JSON config file, which the command line and the presets both read. */
import { readFileSync, statSync } from 'node:fs';
import path from 'node:path';
import { SettingsError, type Layer } from '../settings';
import { decode } from '../source/decode';
import { overlaid } from '../source/file-system';
import { checkConfig, type Section } from './check-config';
import { mergeEntries, type Preset, type RuleEntries } from './levels';
import { matcherOf, type Matcher } from './patterns';

export const CONFIG_FILE_NAME = 'pg-migrations.json';

export interface ConfigFile {
  file: string;
  /** Its folder, from which its paths start. */
  root: string;
  preset?: Preset;
  /** Where the migrations are, if it says. */
  folders?: { patterns: string[]; hold: Matcher };
  /** Whether a `migrations` setting in it names the file. */
  names: Matcher;
  ignores: Matcher;
  /** What it gives for all files, and then each override. */
  sections: (Omit<Section, 'files'> & { appliesTo?: Matcher })[];
}

function parse(file: string, bytes: Buffer = readFileSync(file)): ConfigFile {
  const text = decode(bytes);
  const { preset, folders, ignores, sections } = checkConfig(JSON.parse(text));
  const root = path.dirname(file);
  return {
    file,
    root,
    preset,
    folders: folders && { patterns: folders, hold: matcherOf(folders, root) },
    names: matcherOf(
      sections.flatMap(({ settings }) => settings.migrations ?? []),
      root,
    ),
    ignores: matcherOf(ignores, root),
    sections: sections.map(({ files, ...section }) => ({
      ...section,
      appliesTo: files && matcherOf(files, root),
    })),
  };
}

const cache = new Map<string, { config: ConfigFile; stamp: string }>();

/**
 * The same object for as long as the file stays the same.
 * @throws SettingsError
 */
export function readConfigFile(file: string): ConfigFile {
  try {
    const found = overlaid(file);
    if (found?.kind === 'file') return parse(file, found.bytes());
    const { ctimeMs, size, ino } = statSync(file);
    const stamp = `${ctimeMs} ${size} ${ino}`;
    let cached = cache.get(file);
    if (cached?.stamp !== stamp) cache.set(file, (cached = { config: parse(file), stamp }));
    return cached.config;
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code) throw new SettingsError(`${file}: Can't read this config (${code}).`);
    if (error instanceof SyntaxError) throw new SettingsError(`${file}: Not JSON. ${message}.`);
    throw error instanceof SettingsError ? new SettingsError(`${file}: ${message}`) : error;
  }
}

function sectionsFor(config: ConfigFile | undefined, file: string) {
  return config?.sections.filter(({ appliesTo }) => appliesTo?.(file) ?? true) ?? [];
}

export function layersFor(config: ConfigFile | undefined, file: string): Layer[] {
  if (!config) return [];
  return sectionsFor(config, file).map(({ settings }) => ({
    written: settings,
    root: config.root,
  }));
}

export function entriesFor(config: ConfigFile | undefined, file: string): RuleEntries {
  return mergeEntries(...sectionsFor(config, file).map(({ rules }) => rules));
}
