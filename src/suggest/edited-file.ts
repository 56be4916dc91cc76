import type { Catalog } from '../catalog/catalog';
import type { Migration } from '../history/migration';
import type { Settings } from '../settings';
import type { Files } from '../source/files';

/** The file in which an edit is to be made, within its history. */
export interface EditedFile {
  file: string;
  text: string;
  files: Files;
  settings: Settings;
  /** As it stands after the whole history. */
  catalog: Catalog;
  /** The files that a migration and those after it rest on, if it is one of the `last` few. */
  pathsReadSince(migration: Migration, last: number): string[] | undefined;
}
