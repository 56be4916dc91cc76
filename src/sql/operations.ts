import type { LockMode } from '../simulator';
import type { Loop, Origin, Redefinition } from '../source/sql-text';
import type { Demand, Guard } from './demands/model';
import type { Query, QueryVerb } from './query';

/** A name as written: without a schema, the search path decides. */
export interface Name {
  schema?: string;
  name: string;
}

/** Built-in types carry their pg_type name: `int4`, `bool`, `timestamptz`. */
export interface TypeReference extends Name {
  modifiers: number[];
  array: boolean;
}

/**
 * `operator` also stands for AND, OR, NOT, IS [NOT] NULL, IN and BETWEEN, named in lower case.
 * `other` is any further syntax; its name is enough to tell two expressions apart. A constant has a
 * `type` where its value is held as text but is no string. An `irregular` call or operator takes
 * other types than its `args` show, as with VARIADIC, WITHIN GROUP or a cast of a whole list.
 */
export type Expression =
  | { kind: 'column'; name: string; table?: string }
  | { kind: 'constant'; value: string | number | boolean | null; type?: 'numeric' | 'bit' }
  | { kind: 'cast'; type: TypeReference; args: [Expression] }
  | {
      kind: 'call' | 'operator' | 'other';
      name: string;
      args: Expression[];
      schema?: string;
      irregular?: boolean;
    };

export interface IndexElement {
  expression: Expression;
  operatorClass?: string;
  collation?: string;
  descending: boolean;
  nullsFirst: boolean;
}

export interface IndexDefinition {
  name?: string;
  method: string;
  unique: boolean;
  nullsNotDistinct: boolean;
  keys: IndexElement[];
  include: string[];
  predicate?: Expression;
  /** Its last column is WITHOUT OVERLAPS. */
  temporal?: boolean;
  /** An exclusion constraint's, one for each key. */
  operators?: string[];
}

export type KeyKind = 'primary' | 'unique' | 'exclusion';

export type ConstraintDefinition = { name?: string; origin: Origin } & (
  | { kind: KeyKind; index: IndexDefinition; usingIndex?: string; deferrable: boolean }
  | {
      kind: 'foreign';
      columns: string[];
      references: Name;
      referencedColumns: string[];
      notValid: boolean;
      notEnforced: boolean;
      deferred: boolean;
      /** As in pg_constraint: `a` for NO ACTION, `r` RESTRICT, `c` CASCADE, `n` SET NULL, `d` SET DEFAULT. */
      onUpdate: string;
      onDelete: string;
      /** Its last column is a PERIOD. */
      temporal: boolean;
    }
  | {
      kind: 'check';
      expression: Expression;
      notValid: boolean;
      noInherit: boolean;
      notEnforced: boolean;
    }
  | { kind: 'notNull'; column: string; notValid: boolean; noInherit: boolean }
);

export interface ColumnDefinition {
  name: string;
  /** Missing where a partition only adds options to an inherited column. */
  type?: TypeReference;
  collation?: string;
  notNull: boolean;
  notNullName?: string;
  /** Its NOT NULL is NO INHERIT. */
  notNullAlone?: boolean;
  default?: Expression;
  generation?: 'serial' | 'identity' | 'stored' | 'virtual';
  generatedFrom?: Expression;
  constraints: ConstraintDefinition[];
  origin: Origin;
}

export interface LikeClause {
  like: Name;
  defaults: boolean;
  constraints: boolean;
  indexes: boolean;
  generated: boolean;
  identity: boolean;
}

export type PartitionBound =
  | { kind: 'range'; from: Expression[]; to: Expression[] }
  | { kind: 'list'; values: Expression[] }
  | { kind: 'hash'; modulus: number; remainder: number }
  | { kind: 'default' };

/** A result column of CREATE TABLE AS or a materialized view, as far as it can be traced. */
export type QueryColumn =
  | { name: string; type?: TypeReference; from?: { tables: Name[]; column: string } }
  | { allOf: Name[] };

