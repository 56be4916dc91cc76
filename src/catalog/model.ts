/**
 * What the catalog holds. Every record is immutable: a change makes a new one with the same `id`.
 * So keeping a table is keeping it as it stood, and undoing a migration is putting records back.
 */
import type { LockMode } from '../simulator';
import type { Loop, Origin, Redefinition } from '../source/sql-text';
import type { ObjectDetails, ObjectKind, RoutineDefinition } from '../sql/objects';
import type {
  ColumnDefinition,
  Expression,
  IndexDefinition,
  KeyKind,
  Name,
  PartitionBound,
  RelationKind,
} from '../sql/operations';
import type { Query } from '../sql/query';
import type { SequenceLimits } from '../sql/sequence-options';

export type Id = number;

export const DEFAULT_SCHEMA = 'public';

export const TEMPORARY_SCHEMA = 'pg_temp';

/** SQL that the server gets in one piece. */
export interface Batch {
  readonly statements: number;
  /** Compiled from builder calls. */
  readonly generated: boolean;
  /** The SQL that they compiled to, where it alters a table or an index. */
  readonly compiled?: string;
  /** Shared by all that one transaction callback in a script sends. */
  readonly transactionId?: number;
}

export interface Lock {
  /** As it stood when the lock was taken. */
  readonly table: Table;
  readonly mode: LockMode;
  /** The statement names the table as its subject, rather than reaching it through a key. */
  readonly direct: boolean;
}

/** One statement as it ran. */
export interface Step {
  readonly origin: Origin;
  /** The migration's file. */
  readonly migration: string;
  readonly batch: Batch;
  /** The DO statement that it is part of. */
  readonly block?: Step;
  /** The innermost loop that repeats it. */
  readonly loop?: Loop;
  readonly redefinition?: Redefinition;
  readonly locks: Lock[];
}

/** Where something was written, and when in the history. */
export interface Site {
  readonly origin: Origin;
  readonly step: Step;
  readonly order: number;
}

export interface ColumnType {
  /** As in pg_type; for a type of the history's own, its name when the column got it. */
  readonly name: string;
  readonly modifiers: readonly number[];
  readonly moreModifiers?: boolean;
  readonly array: boolean;
  /** The type, or the relation whose row type it is, where the history defines it. */
  readonly id?: Id;
}

export interface Column {
  readonly name: string;
  /** Missing where the history doesn't tell. */
  readonly type?: ColumnType;
  readonly collation?: string;
  readonly notNull: boolean;
  /** The name of its NOT NULL constraint, where one was written. */
  readonly notNullName?: string;
  /** Its NOT NULL is NO INHERIT. */
  readonly notNullAlone?: boolean;
  /** Where a NOT NULL constraint was added NOT VALID, until it is validated. */
  readonly notNullAddedAt?: Site;
  readonly default?: Expression;
  /** DEFAULT NULL was written. The server keeps that only where the type has a length or a precision. */
  readonly nullDefault?: boolean;
  readonly generation?: ColumnDefinition['generation'];
  readonly generatedFrom?: Expression;
  /** Only its parents define it, so it goes when they lose it. */
  readonly inherited?: boolean;
  /** Missing on a column that was there before the history. */
  readonly site?: Site;
  /** Where the type or the default was last changed, if it was. */
  readonly typeSite?: Site;
  readonly defaultSite?: Site;
}

/** A name that a column of the table has lost. */
export interface FormerColumn {
  readonly name: string;
  readonly site: Site;
  /** The name that it was given then. Missing where the column was dropped. */
  readonly to?: string;
}

/** Primary keys, unique and exclusion constraints are held as their indexes, whose names they share. */
export interface Index extends Readonly<IndexDefinition> {
  readonly id: Id;
  readonly name: string;
  readonly site: Site;
  /** What a copy of it is named after. */
  readonly columnNames: readonly string[];
  readonly constraint?: KeyKind;
  readonly deferrable?: boolean;
  /** Made ON ONLY a partitioned table, and still waiting for some partition's index. */
  readonly invalid?: boolean;
  /** The partitioned table's index that this one is part of. */
  readonly parent?: Id;
  /** Made by LIKE or by an extension, so nobody wrote it out. */
  readonly implied?: boolean;
}

export interface ForeignKey {
  readonly id: Id;
  readonly name: string;
  readonly site: Site;
  readonly columns: readonly string[];
  readonly references: Id;
  /** The key that it rests on, where the history tells. */
  readonly referencedIndex?: Id;
  readonly referencedColumns: readonly string[];
  readonly validated: boolean;
  /** It is INITIALLY DEFERRED. */
  readonly deferred?: boolean;
  /** It has an ON DELETE or ON UPDATE action, which is never deferred. */
  readonly acts?: boolean;
  /** It has no triggers, so nothing ever searches by it. */
  readonly notEnforced?: boolean;
  /** Where the last index that served it was dropped. */
  readonly uncoveredAt?: Site;
  /** The partitioned table's foreign key that this one is part of. */
  readonly parent?: Id;
}

export interface Check {
  readonly name: string;
  readonly site: Site;
  readonly expression: Expression;
  readonly validated: boolean;
  readonly noInherit?: boolean;
  readonly notEnforced?: boolean;
  /** Only its table's parents define it. */
  readonly inherited?: boolean;
}

