import type { Catalog } from '../../catalog/catalog';
import type { Search } from '../../history/later-uses';
import type { Migration } from '../../history/migration';
import type { ProjectTimeout } from '../../runners/project/lock-timeout';
import type { Settings } from '../../settings';
import type { Files } from '../../source/files';

/** The file in which an edit is to be made, within its history. */
export interface EditedFile {
  file: string;
  text: string;
  files: Files;
  settings: Settings;
  /** The lock_timeout that every migration starts with, where the project sets one. */
  projectTimeout?: ProjectTimeout;
  /** As it stands after the whole history. */
  catalog: Catalog;
  /** Whether another file may name something, of those that a migration and the later ones rest on. */
  mayBeNamedFrom(migration: Migration, search: Search): boolean;
}
