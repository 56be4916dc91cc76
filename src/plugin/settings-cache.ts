import { statSync } from 'node:fs';
import { resolveLayers, type Layer, type Settings } from '../settings';

const MAX_ENTRIES = 16;

const cache = new Map<string, { settings: Settings; stamp: string }>();

function stampOf({ statistics, calibration }: Settings): string {
  const stamps = [statistics, calibration].map((file) => {
    const stats = file === undefined ? undefined : statSync(file, { throwIfNoEntry: false });
    return `${stats?.ctimeMs} ${stats?.size} ${stats?.ino}`;
  });
  return stamps.join();
}

/** The same object for as long as the settings and the files that they name stay the same. Histories rest on that. */
export function settingsFor(layers: readonly Layer[], cwd: string): Settings {
  const key = cwd + JSON.stringify(layers);
  const cached = cache.get(key);
  if (cached && cached.stamp === stampOf(cached.settings)) return cached.settings;
  if (cache.size >= MAX_ENTRIES) cache.clear();
  const settings = resolveLayers(layers, cwd);
  cache.set(key, { settings, stamp: stampOf(settings) });
  return settings;
}