/** A record that a view, a trigger, a function or the like can't do without. */
export interface Dependency {
  readonly on: Id;
  /** The column that it uses, where that is a table. */
  readonly column?: string;
  /** The primary key that lets a GROUP BY leave out the table's other columns. */
  readonly key?: Id;
}

/** What every record has. */
export interface Named {
  readonly id: Id;
  readonly name: string;
  /** Its schema was written out, or followed from a search path that its migration set. Otherwise the runner's path decided. */
  readonly schemaIsKnown?: boolean;
  /** It was created with IF NOT EXISTS or behind a guard, and so may have been there before the history. */
  readonly mayBeOlder?: boolean;
}

/** A record with a query or a definition that uses others. */
interface Dependant extends Named {
  readonly dependencies: readonly Dependency[];
  /** The functions that it names. It isn't always known which overload each means. */
  readonly calls: readonly string[];
}

/** Any relation but an index: also a view, a sequence, a foreign table or a composite type. */
export interface Table extends Dependant {
  readonly kind: RelationKind;
  readonly schema: string;
  /** Missing on a table that the history uses but never creates. */
  readonly site?: Site;
  readonly columns: readonly Column[];
  readonly indexes: readonly Index[];
  readonly foreignKeys: readonly ForeignKey[];
  readonly checks: readonly Check[];
  /** In the order of the history. A later column may have taken such a name. */
  readonly formerColumns?: readonly FormerColumn[];
  /** It may have more columns than those listed. */
  readonly moreColumns?: boolean;
  /** It was made from a query whose columns could be told only roughly. */
  readonly roughColumns?: boolean;

  /** The migration that created it also loaded rows into it. */
  readonly filled?: boolean;
  readonly unlogged?: boolean;
  readonly rowSecurity?: boolean;
  readonly partitionBy?: readonly Expression[];
  /** `range`, `list` or `hash`. */
  readonly strategy?: string;
  readonly partitionOf?: Id;
  readonly bound?: PartitionBound;
  readonly defaultPartition?: boolean;
  readonly inherits?: readonly Id[];
  /** The composite type that its columns come from. */
  readonly ofType?: Id;
  /** The index that a bare CLUSTER uses. */
  readonly clusteredOn?: Id;

  /** A view's query, and the table that each name in it stands for. */
  readonly definition?: { readonly query: Query; readonly tables: ReadonlyMap<Name, Id> };
  /** A TimescaleDB hypertable's partitioning columns, the time column first. */
  readonly dimensions?: readonly { readonly column: string; readonly site: Site }[];
  /** By default the primary key. */
  readonly replicaIdentity?: 'full' | 'nothing' | { readonly index: Id };

  /** Where it last lost a primary key. */
  readonly keyDroppedAt?: Site;
  /** When it was last analysed, on the scale of a site's `order`. */
  readonly analyzedAt?: number;
}

export type UserType = Named & { readonly schema: string } & (
    | { readonly kind: 'enum'; readonly values: readonly string[]; readonly site: Site }
    | {
        readonly kind: 'domain';
        readonly base: ColumnType;
        readonly constrained: boolean;
        /** Its named constraints, unless one may or may not be there. */
        readonly members?: readonly string[];
        readonly default?: Expression;
      }
    /** A multirange's `base` is its range. */
    | { readonly kind: 'range' | 'multirange'; readonly base: ColumnType }
    | { readonly kind: 'base' | 'shell' }
  );

/** A function, procedure, aggregate or operator. */
export interface Routine extends Dependant, Omit<RoutineDefinition, 'name' | 'resultFrom'> {
  readonly schema: string;
  readonly site: Site;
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

/** Any other object: a trigger, a policy, a schema, an extension, or one of the rare kinds. */
export interface DatabaseObject extends Dependant, ObjectDetails {
  readonly kind: ObjectKind;
  readonly schema?: string;
  readonly site: Site;
  /** The table that it hangs on, or a user mapping's server. */
  readonly owner?: Id;
  /** An operator class's or family's index method. */
  readonly within?: string;
  /** Its options or other parts. Missing unless the history is sure to have made it, and all of those. */
  readonly members?: readonly string[];
  readonly publication?: Publication;
}

/** The records that can use a table or a column. */
export type User = Table | Routine | DatabaseObject;
export type CatalogRecord = User | UserType;

/** As in pg_sequence. The sequence of a serial column has no other record. */
export interface Sequence {
  readonly type: string;
  readonly limits?: SequenceLimits;
  /** Where the serial column that it was made for was defined. */
  readonly column?: Site;
}

/** Where the history took a name away. */
export interface Removal {
  readonly site: Site;
  readonly renamedTo?: string;
}

/** A `call` is of a function that an extension may well have brought, and a `path` a schema that the runner's search path may have. */
export type UnknownKind = 'table' | 'index' | 'type' | 'function' | 'call' | 'object' | 'path';

/** A name that the history uses without having made it: a mistake, or a sign of an older schema. */
export interface UnknownName {
  readonly kind: UnknownKind;
  readonly site: Site;
  /** A known name that it may be a misspelling of. */
  readonly near?: string;
  /** More than one migration uses it. */
  readonly recurs?: boolean;
  /** Where the history goes on to create it. */
  readonly madeAt?: Site;
}
