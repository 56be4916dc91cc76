/** What the product asks of a migration tool. Each tool answers with one `Runner`. */
import type { Located } from '../js/declarations';
import type { Node } from 'oxc-parser';
import type { Change } from '../catalog';
import type { Machine } from '../js/machine';
import type { Obj, Value } from '../js/values';
import type { Files } from '../source/files';
import type { Replacement, Replacements } from '../source/replacements';
import type { Statement } from '../sql/operations';
import type { TimeoutSetting } from './lock-timeouts';
import type { Dependencies } from './project/manifests';
import type { Failure } from './script/database';
import type { Packages } from './script/sql-world';
import type { UpShape } from './script/up-shape';
import type { Survey } from './survey';
import type { Script } from './writing/script-text';
import type { Writer } from './writing/writer';

/** What an ORM's own schema says of how the application fills a column. */
export interface Fillers {
  /** One of the ORM's generators of keys, or the project's code that the ORM calls. */
  find(
    files: Files,
    folder: string,
    table: { schema: string; name: string },
    column: string,
  ):
    { order: 'random' | 'ordered'; name: string; file: string; line: number } | Located | undefined;
  /** How to get ordered keys, as a clause. `generator` is the one advised for JavaScript. */
  advice(generator: string): string;
}

export interface Runner {
  /** As the `runner` setting takes it. */
  readonly name: string;
  /** As messages print it. */
  readonly title: string;
  /** It stands in for a tool that isn't known. */
  readonly isGuess?: boolean;

  /** The packages by which a project's manifest shows that it has the tool. */
  readonly dependencies?: Dependencies;
  /** Is this folder mine, by config files, names or markers? Scripts also speak for themselves. */
  claims?(survey: Survey): Certainty | false;
  /** The names that it runs, as paths from the folder, and one for an example. It skips all others. */
  takes?(survey: Survey): { names: RegExp; like: string } | undefined;
  /** It looks only at the top of its folder. With neither of these, that depends on how it is set up. */
  readonly skipsSubfolders?: boolean;
  readonly readsSubfolders?: boolean;
  /** All the folders that run together with this one, where there are others. */
  folders?(survey: Survey): string[] | undefined;
  /** Which files run, in what order? The function that it returns places each file of the folder. */
  arrange(survey: Survey): (entry: Entry) => Placement;

  /** What does a .sql file send, in what pieces? Missing where the tool runs none. */
  readonly sql?: SqlFiles;
  /** The same for a script. */
  readonly scripts?: Scripts;

  /** What one of its transactions spans by default: all pending files, one file, or no more than it sends at once. */
  readonly transaction: 'deploy' | 'file' | 'none';
  /** Under `deploy`, one pending file that opts out gives each of the others a transaction of its own. */
  readonly optOutSplitsDeploy?: boolean;
  /** How is lock_timeout set for all migrations? By default, on the role. */
  readonly lockTimeout?: TimeoutSetting;
  /** How does one leave the transaction? */
  readonly wayOut?: WayOut;
  /** How is a new migration written? */
  readonly writer?: Writer;
  /** Where an ORM's schema stands beside the migrations, how does it fill keys? */
  readonly fillers?: Fillers;
  /** What does it do when the files don't match its record of what has run? */
  readonly bookkeeping?: Bookkeeping;
}

/** A file that may be a migration. */
export interface Entry {
  file: string;
  /** Its path from the history's folder, with forward slashes. */
  name: string;
}

export interface Placement {
  /** Migrations run in the order of these, compared as text. */
  order: string;
  /** What the runner compares with the last one applied, where that isn't `order`. */
  rank?: string;
  /** What the runner records of it, so what has to stay the same. By default its name. */
  id?: string;
  /** What no two migrations may share, where the runner minds. */
  version?: string;
  /** Why the runner never runs it, as a clause. */
  skipped?: string;
  /** What the folder as a whole says about running it. */
  given?: Given;
  /** It is no concern of PostgreSQL's, and isn't linted. */
  forOtherDatabase?: boolean;
  /** A `repeatable` one runs again whenever it changes. A `baseline` runs only on a new database. */
  role?: 'repeatable' | 'baseline';
  /** A baseline takes its place on a new database. */
  superseded?: boolean;
  /** The numbering shows that a migration is missing before it, perhaps one in another language. */
  followsGap?: boolean;
}

/** Each is a whole sentence. Where one is missing, the runner carries on without a word. */
export interface Bookkeeping {
  /** An applied file's bytes have changed. Only a runner that keeps checksums notices. */
  edited?: string;
  /** An applied migration has no file. */
  missing?: string;
  /** A new migration sorts before an applied one. */
  early?: string;
  /** Two migrations have one `version`. */
  duplicate?: string;
}

export interface Range {
  start: number;
  end: number;
}

export interface SqlFile {
  file: string;
  text: string;
  files: Files;
  /** Those of its up part. */
  statements: Statement[];
}

export type Part = 'up' | 'down';

