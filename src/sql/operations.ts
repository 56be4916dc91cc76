import type { LockMode } from '../simulator';
import type { Loop, Origin, Redefinition } from '../source/sql-text';
import type { Effects } from './effects';
import type { StatementFault } from './faults';
import type { Guard } from './guards';
import type { MemberChange, ObjectOperation } from './objects';
import type { Query, QueryVerb, References } from './query';
import type { SequenceOptions } from './sequence-options';
import type { StorageOption } from './storage-options';

/** A name as written: without a schema, the search path decides. */
export interface Name {
  schema?: string;
  name: string;
}

/** Built-in types carry their pg_type name: `int4`, `bool`, `timestamptz`. */
export interface TypeReference extends Name {
  modifiers: number[];
  /** It has a modifier that isn't written as a number, and so isn't listed. */
  moreModifiers?: boolean;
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

export type TypeFeature = 'collation' | 'compression' | 'storage';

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
  /** The clauses in it that only some types take. */
  features: TypeFeature[];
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

export type Alteration = { origin: Origin } & (
  | { kind: 'addColumn'; column: ColumnDefinition; ifNotExists: boolean }
  | { kind: 'dropColumn'; column: string; ifExists: boolean; cascade: boolean }
  | { kind: 'setDefault'; column: string; default?: Expression }
  | { kind: 'setNotNull'; column: string; notNull: boolean }
  | { kind: 'setType'; column: string; type: TypeReference; collation?: string; using?: Expression }
  | { kind: 'addIdentity'; column: string }
  | { kind: 'alterIdentity'; column: string }
  | {
      kind: 'dropGeneration';
      column: string;
      generation: 'identity' | 'generated';
      ifExists: boolean;
    }
  /** Statistics, storage, compression or options. An index's column may go by its number. */
  | { kind: 'tuneColumn'; target: string | number; feature?: TypeFeature; lock: LockMode }
  | { kind: 'setExpression'; column: string; expression: Expression }
  | {
      kind: 'alterConstraint';
      name: string;
      enforced?: boolean;
      deferred?: boolean;
      noInherit?: boolean;
    }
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
  | { kind: 'setOptions'; options: StorageOption[]; lock: LockMode }
  /** ENABLE or DISABLE of one trigger or rule. */
  | { kind: 'toggle'; object: 'trigger' | 'rule'; name: string; lock: LockMode }
  | { kind: 'setRowSecurity'; enabled: boolean }
  | { kind: 'other'; lock: LockMode; tablesOnly: boolean }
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
  | ObjectOperation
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
      /** A foreign table's. */
      server?: string;
      /** The composite type that its columns come from. */
      ofType?: Name;
    }
  | {
      kind: 'createFromQuery';
      relation: 'table' | 'view' | 'materializedView';
      table: Name;
      ifNotExists: boolean;
      replace: boolean;
      temporary: boolean;
      query: Query;
      references: References;
      withData: boolean;
    }
  | ({
      kind: 'createSequence';
      relation: 'sequence';
      ifNotExists: boolean;
      temporary: boolean;
    } & SequenceChange)
  | ({ kind: 'alterSequence'; ifExists: boolean } & SequenceChange)
  /** Also ALTER VIEW, ALTER INDEX and the like, as `relation` says. */
  | {
      kind: 'alterTable';
      relation: RelationKind | 'index';
      table: Name;
      ifExists: boolean;
      only: boolean;
      /** Each subcommand has CASCADE, which lets one on a composite type reach its tables. */
      cascade: boolean;
      alterations: Alteration[];
    }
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
  | { kind: 'dropType'; names: Name[]; isDomain: boolean; ifExists: boolean; cascade: boolean }
  | { kind: 'dropSchema'; names: string[]; ifExists: boolean; cascade: boolean }
  | {
      kind: 'renameRelation';
      relation: RelationKind | 'index';
      name: Name;
      to: string;
      ifExists: boolean;
    }
  | { kind: 'renameType'; name: Name; to: string; isDomain: boolean }
  | {
      kind: 'renameColumn' | 'renameConstraint';
      table: Name;
      name: string;
      to: string;
      ifExists: boolean;
      only: boolean;
      /** Set where the column is an attribute of a composite type. */
      attribute?: { cascade: boolean };
    }
  | { kind: 'renameSchema'; name: string; to: string }
  | { kind: 'moveRelation'; relation: RelationKind; name: Name; schema: string; ifExists: boolean }
  | { kind: 'moveType'; name: Name; schema: string; isDomain: boolean }
  | { kind: 'createSchema'; name: string; ifNotExists: boolean; elements: Statement[] }
  | { kind: 'createEnum'; type: Name; values: string[] }
  | {
      kind: 'addEnumValue';
      type: Name;
      value: string;
      replaces?: string;
      neighbour?: string;
      ifNotExists: boolean;
    }
  | {
      kind: 'createDomain';
      type: Name;
      base: TypeReference;
      hasCollation: boolean;
      constrained: boolean;
      checks: Expression[];
      /** Its constraints that have a name. */
      members: string[];
      default?: Expression;
    }
  | {
      kind: 'alterDomain';
      type: Name;
      changes: MemberChange[];
      /** Null drops it. */
      default?: Expression | null;
      check?: Expression;
      /** It adds or validates a constraint, which `scans` every column of the type unless it is NOT VALID. */
      constrains: boolean;
      scans: boolean;
    }
  | {
      kind: 'createRange';
      type: Name;
      base: TypeReference;
      hasCollation: boolean;
      multirange: Name;
    }
  /** A shell has only a name, until a second statement gives it its functions. */
  | { kind: 'createBaseType'; type: Name; shell: boolean }
  /** The statement needs these, and changes nothing of them that is followed, as with COMMENT and GRANT. */
  | { kind: 'useRelation'; name: Name; expects?: (RelationKind | 'index')[]; columns?: string[] }
  | { kind: 'useType'; name: Name; expects?: TypeExpectation }
  | { kind: 'useConstraint'; table: Name; name: string }
  | { kind: 'callFunction'; name: string; strings: string[] }
  | { kind: 'createHypertable'; table: Name; columns: string[]; defaultIndexes: boolean }
  | { kind: 'addDimension'; table: Name; column: string }
  | { kind: 'reindex'; scope: ReindexScope; name?: Name; concurrently: boolean }
  | { kind: 'rewrite'; command: 'VACUUM FULL' | 'CLUSTER'; tables: Name[]; index?: string }
  | { kind: 'analyze'; tables: Name[] }
  | {
      kind: 'truncate';
      tables: Name[];
      /** Those of the tables that have ONLY. */
      only: Name[];
      cascade: boolean;
    }
  | { kind: 'lock'; tables: Name[]; mode: LockMode }
  | {
      kind: 'insert';
      table: Name;
      literalRows?: number;
      /** Missing where it lists no columns. */
      targets?: Target[];
      /** The values of its first row that aren't written out, each with its column's name or place. */
      computed?: { column: string | number; value: Expression }[];
      /** For each value that its SELECT lists, whether that is NULL. Missing where it has a `*`. */
      selectsNull?: boolean[];
      /** The columns after ON CONFLICT. */
      arbiter?: string[];
    }
  | {
      kind: 'modify';
      verb: 'UPDATE' | 'DELETE';
      table: Name;
      wholeTable: boolean;
      /** The column in a filter that is only `column IS NULL`. */
      whereNull?: string;
      targets: Target[];
    }
  | { kind: 'query'; verb: QueryVerb; query: Query; references: References }
  | { kind: 'prepare' }
  | { kind: 'refresh'; view: Name; withData: boolean; concurrent: boolean }
  | { kind: 'setConstraints' }
  /** check_function_bodies may be off from here on. */
  | { kind: 'skipBodyChecks' }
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

/** A column that an INSERT or UPDATE names. It is `given` a value unless that is DEFAULT. */
export interface Target {
  name: string;
  given: boolean;
}

/** The kind of type that a clause takes. `defined` is any but a shell. */
export type TypeExpectation = 'domain' | 'enum' | 'composite' | 'base' | 'shell' | 'defined';

export interface SequenceChange {
  table: Name;
  options: SequenceOptions;
  owner?: { table: Name; column: string };
}

/** The functions, types and collations that a statement names anywhere, less the types that are syntax. */
export interface Mentions {
  calls: Name[];
  types: Name[];
  collations: Name[];
}

export interface Statement {
  operations: Operation[];
  origin: Origin;
  /** The mistakes in it that no schema could make right. */
  faults?: StatementFault[];
  /** What it may do to the schema beyond its operations. Without these, an `unreadable` one may do anything. */
  effects?: Effects[];
  mentions?: Mentions;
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

/** The queries and conditions in an operation. */
export function referencesOf(operation: Operation): References[] {
  if (operation.kind === 'createRoutine') return operation.body?.queries ?? [];
  return 'references' in operation && operation.references ? [operation.references] : [];
}

/** Whether an `alterTable` operation may change a table. ALTER VIEW, ALTER INDEX and ALTER SEQUENCE change nothing that is followed. */
export function altersTable({ relation }: OperationOf<'alterTable'>): boolean {
  return relation !== 'view' && relation !== 'index' && relation !== 'sequence';
}

export const hasIfExists = (operation: Operation): boolean =>
  'ifExists' in operation && operation.ifExists;

/** A function for each kind of operation. A kind with none needs nothing done. */
export type Handlers<Context> = {
  [Kind in Operation['kind']]?: (context: Context, operation: OperationOf<Kind>) => unknown;
};

export function handle<Context>(
  handlers: Handlers<Context>,
  context: Context,
  operation: Operation,
): void {
  const handler = handlers[operation.kind] as
    ((context: Context, operation: Operation) => unknown) | undefined;
  handler?.(context, operation);
}
