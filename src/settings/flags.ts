import { OTHER_TABLES, SERVER_SETTINGS, SETTINGS } from './definitions';
import type { PluginSettings } from './plugin-settings';
import { resolveLayers, type Layer, type Settings } from './resolve';

type Flags = Record<string, { type: 'string'; multiple: boolean }>;

const LISTS = new Set(['migrations', 'sqlTags']);
const MAPS = new Set(['rows', 'placeholders']);

function flagOf(setting: string): string {
  return setting.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`);
}

function flagsOf(settings: object): Flags {
  return Object.fromEntries(
    Object.keys(settings).map((name) => [
      flagOf(name),
      { type: 'string', multiple: LISTS.has(name) || MAPS.has(name) },
    ]),
  );
}

export const SETTING_FLAGS = { ...flagsOf(SETTINGS), 'no-cache': { type: 'boolean' } } as const;
export const SERVER_FLAGS = flagsOf(SERVER_SETTINGS);

/** A JSON object, or `key=value` pairs with commas between them. */
function entriesIn(text: string): [string, unknown][] {
  try {
    if (text.startsWith('{')) return Object.entries(JSON.parse(text) as object);
  } catch {
    // As a plain value it is refused, with what the flag takes.
  }
  return text.split(/,(?=[^,=]+=)/).map((pair) => {
    const at = pair.indexOf('=');
    return [at < 0 ? OTHER_TABLES : pair.slice(0, at), pair.slice(at + 1)];
  });
}

/** The settings that the flags stand for, as they would be written in a config. */
function writtenSettings(values: Record<string, unknown>): PluginSettings {
  const written: Record<string, unknown> = {};
  for (const name of Object.keys(SETTINGS)) {
    const value = values[flagOf(name)];
    if (value === undefined) continue;
    const all = [value].flat().map(String);
    if (MAPS.has(name)) written[name] = Object.fromEntries(all.flatMap(entriesIn));
    else written[name] = name === 'sqlTags' ? all.flatMap((tags) => tags.split(',')) : value;
  }
  return values['no-cache'] ? { ...written, cache: false } : written;
}

export function flagLayer(values: Record<string, unknown>): Layer {
  const describe = (name: string) => `--${flagOf(name)}`;
  return { written: writtenSettings(values), root: process.cwd(), describe };
}

/** @throws SettingsError */
export function settingsFromFlags(values: Record<string, unknown>): Settings {
  return resolveLayers([flagLayer(values)], process.cwd());
}
