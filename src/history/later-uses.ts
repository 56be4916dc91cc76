/**
 * Whether anything after an index's definition names it. The catalog can't tell, as it has no use
 * for comments, clustering or down parts, so the text is searched.
 */
import path from 'node:path';
import { DOWN_FOLDERS, isDownFile, isSql } from '../runners/file-names';
import type { Files } from '../source/files';

/** These keep the search short. A migration that lies further back has shipped anyway. */
export const MAX_MIGRATIONS = 100;
const MAX_CHARACTERS = 2_000_000;

const COMPUTED_NAME =
  /\b(?:(?:on|alter|using)\s+index|reindex|cluster)\b[^;\n]{0,200}(?:\$\{|\?\?|%I|['"`]\s*(?:\+|\|\|))/i;

const versionOf = (file: string) => /\d+/.exec(path.basename(file))?.[0];

/** The down files of these: beside them, or in a folder of their own. */
function downFilesOf(ups: string[], files: Files): string[] {
  const versions = new Set(ups.map(versionOf));
  const folders = [...new Set(ups.map((file) => path.dirname(file)))].flatMap((folder) =>
    ['.', ...DOWN_FOLDERS.flatMap((name) => [name, `../${name}`])].map((name) =>
      path.join(folder, name),
    ),
  );
  return [...new Set(folders)]
    .flatMap((folder) => files.list(folder)?.map((name) => path.join(folder, name)) ?? [])
    .filter((file) => versions.has(versionOf(file)) && isDownFile(file, () => true));
}

export interface Search {
  /** In lower case. */
  name: string;
  /** A regular expression. Texts that don't match it are left out. */
  only?: string;
}

interface Searchable {
  text: string;
  lower: string;
  computesNames: boolean;
}

export function searchable(text: string): Searchable {
  const lower = text.toLowerCase();
  return { text, lower, computesNames: COMPUTED_NAME.test(lower) };
}

export function mayName({ lower, computesNames }: Searchable, { name, only }: Search): boolean {
  return (
    (computesNames || lower.includes(name)) && (only === undefined || new RegExp(only).test(lower))
  );
}

export class LaterUses {
  readonly #texts = new Map<string, Searchable>();

  constructor(readonly files: Files) {}

  #searchable(file: string): Searchable | [] {
    const text = this.files.read(file);
    if (text === undefined) return [];
    const known = this.#texts.get(file);
    const found = known?.text === text ? known : searchable(text);
    this.#texts.set(file, found);
    return found;
  }

  /** Searches what was `read` for the later migrations, and their down files, but for one file. */
  find(read: string[], except: string, search: Search): boolean {
    const texts = [...read, ...downFilesOf(read.filter(isSql), this.files)]
      .filter((file) => file !== except)
      .flatMap((file) => this.#searchable(file));
    const length = texts.reduce((sum, { text }) => sum + text.length, 0);
    return length > MAX_CHARACTERS || texts.some((each) => mayName(each, search));
  }
}