export type Alteration = { origin: Origin } & (
  | { kind: 'addColumn'; column: ColumnDefinition; ifNotExists: boolean }
  | { kind: 'dropColumn'; column: string; ifExists: boolean; cascade: boolean }
  | { kind: 'setDefault'; column: string; default?: Expression }
  | { kind: 'setNotNull'; column: string; notNull: boolean }
  | { kind: 'setType'; column: string; type: TypeReference; collation?: string; using?: Expression }
  | { kind: 'setGeneration'; column: string; generation?: 'identity' }
  | { kind: 'setExpression'; column: string; expression: Expression }
  | { kind: 'alterConstraint'; name: string; enforced?: boolean; deferred?: boolean }
  | { kind: 'addConstraint'; constraint: ConstraintDefinition }
  | { kind: 'dropConstraint'; name: string; ifExists: boolean; cascade: boolean }
  | { kind: 'validateConstraint'; name: string }
  | { kind: 'attachPartition'; partition: Name; bound: PartitionBound }
  | { kind: 'detachPartition'; partition: Name; concurrently: boolean }
  | { kind: 'inherit' | 'noInherit'; parent: Name }
  | { kind: 'setRowType'; type?: Name }
  | { kind: 'clusterOn'; index?: string }
  | { kind: 'replicaIdentity'; identity: 'default' | 'full' | 'nothing' | { index: string } }
  | { kind: 'setLogged'; logged: boolean }
  | { kind: 'rewrite'; clause: string }
  | { kind: 'disableTriggers' }
  | { kind: 'other'; lock: LockMode }
);

/** A test in a DO block. `exists` looks in a system catalog or view for a row with these values. */
export type Condition =
  | { kind: 'exists'; view: string; where: Record<string, string[]>; exact: boolean }
  | { kind: 'not' | 'and' | 'or'; terms: Condition[] }
  | { kind: 'known'; value: boolean }
  | { kind: 'unknown' };

export type RelationKind =
  'table' | 'view' | 'materializedView' | 'sequence' | 'foreignTable' | 'compositeType';
export type ReindexScope = 'index' | 'table' | 'schema' | 'database' | 'system';

export interface LockTimeout {
  enabled: boolean;
  /** Missing where the value is only known at run time. */
  seconds?: number;
  lasts: 'transaction' | 'session' | 'always';
}

