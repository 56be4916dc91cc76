import path from 'node:path';
import type { Files } from './files';

/** Files as they would be once some had been written or deleted. Nothing on disk changes. */
export class DraftedFiles implements Files {
  /** Undefined for a file that is deleted. */
  readonly texts = new Map<string, string | undefined>();
  /** For each folder above a changed file, the names in it that lead to one. */
  readonly #names = new Map<string, Set<string>>();

  constructor(readonly base: Files) {}

  set(file: string, text: string | undefined): void {
    this.texts.set(file, text);
    for (let at = file; at !== path.dirname(at); at = path.dirname(at)) {
      const names = this.#names.get(path.dirname(at)) ?? new Set();
      this.#names.set(path.dirname(at), names.add(path.basename(at)));
    }
  }

  /** The changed files, and the folders above them. */
  paths(): string[] {
    return [...this.texts.keys(), ...this.#names.keys()];
  }

  read(file: string): string | undefined {
    return this.texts.has(file) ? this.texts.get(file) : this.base.read(file);
  }

  /** A folder that has lost all of its files is gone. */
  list(folder: string): string[] | undefined {
    const changed = this.#names.get(folder);
    const before = this.base.list(folder);
    if (!changed) return before;
    const exists = (name: string) => {
      const file = path.join(folder, name);
      return !changed.has(name) || (this.texts.get(file) ?? this.list(file)) !== undefined;
    };
    const names = [...new Set([...(before ?? []), ...changed])].filter(exists);
    return names.length > 0 ? names : undefined;
  }
}
