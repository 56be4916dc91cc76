/**
 * Whether anything after an index's definition names it. The catalog can't tell, as it has no use
 * for comments, clustering or down parts, so the text is searched.
 */
import path from 'node:path';
import { DOWN_FOLDERS, isDownFile, isSql } from '../runners/file-names';
import type { Files } from '../source/files';
import type { Span } from '../source/sql-text';
import type { EditedFile } from './edited-file';
import type { Place } from './place';

/** These keep the search short. A migration that lies further back has shipped anyway. */
const MAX_MIGRATIONS = 100;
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

function readLaterTexts({ analysis, migration }: Place): string[] | undefined {
  const { files } = analysis;
  const read = analysis.pathsReadSince(migration, MAX_MIGRATIONS);
  if (!read) return undefined;
  const texts = [...read, ...downFilesOf(read.filter(isSql), files)].flatMap(
    (file) => (file === analysis.file ? undefined : files.read(file)) ?? [],
  );
  const length = texts.reduce((sum, text) => sum + text.length, 0);
  return length > MAX_CHARACTERS ? undefined : texts.map((text) => text.toLowerCase());
}

const searched = new WeakMap<EditedFile, { own: string; later: string[] | undefined }>();

/** `definition` is left out of the search, and so is any file that doesn't match `only`. */
export function mayBeNamedLater(place: Place, name: string, definition?: Span, only?: RegExp) {
  const { analysis, text } = place;
  const texts = searched.get(analysis) ?? { own: text.toLowerCase(), later: readLaterTexts(place) };
  searched.set(analysis, texts);
  const { own, later } = texts;
  const around = definition ? [own.slice(0, definition.start), own.slice(definition.end)] : [own];
  // The server numbers the names that it makes up, so one index more or less renames the others.
  const stem = name.toLowerCase().replace(/(?<=_idx)\d+$/, '');
  return (
    !later ||
    [...around, ...later].some(
      (each) => only?.test(each) !== false && (each.includes(stem) || COMPUTED_NAME.test(each)),
    )
  );
}
