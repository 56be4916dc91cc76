/**
 * How a new migration is written. A runner's `writer` turns a draft into files; `naming.ts` has named
 * them, and `sql-text.ts` and `script-text.ts` lay out what the tools have in common.
 */
import type { Files } from '../../source/files';
import type { Script } from './script-text';

export const SET_TIMEOUT = "lock_timeout = '5s'";
export const NOTHING_TO_UNDO = 'What needs undoing is undone by an earlier migration.';

export interface Writer {
  /** The tool sends a file in one piece, so each concurrent statement needs a migration of its own. */
  readonly onePerMigration?: boolean;
  /** The tool refuses a file that has both concurrent statements and others. */
  readonly refusesMixture?: boolean;
  /** The tool works out a missing down part from the builder calls of the up part. */
  readonly infersDown?: boolean;
  /** False where nothing can be run outside its transaction. */
  leavesTransaction?(site: WritingSite): boolean;
  /** The migration's own file comes first. */
  write(draft: Draft, site: WritingSite): NewFile[];
  /** Hides what the tool would take for its own, in SQL that a script sends. */
  escape?(sql: string): string;
  /** For a script whose connection is `handle`: code that commits the runner's transaction, and code that opens another. */
  commit?(handle: string, script: Script): { before: string[]; after: string[] };
  /** Otherwise, how a call starts that runs a block in a transaction of its own, in a script that has opted out. */
  transactionCall?(handle: string): string;
  /** Takes a .sql migration out of its transaction, where `wayOut` has no edit for that. */
  optOut?(migration: NewFile): NewFile[];
  /** A copy of a script, made fit to be the migration that `site` names. Undefined where it can't be. */
  copy?(text: string, site: WritingSite): string | undefined;
  /** The tool's checksums once `site.files` has taken the place of `before`. */
  checksums?(site: WritingSite, before: Files): NewFile[];
  /** What the user has to know or do before a deploy, in whole sentences. `commits` is whether a new file leaves the transaction. */
  notes?(site: WritingSite, commits: boolean): string[];
  /** What has to change in the ORM's own description of the schema: a sentence, and then lines of code. */
  schemaChanges?(changes: readonly IndexChange[], site: WritingSite): string[];
}

/** A migration, whatever the tool. */
export interface Draft {
  /** Its statements can't run in a transaction. Otherwise each part has to run on one connection. */
  isConcurrent: boolean;
  /** Lines for a comment at the top. */
  header: string[];
  up: Paragraph[];
  down: Paragraph[];
  changes: IndexChange[];
}

export interface Paragraph {
  /** It may have several lines. */
  comment?: string;
  /** Its statements take a lock that blocks, so they run under a lock_timeout. */
  underTimeout?: boolean;
  /** Without their semicolons. */
  statements: string[];
}

/** An index that comes or goes, with no name quoted. */
export interface IndexChange {
  isDropped: boolean;
  schema: string;
  table: string;
  name: string;
  columns: string[];
  /** SQL. */
  predicate?: string;
}

/** Where a new migration goes, and what it is called. */
export interface WritingSite {
  folder: string;
  /** Its name without an extension, in the style of the others. */
  stem: string;
  /** The part of the stem that orders it. */
  version: string;
  /** The words of its title. */
  words: readonly string[];
  /** The path of the existing migration that it comes after, and whose style it follows. */
  newest: string;
  /** The path of the migration just before it, which may itself be a new one. */
  previous: string;
  /** The texts of the last few up to `previous`, the latest first. */
  samples: readonly string[];
  /** They show what has been drafted so far as if it were written. */
  files: Files;
  /** The user's word on whether the runner wraps a migration in a transaction. */
  wraps?: boolean;
  now: Date;
}

export interface NewFile {
  file: string;
  text: string;
  /** It is the tool's list of migrations, which exists already and gets one more entry. */
  isJournal?: boolean;
}
