/**
 * How a new migration is written. A runner's `writer` turns a draft into files; `naming.ts` has named
 * them, and `sql-text.ts` and `script-text.ts` lay out what the tools have in common.
 */
import type { Files } from '../../source/files';

export interface Writer {
  /** The tool sends a file in one piece, so each concurrent statement needs a migration of its own. */
  readonly onePerMigration?: boolean;
  /** False where nothing can be run outside its transaction. */
  leavesTransaction?(site: WritingSite): boolean;
  /** The migration's own file comes first. */
  write(draft: Draft, site: WritingSite): NewFile[];
  /** What the user has to know or do before a deploy, in whole sentences. */
  notes?(site: WritingSite): string[];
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
  comment?: string;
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
  /** The path of the newest existing migration, whose style it follows. */
  newest: string;
  /** The texts of the newest few, the newest first. */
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
