import { readdirSync, statSync, type Stats } from 'node:fs';
import { digest } from '../source/digest';
import type { DraftedFiles } from '../source/drafted-files';
import { overlaid, type Overlaid } from '../source/file-system';
import type { Files } from '../source/files';
import { readText } from '../source/read-file';

interface Entry {
  stats: Stats | undefined;
  /** Read so soon after its last write that another could have got the same timestamp. */
  racy: boolean;
  text?: string;
  names?: string[];
  digest?: string;
}

const CLOCK_TICK_MS = 20;
/** Some file systems keep only whole seconds, or even pairs of them. */
const COARSE_CLOCK_TICK_MS = 2000;

export function statOf(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

/** Whether a write after the given time could get the timestamp that the file has, or has got it. */
export function isJustWritten({ ctimeMs }: Stats, time: number): boolean {
  return time - ctimeMs < (ctimeMs % 1000 === 0 ? COARSE_CLOCK_TICK_MS : CLOCK_TICK_MS);
}

function namesIn(folder: string): string[] | undefined {
  try {
    return readdirSync(folder);
  } catch {
    return undefined;
  }
}

function loadOverlaid(path: string, found: Overlaid): Entry {
  const text = found.kind === 'file' ? readText(path) : undefined;
  const names = found.kind === 'folder' ? found.entries().map(({ name }) => name) : undefined;
  return {
    stats: undefined,
    racy: false,
    names,
    text: typeof text === 'string' ? text : undefined,
  };
}

function load(path: string): Entry {
  const found = overlaid(path);
  if (found) return loadOverlaid(path, found);
  const stats = statOf(path);
  const entry: Entry = { stats, racy: stats !== undefined && isJustWritten(stats, Date.now()) };
  // To a caller, what can't be read is the same as what is missing.
  if (stats?.isDirectory()) entry.names = namesIn(path);
  else if (stats) {
    const text = readText(path, stats);
    if (typeof text === 'string') entry.text = text;
  }
  return entry;
}

function isUntouched({ stats: before, racy }: Entry, now: Stats | undefined): boolean {
  return (
    !racy &&
    before?.ctimeMs === now?.ctimeMs &&
    before?.mtimeMs === now?.mtimeMs &&
    before?.size === now?.size &&
    before?.ino === now?.ino
  );
}

/** The files that one history rests on, each read once, with the editor's buffer laid over them. */
export class Disk implements Files {
  readonly #entries = new Map<string, Entry>();
  #buffer: { path: string; text: string } | undefined;
  #changed = new Set<string>();
  #looks: Set<string> | undefined;

  constructor(readonly alreadyRead?: ReadonlyMap<string, string>) {}

  get size(): number {
    return this.#entries.size;
  }

  #entry(path: string): Entry {
    let entry = this.#entries.get(path);
    if (!entry) {
      const text = this.alreadyRead?.get(path);
      entry = text === undefined ? load(path) : { stats: undefined, racy: false, text };
      this.#entries.set(path, entry);
    }
    return entry;
  }

  read(path: string): string | undefined {
    this.#looks?.add(path);
    return path === this.#buffer?.path ? this.#buffer.text : this.#entry(path).text;
  }

  list(path: string): string[] | undefined {
    this.#looks?.add(path);
    return this.#entry(path).names;
  }

  /** Differs whenever `read` or `list` would give something else. */
  digestOf(path: string): string {
    if (path === this.#buffer?.path) return digest(this.#buffer.text);
    const entry = this.#entry(path);
    const { text, names } = entry;
    return (entry.digest ??=
      text === undefined ? (names ? `/${digest(names.join('/'))}` : '') : digest(text));
  }

  /** Runs `work`, and adds each path that it looks at to `looks`. */
  watching<Result>(looks: Set<string>, work: () => Result): Result {
    const outer = this.#looks;
    this.#looks = looks;
    try {
      return work();
    } finally {
      this.#looks = outer;
    }
  }

  /** Lays `text` over the file until the next call. With `onDisk`, it is probably the file's text. */
  setBuffer(path: string, text: string, onDisk: boolean): void {
    const old = this.#buffer;
    if (old?.path === path && old.text === text) return;
    this.#buffer = onDisk && this.#entry(path).text === text ? undefined : { path, text };
    for (const buffer of [old, this.#buffer]) if (buffer) this.#changed.add(buffer.path);
  }

  /** From now on it has these files, whatever the disk has. */
  lay(files: DraftedFiles): void {
    const laid = files
      .paths()
      .map((path) => ({ path, text: files.read(path), names: files.list(path) }));
    for (const { path, text, names } of laid) {
      const old = this.#entry(path);
      if (old.text === text && old.names?.join('/') === names?.join('/')) continue;
      this.#entries.set(path, { stats: undefined, racy: false, text, names });
      this.#changed.add(path);
    }
  }

  isUnsaved(path: string): boolean {
    const { stats, text } = this.#entry(path);
    return stats === undefined && text === undefined;
  }

  /** Looks at the disk again, to find what has changed. */
  refresh(): void {
    for (const [path, entry] of this.#entries) {
      if (isUntouched(entry, statOf(path))) continue;
      const now = load(path);
      if (now.text === entry.text && now.names?.join('/') === entry.names?.join('/')) {
        this.#entries.set(path, now);
      } else {
        this.#entries.delete(path);
        this.#changed.add(path);
      }
    }
  }

  /** The paths that read differently since the last call. */
  takeChanges(): Set<string> {
    const changed = this.#changed;
    this.#changed = new Set();
    return changed;
  }
}