/** What a statement asks for, free of the parser's node shapes. */
export type Operation =
  | {
      kind: 'createTable';
      relation: 'table' | 'foreignTable' | 'compositeType';
      table: Name;
      ifNotExists: boolean;
      persistence: 'permanent' | 'unlogged' | 'temporary';
      elements: (ColumnDefinition | LikeClause)[];
      constraints: ConstraintDefinition[];
      inherits: Name[];
      partitionOf?: Name;
      bound?: PartitionBound;
      /** `range`, `list` or `hash`. */
      strategy?: string;
      partitionBy?: Expression[];
      /** The operator class of each of its keys, where one is named. */
      partitionClasses?: (string | undefined)[];
      hypertableColumn?: string;
      /** The composite type that its columns come from. */
      ofType?: Name;
    }
  | {
      kind: 'createFromQuery';
      relation: RelationKind;
      table: Name;
      ifNotExists: boolean;
      temporary: boolean;
      columns: QueryColumn[];
      columnNames: string[];
      reads: Name[];
      query: Query;
      withData: boolean;
    }
  | { kind: 'alterTable'; table: Name; ifExists: boolean; only: boolean; alterations: Alteration[] }
  | {
      kind: 'createIndex';
      table: Name;
      index: IndexDefinition;
      concurrently: boolean;
      ifNotExists: boolean;
      only: boolean;
      /** TimescaleDB builds it one chunk at a time. */
      perChunk: boolean;
    }
  | { kind: 'attachIndex'; parent: Name; child: Name }
  | { kind: 'dropIndex'; names: Name[]; concurrently: boolean; ifExists: boolean; cascade: boolean }
  | {
      kind: 'dropRelation';
      relation: RelationKind;
      names: Name[];
      ifExists: boolean;
      cascade: boolean;
    }
  | { kind: 'dropType' | 'dropFunction' | 'dropSchema'; names: Name[]; cascade: boolean }
  | { kind: 'renameRelation'; name: Name; to: string; ifExists: boolean; isTable: boolean }
  | { kind: 'renameType' | 'renameFunction'; name: Name; to: string }
  | {
      kind: 'renameColumn' | 'renameConstraint';
      table: Name;
      name: string;
      to: string;
      ifExists: boolean;
    }
  | { kind: 'renameSchema'; name: string; to: string }
  | { kind: 'moveRelation' | 'moveType'; name: Name; schema: string; ifExists: boolean }
  | { kind: 'createSchema'; name: string; elements: Statement[] }
  | { kind: 'createEnum'; type: Name; values: string[] }
  | { kind: 'addEnumValue'; type: Name; value: string; replaces?: string }
  | {
      kind: 'createDomain';
      type: Name;
      base: TypeReference;
      constrained: boolean;
      default?: Expression;
    }
  | { kind: 'createRange'; type: Name; base: TypeReference; multirange: Name }
  /** A shell has only a name, until a second statement gives it its functions. */
  | { kind: 'createBaseType'; type: Name; shell: boolean }
  | { kind: 'constrainDomain'; type: Name; scans: boolean }
  | { kind: 'setDomainDefault'; type: Name; default?: Expression }
  | { kind: 'createExtension'; name: string }
  | { kind: 'createOperatorClass' }
  | { kind: 'createFunction'; name: string; volatile: boolean; definesTables?: Name[] }
  | { kind: 'callFunction'; name: string; strings: string[] }
  | { kind: 'createHypertable'; table: Name; columns: string[]; defaultIndexes: boolean }
  | { kind: 'addDimension'; table: Name; column: string }
  | { kind: 'publish'; tables: Name[] | 'all' }
  | { kind: 'reindex'; scope: ReindexScope; name?: Name; concurrently: boolean }
  | { kind: 'rewrite'; command: 'VACUUM FULL' | 'CLUSTER'; tables: Name[]; index?: string }
  | { kind: 'analyze'; tables: Name[] }
  | { kind: 'truncate'; tables: Name[]; cascade: boolean }
  | { kind: 'lock'; tables: Name[]; mode: LockMode }
  /** `object` is a trigger, policy or rule, as `trigger name`. */
  | { kind: 'attach'; table: Name; object: string }
  | { kind: 'detach'; table: Name; object: string; ifExists: boolean }
  | { kind: 'insert'; table: Name; literalRows?: number }
  | {
      kind: 'modify';
      verb: 'UPDATE' | 'DELETE';
      table: Name;
      wholeTable: boolean;
      /** The column in a filter that is only `column IS NULL`. */
      whereNull?: string;
      assigns: string[];
    }
  | { kind: 'query'; verb: QueryVerb; query: Query }
  | { kind: 'refresh'; view: Name }
  | { kind: 'useValues'; values: ValueUse[] }
  | { kind: 'begin' | 'commit' }
  | { kind: 'setSearchPath'; schemas?: string[]; lasts: 'transaction' | 'session' | 'always' }
  | ({ kind: 'setLockTimeout' } & LockTimeout)
  | { kind: 'setTimeZone'; utc: boolean | undefined }
  | { kind: 'block'; body: Statement[] }
  | { kind: 'if'; condition: Condition; then: Statement[]; else: Statement[] }
  | { kind: 'return' }
  /** A script builds a statement here, and never sends it. */
  | { kind: 'unsent' }
  | { kind: 'unreadable'; reason: string; tables: Name[]; columns?: string[] };

/** A string literal and what gives it its type: a cast, or the column that it meets. */
export type ValueUse = { value: string } & (
  { type: Name } | { tables: Name[]; column: string | number }
);

export interface Statement {
  operations: Operation[];
  origin: Origin;
  demands?: Demand[];
  guard?: Guard;
  loop?: Loop;
  redefinition?: Redefinition;
}

export type OperationOf<Kind extends Operation['kind']> = Operation & { kind: Kind };
export type AlterationOf<Kind extends Alteration['kind']> = Alteration & { kind: Kind };

/** Whether an operation, or the change that the catalog records for it, runs CONCURRENTLY. */
export function isConcurrent(action: { kind: string; concurrently?: boolean }): boolean {
  return action.concurrently === true;
}
