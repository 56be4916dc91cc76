import { existsSync } from 'node:fs';
import path from 'node:path';

/** Gives a function that finds the nearest file with one of the names, in a folder or above it. */
export function finderOf(names: readonly string[]): (folder: string) => string | undefined {
  const found = new Map<string, string | undefined>();
  return function find(folder): string | undefined {
    if (!found.has(folder)) {
      const above = path.dirname(folder);
      const here = names.map((name) => path.join(folder, name)).find((file) => existsSync(file));
      found.set(folder, here ?? (above === folder ? undefined : find(above)));
    }
    return found.get(folder);
  };
}
