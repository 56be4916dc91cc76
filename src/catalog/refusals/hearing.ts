import path from 'node:path';
import type { Origin } from '../../source/sql-text';
import type { Guard, Objection } from '../../sql/demands/model';
import type { Name } from '../../sql/operations';
import { DEFAULT_SCHEMA, type Catalog } from '../catalog';
import type { ColumnType, Id, Step, Table } from '../model';
import type { Session } from '../session';
import { tableName } from '../table-facts';
import { Knowledge } from './knowledge';
import type { Ledger, Removal } from './ledger';

/** A reason for the server to refuse a statement. Some hold only under conditions, in `verdict.ts`. */
export interface Grounds extends Objection {
  /** The object is there already. */
  duplicate?: boolean;
  /** It rests on no other statement. */
  standalone?: boolean;
  /** The column that is missing, where the statement's place among its neighbours isn't known. */
  racesFor?: string;
  /** It holds only if the history starts from an empty database. */
  needsEmptyStart?: boolean;
  /** The key of the name that the history never made. */
  stranger?: string;
  /** It holds only if this statement ran in the same transaction. */
  after?: Step;
  /** It rests on a stranger that most likely exists, so nothing is put in doubt. */
  isUnlikely?: boolean;
  /** It is about what an index may hold, which has a rule of its own. */
  aboutIndex?: boolean;
  /** It is about dropping NOT NULL from a key's column, which a builder may do unasked. */
  keepsNotNull?: boolean;
}

/** The judging of one statement. */
export class Hearing {
  readonly catalog: Catalog;
  readonly ledger: Ledger;
  readonly knows: Knowledge;
  /** The part of the statement that is being judged. */
  origin: Origin | undefined;
  /** Something in it fails on every version, whether or not that is reported. */
  failed = false;
  /** The table that ALTER TABLE names, before any subcommand. USING sees it so. */
  unaltered: Table | undefined;
  /** The types, routines and objects that it has used. What it creates can't do without them. */
  readonly needs = new Set<Id>();
  /** What it drops without CASCADE, by id. Once all are gone, nothing that is left may need one. */
  readonly dropped = new Map<Id, { what: string; user?: string }>();
  /** What the last function that it builds on returns. */
  supportResult: ColumnType | undefined;
  /** The names of the relations that it mentions. */
  readonly mentioned = new Set<string>();

  constructor(
    readonly session: Session,
    readonly guard: Guard | undefined,
  ) {
    this.catalog = session.catalog;
    this.ledger = session.catalog.ledger;
    this.knows = new Knowledge(session);
  }

  refuse(problem: string, remedy?: string, more?: Partial<Grounds>): void {
    const { session, guard } = this;
    if (this.failed) return;
    const grounds = { problem, remedy, needsEmptyStart: this.knows.assumedEmptyStart, ...more };
    this.failed = !(grounds.acceptedFrom ?? grounds.refusedFrom ?? grounds.after);
    this.failed &&= !grounds.isUnlikely;
    const isUnguarded =
      guard === 'duplicates'
        ? !grounds.duplicate
        : guard === 'unordered' && (grounds.standalone ?? grounds.racesFor);
    if (guard === undefined || isUnguarded) {
      session.record({ kind: 'refused', site: session.site(this.origin), grounds });
    }
  }

  /** It isn't refused so far, and is sure to run. */
  get takesEffect(): boolean {
    return !this.failed && this.guard !== 'uncertain';
  }

  /** Whether a name means the same whatever search path the runner sets. */
  isPlaced({ schema }: Name): boolean {
    return schema !== undefined || this.session.hasOwnPath;
  }

  /** Whether the search path is the runner's own, which no earlier migration can have changed. */
  get hasRunnersPath(): boolean {
    const { session, catalog, ledger } = this;
    const isUnset = (session.localSearchPath ?? session.searchPath) === catalog.facts.searchPath;
    return (
      isUnset &&
      (ledger.latest.get('searchPath') ?? session.migration) === session.migration &&
      catalog.facts.searchPath.join() === DEFAULT_SCHEMA
    );
  }

  /** "in `2_users.sql`", or "earlier in this migration". */
  where(migration: string): string {
    return migration === this.session.migration
      ? 'earlier in this migration'
      : `in \`${migrationName(migration)}\``;
  }

  /** The sentence that says what became of something. */
  fate({ site, renamedTo }: Removal): string {
    const what = renamedTo === undefined ? 'dropped' : `renamed to \`${renamedTo}\``;
    return `It was ${what} ${this.where(site.step.migration)}.`;
  }
}

/** A file's name, with its folder where that is what tells it from the others. */
export function migrationName(file: string): string {
  const name = path.basename(file);
  return /\d/.test(name) ? name : `${path.basename(path.dirname(file))}/${name}`;
}

/** `table`, or `table(column)`, in backticks. */
export function named(table: Table, ...columns: readonly string[]): string {
  return `\`${tableName(table)}${columns.length > 0 ? `(${columns.join(', ')})` : ''}\``;
}

export const withArticle = (noun: string): string =>
  `${/^[aeiou](?!ser)/.test(noun) ? 'an' : 'a'} ${noun}`;

/** A kind of relation in words, such as "materialized view". */
export const nounOf = (kind: string) =>
  kind.replace(/[A-Z]/, (letter) => ` ${letter.toLowerCase()}`);
