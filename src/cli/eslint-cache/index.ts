/**
 * Loading ESLint and a typical config takes several times as long as checking a migration. So what
 * ESLint said of each kind of file is kept, until anything that the config loaded or read changes.
 * `watch.ts` finds what that is, and `outline.ts` tells the kinds of file apart.
 */
import { deserialize, serialize } from 'node:v8';
import { fileFor, pack, unpack } from '../../history/cache/files';
import { productVersion } from '../../history/cache/product';
import { isSql } from '../../runners/file-names';
import { areUnchanged, type Input } from './inputs';
import { matchingIn, type Outline } from './outline';

export interface Basis {
  inputs: Input[];
  outline: Outline;
}

interface Kept extends Basis {
  /** By the kind of file, and serialized by V8, which keeps values that JSON would change. */
  answers: Record<string, string>;
}

export class KeptAnswers<Answer> {
  readonly #file: string;
  readonly #owner: string;
  #kept: Kept | undefined;
  #matching: ReturnType<typeof matchingIn> | undefined;
  readonly #answers = new Map<string, { answer: Answer }>();

  /** `key` tells the config, and the way in which it is read, from others. */
  constructor(folder: string, key: string) {
    this.#file = fileFor(folder, key);
    this.#owner = `${productVersion()} ${process.version} ${key}`;
    const kept = unpack(this.#file, this.#owner)?.index as Kept | undefined;
    if (kept && areUnchanged(kept.inputs)) this.#use(kept);
  }

  #use(kept: Kept | undefined): void {
    this.#kept = kept;
    this.#matching = kept && matchingIn(kept.outline);
    this.#answers.clear();
  }

  /** Call it once ESLint has loaded the config. With no basis, nothing is kept. */
  restOn(basis: Basis | undefined): void {
    this.#use(basis && { ...basis, answers: this.#kept?.answers ?? {} });
  }

  #kindOf(file: string): string {
    return `${isSql(file)} ${this.#matching?.(file)}`;
  }

  recall(file: string): { answer: Answer } | undefined {
    const kind = this.#kindOf(file);
    const stored = this.#kept?.answers[kind];
    if (stored !== undefined && !this.#answers.has(kind))
      this.#answers.set(kind, { answer: deserialize(Buffer.from(stored, 'base64')) as Answer });
    return this.#answers.get(kind);
  }

  keep(file: string, answer: Answer): void {
    if (!this.#kept) return;
    try {
      this.#kept.answers[this.#kindOf(file)] = serialize(answer).toString('base64');
      pack(this.#file, this.#owner, this.#kept, []);
    } catch {
      // The answer may hold a function, or the folder may be read-only.
    }
  }
}
