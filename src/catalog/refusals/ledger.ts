import type { Aspect, FunctionDefinition, ObjectKind } from '../../sql/demands/model';
import type { PartitionBound } from '../../sql/operations';
import { Book, type Journal } from '../journal';
import type { Id, Site } from '../model';

/** A table, or one column of it, that something else can't do without. */
export interface Use {
  readonly table: Id;
  readonly column?: string;
}

/** An object that the catalog has no record for, or the query of a view that it has. */
export interface Definition {
  readonly object: ObjectKind | 'view';
  readonly name: string;
  /** The table that it hangs on, or the view that it is. It goes when that does. */
  readonly owner?: Id;
  /** Set for a type. */
  readonly schema?: string;
  readonly site: Site;
  readonly uses: readonly Use[];
  readonly calls: readonly string[];
  /** A view's or a composite type's, where their number is known. */
  readonly columns?: readonly (string | undefined)[];
}

export interface Overload extends FunctionDefinition {
  readonly schema: string;
  /** Its argument types, as text that is equal where they are. */
  readonly signature: string;
  readonly site: Site;
}

export interface Removal {
  readonly site: Site;
  readonly renamedTo?: string;
}

export type StrangerKind = 'table' | 'index' | 'type' | 'function';

/** A name that the history uses without having made it: a mistake, or a sign of an older schema. */
export interface Stranger {
  readonly kind: StrangerKind;
  readonly site: Site;
  /** A known name that it may be a misspelling of. */
  readonly near?: string;
  /** More than one migration uses it. */
  readonly recurs?: boolean;
  /** Where the history goes on to create it. */
  readonly madeAt?: Site;
}

export const keyOf = (...parts: (string | number | undefined)[]): string => parts.join('\0');

/** What the catalog keeps only in order to tell which statements the server would refuse. */
export class Ledger {
  /** By kind, owner and name. */
  readonly definitions: Book<string, Definition>;
  /** By bare name. */
  readonly functions: Book<string, readonly Overload[]>;
  readonly bounds: Book<Id, PartitionBound>;
  /** By bare name. `column` is where the serial column that it was made for was defined. */
  readonly sequences: Book<string, { readonly type: string; readonly column?: Site }>;
  /** By kind, owner and name. */
  readonly removals: Book<string, Removal>;
  /** By kind and name. */
  readonly strangers: Book<string, Stranger>;
  /** The names, tables, columns and keys that can't be vouched for. `knowledge.ts` has the keys. */
  readonly doubts: Book<string, true>;
  /** When something unread may last have changed any object of an aspect. */
  readonly fog: Book<Aspect, number>;
  /** Likewise, less what can only have dropped objects. */
  readonly growth: Book<Aspect, number>;
  /** How each relation and type was created, by its id. */
  readonly births: Book<
    Id,
    { readonly qualified: boolean; readonly ifNotExists: boolean; readonly typed?: boolean }
  >;
  /** The files whose statements have run, each with the migration that first sent them. */
  readonly senders: Book<string, string>;
  /** The last migration that ran, and the last that set a search path for its connection. */
  readonly latest: Book<'migration' | 'searchPath', string>;

  /** The names that have been used as types, and are neither built in nor enums or domains. */
  readonly rowTypes: Book<string, true>;
  /** The keys of the definitions that use a table, or once did, so readers check each. */
  readonly #users: Book<Id, readonly string[]>;

  constructor(journal: Journal) {
    this.rowTypes = new Book(journal);
    this.definitions = new Book(journal);
    this.functions = new Book(journal);
    this.bounds = new Book(journal);
    this.sequences = new Book(journal);
    this.removals = new Book(journal);
    this.strangers = new Book(journal);
    this.doubts = new Book(journal);
    this.fog = new Book(journal);
    this.growth = new Book(journal);
    this.births = new Book(journal);
    this.senders = new Book(journal);
    this.latest = new Book(journal);
    this.#users = new Book(journal);
  }

  /** Adds a definition that may use tables. */
  define(key: string, definition: Definition): void {
    this.definitions.set(key, definition);
    for (const { table } of definition.uses) {
      const users = this.#users.get(table) ?? [];
      if (!users.includes(key)) this.#users.set(table, [...users, key]);
    }
  }

  /** The views, triggers and policies that use the table, or that column of it, each after its key. */
  usersOf(table: Id, column?: string): [string, Definition][] {
    const isUse = (use: Use) =>
      use.table === table && (column === undefined || use.column === column);
    return (this.#users.get(table) ?? [])
      .flatMap((key): [string, Definition][] => {
        const definition = this.definitions.get(key);
        return definition?.uses.some(isUse) ? [[key, definition]] : [];
      })
      .sort(([, a], [, b]) => a.site.order - b.site.order);
  }
}