export interface Sending {
  /** The file asks to run outside the runner's transaction. */
  optsOut?: boolean;
  /** The file goes to the server in one piece, which makes several statements a transaction. */
  atOnce?: boolean;
  /** Otherwise, whether a statement goes in one piece with the one before it. */
  joins?(previous: Range, next: Range): boolean;
}

export interface SqlFiles {
  /** The stretches of a file that undo it. */
  downParts?(text: string): Range[];
  send?(file: SqlFile, part: Part): Sending;
  /** A mark that ends a statement, and that has to follow each new one. */
  readonly separator?: string;
  /** Completes "Run it …" for a statement that `joins` has put in one piece with others. */
  readonly apart?: string;
  /** Whether a statement added at this offset would share the transaction of the one that is there. */
  bindsNeighbours?(text: string, offset: number): boolean;
}

/**
 * How sure a tool is that a folder or a script is its own. `ifListed` counts only where the project
 * has one of the tool's `dependencies`.
 */
export type Certainty = 'sure' | 'likely' | 'possible' | 'ifListed';

export interface Scripts {
  recognises(up: UpShape): Certainty | false;
  /** The export that it calls where there is no `up`. */
  readonly entry?: string;
  /** Sets up the call of `up`, which belongs to `migration`. */
  invoke(m: Machine, migration: Obj, given: Given): Invocation;
  /** Models of the tool's own packages. */
  readonly packages?: Packages;
  /**
   * The source of a call that sends a string literal, in a file with this text. `handle` is `up`'s first
   * parameter, or `this` where it has none. It runs in the same transaction as the call `beside`.
   */
  sendCall?(handle: string, literal: string, text: string, beside?: string): string | undefined;
  /** What a file with this text has yet to import for that call. */
  sendImport?(text: string, script: Script): Replacement[];
  /** Its calls only queue their statements, so nothing has to await them. */
  readonly queues?: boolean;
  /** Advice that differs for a statement that came from the tool's builder. */
  readonly words?: {
    /** Follows advice that the builder has no method for. */
    raw?: string;
    /** Follows "Use … CONCURRENTLY", where the builder has an option for that. */
    concurrently?: string;
    /** Follows "Change only what differs", for a column that stays NOT NULL. */
    keepNullability?: string;
    /** The same, for a column that keeps its type. */
    keepType?: string;
  };
  readonly edits?: BuilderEdits;
}

/** What the history knows of a script's circumstances. */
export interface Given {
  /** Earlier migrations whose exports the runner carries over to it. */
  inherits?: string[];
  /** Why the tool, as it is set up, will refuse this migration. */
  fault?: Failure;
  /** Whether names are snake-cased on their way to the server. */
  snakeCase?: boolean;
  /** Whether the runner wraps a migration, where a setting or a config says. */
  transaction?: boolean;
  /** The runner is set up to commit after each file. */
  perFile?: boolean;
  /** The search path that the tool's config gives the connection. */
  searchPath?: string[];
}

/** One call of `up`. */
export interface Invocation {
  args: Value[];
  /** Whether it runs in a transaction, where the file or the tool's config says. `up` may set it. */
  transaction?: boolean;
  /** Only a config has taken it out of its transaction, and some ways to start the tool ignore that. */
  mayBeWrapped?: boolean;
  /** What `up` returns is the SQL to send. */
  returnsSql?: boolean;
  /** What the tool does once `up` has ended, or has failed. */
  finish?(m: Machine): void;
}

export interface WayOut {
  /** Completes "Run it …" for a statement of this kind. */
  words(kind?: Change['kind']): string;
  /** The edit that takes a whole file out. An empty one means that the file needs none. */
  edit?(file: {
    text: string;
    newLine: string;
    kinds: Change['kind'][];
    statements: number;
  }): Replacements;
  /** The edit takes the down part out of its transaction too. */
  readonly coversDown?: boolean;
}

/** A builder call in `up` itself, which a suggestion would like changed. */
export interface CallSite {
  text: string;
  origin: Range;
  /** The nodes from the body of `up` down to the call. */
  path: Node[];
  /** What `up` calls its connection, and whether that name means something else at the call. */
  handle: string;
  isShadowed: boolean;
  /** The SQL that the call compiled to, where it alters a table or an index. */
  compiled?: string;
  /** How many of the migration's statements are written within a node. */
  statementsIn(node: Node): number;
  /** The source of a call that sends some SQL. */
  send(sql: string, handle?: string): string | undefined;
}

/** Each gives undefined where no edit is known to be right. */
export interface BuilderEdits {
  /** Replaces the call with raw SQL: what it compiled to, as `change` leaves it. */
  asRaw?(site: CallSite, change: (sql: string) => string): Replacements;
  /** Where the builder has an option for it. */
  concurrently?(site: CallSite): Replacements;
  /** Ways to make a call add no constraint, other than leaving out a part of it. Each is tried. */
  withoutConstraint?(call: Node): Replacement[][];
  removeIndex?(site: CallSite): Replacements;
  makePartial?(site: CallSite, predicate: string): Replacements;
  /** What to replace in a column's definition, and with what. */
  readonly uuidv7?: [RegExp, string];
  readonly timestamptz?: [RegExp, string];
}
