import type { Aspect } from '../../sql/demands/model';
import type { ObjectKind, Traits } from '../../sql/demands/object-model';
import type { SequenceLimits } from '../../sql/demands/read-sequences';
import type { RoutineDefinition } from '../../sql/demands/routine-model';
import type { PartitionBound } from '../../sql/operations';
import { Book, type Journal } from '../journal';
import type { ColumnType, Id, Site } from '../model';

/** A table, or one column or key of it, that something else can't do without. */
export interface Use {
  readonly table: Id;
  readonly column?: string;
  /** The primary key that lets a GROUP BY leave out the table's other columns. */
  readonly key?: Id;
}

/** What objects and routines have alike. */
interface Dependant {
  readonly id: Id;
  readonly site: Site;
  readonly schema?: string;
  /** Its schema was written out, or followed from a search path that its migration set. */
  readonly placed?: boolean;
  /** The types, routines and objects that it can't do without. */
  readonly needs: readonly Id[];
}

/** An object that the catalog has no record for, or a function's unquoted body. A `view` is a view's query, or a foreign table's server. */
export interface Definition extends Dependant, Traits {
  readonly object: ObjectKind | 'view' | 'function';
  readonly name: string;
  /** The table that it hangs on, or the view that it is. It goes when that does. */
  readonly owner?: Id;
  readonly within?: string;
  readonly uses: readonly Use[];
  readonly calls: readonly string[];
}

export interface Overload extends RoutineDefinition, Dependant {
  readonly schema: string;
  readonly types: readonly ColumnType[];
  /** Its argument types, as text that is equal where they are. */
  readonly signature: string;
  /** Missing where it can't be told. */
  readonly resultType?: ColumnType;
}

export interface Publication {
  /** The history created it, and so knows all of it. */
  readonly isWhole: boolean;
  readonly allTables: boolean;
  readonly viaRoot: boolean;
  readonly schemas: readonly string[];
  readonly tables: readonly {
    readonly id: Id;
    readonly hasColumns: boolean;
    readonly hasFilter: boolean;
  }[];
}

export interface Birth {
  /** As for a `Dependant`. */
  readonly placed: boolean;
  readonly ifNotExists: boolean;
  /** Those of a relation that is made from a query may be known only roughly. */
  readonly hasExactColumns?: boolean;
}

export interface Removal {
  readonly site: Site;
  readonly renamedTo?: string;
}

/** A `call` is of a function that an extension may well have brought, and a `path` a schema that the runner's search path may have. */
export type StrangerKind = 'table' | 'index' | 'type' | 'function' | 'call' | 'object' | 'path';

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
  readonly sequences: Book<
    string,
    { readonly type: string; readonly column?: Site; readonly limits?: SequenceLimits }
  >;
  /** By kind, owner and name. */
  readonly removals: Book<string, Removal>;
  /** By kind and name. */
  readonly strangers: Book<string, Stranger>;
  /** The names, tables, columns and keys that can't be vouched for, and since when. `knowledge.ts` has the keys. */
  readonly doubts: Book<string, number>;
  /** When something unread may last have changed any object of an aspect. */
  readonly fog: Book<Aspect, number>;
  /** Likewise, less what can only have dropped objects. */
  readonly growth: Book<Aspect, number>;
  /** How each relation and type was created, by its id. */
  readonly births: Book<Id, Birth>;
  /** The files whose statements have run, each with the migration that first sent them. */
  readonly senders: Book<string, string>;
  /** The last migration that ran, and the last that set a search path or stopped the checking of function bodies. */
  readonly latest: Book<'migration' | 'searchPath' | 'trustBodies', string>;

  /** The relations whose row type has been used. */
  readonly rowTypes: Book<Id, true>;
  /** The definitions and routines that exist. */
  readonly living: Book<Id, true>;
  /** The parts of an object or a domain, where they are known. */
  readonly members: Book<Id, readonly string[]>;
  /** By name. */
  readonly publications: Book<string, Publication>;
  /** The keys of the definitions that use a table, or once did, so readers check each. */
  readonly #users: Book<Id, readonly string[]>;

  constructor(journal: Journal) {
    this.rowTypes = new Book(journal);
    this.living = new Book(journal);
    this.members = new Book(journal);
    this.publications = new Book(journal);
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
    this.living.set(definition.id, true);
    for (const { table } of definition.uses) {
      const users = this.#users.get(table) ?? [];
      if (!users.includes(key)) this.#users.set(table, [...users, key]);
    }
  }

  routines(): Overload[] {
    return this.functions.values().flat();
  }

  undefine(key: string): void {
    const old = this.definitions.get(key);
    if (old) this.living.set(old.id, undefined);
    this.definitions.set(key, undefined);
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
