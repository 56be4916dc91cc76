import path from 'node:path';
import { inFolder } from '../js/resolve';
import type { Files } from '../source/files';
import { isForOtherDatabase, isSql } from './file-names';
import { compareText } from './ordering';
import { distanceTo, type Dependencies } from './project/manifests';
import type { Entry } from './runner';

/** How many of the first files, and of the last, speak for a folder. */
const SAMPLED_AT_EACH_END = 10;
/** A config file is looked for in the folder and in this many above it. */
const LEVELS_ABOVE = 3;
/** Ends a loop of links. */
const MAX_DEPTH = 6;

/** The text of the nearest file of this name, in the folder or just above, that matches. */
export function nearestMatch(files: Files, folder: string, name: string, pattern: RegExp) {
  for (let above = 0, at = folder; above <= LEVELS_ABOVE; above++, at = path.dirname(at)) {
    const match = pattern.exec(files.read(inFolder(at, name)) ?? '');
    if (match) return match;
  }
  return undefined;
}

/** The folder and those at any depth under it, but for hidden ones and other databases'. */
export function* foldersBelow(files: Files, folder: string, depth = 0): Generator<string> {
  yield folder;
  for (const name of depth < MAX_DEPTH ? (files.list(folder) ?? []) : []) {
    const inner = path.join(folder, name);
    const isPassedOver =
      /^\.|^node_modules$|\.[a-z]{2,5}$/.test(name) || isForOtherDatabase(path.join(inner, 'any'));
    if (!isPassedOver) yield* foldersBelow(files, inner, depth + 1);
  }
}

function sampleOf(entries: readonly Entry[]): Entry[] {
  const sorted = entries.toSorted((a, b) => compareText(a.name, b.name));
  return sorted.filter((_, at) => Math.min(at, sorted.length - 1 - at) < SAMPLED_AT_EACH_END);
}

/** A folder of migrations, as a runner sees it when it is asked whether the folder is its own. */
export class Survey {
  readonly #sql: Entry[];
  readonly #scripts: Entry[];

  constructor(
    readonly folder: string,
    readonly entries: readonly Entry[],
    readonly files: Files,
  ) {
    this.#sql = sampleOf(entries.filter(({ name }) => isSql(name)));
    this.#scripts = sampleOf(entries.filter(({ name }) => !isSql(name)));
  }

  hasName(pattern: RegExp): boolean {
    return this.entries.some(({ name }) => pattern.test(name));
  }

  /** Whether one of the sampled .sql files matches. */
  hasMarker(pattern: RegExp): boolean {
    return this.#sql.some(({ file }) => pattern.test(this.files.read(file) ?? ''));
  }

  /** How far above the folder a manifest lists one of these. Infinity where none does. */
  distanceTo(dependencies: Dependencies | undefined): number {
    return dependencies ? distanceTo(this.files, this.folder, dependencies) : Infinity;
  }

  /** Whether the project lists this npm package. */
  lists(name: string): boolean {
    return this.distanceTo({ 'package.json': [name] }) < Infinity;
  }

  /** Takes a path from the folder. */
  read(name: string): string | undefined {
    return this.files.read(path.join(this.folder, name));
  }

  /** The texts of the sampled scripts, the newest last. */
  scripts(): string[] {
    return this.#scripts.map(({ file }) => this.files.read(file) ?? '');
  }
}
