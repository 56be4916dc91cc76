import type { Origin } from '../../source/sql-text';
import type { Expression, Name, RelationKind, Statement, TypeReference } from '../operations';

/** Why the server refuses a statement, in words that follow a colon, and what to do about it. */
export interface Objection {
  problem: string;
  remedy?: string;
  /** The first major version that takes the statement. */
  acceptedFrom?: number;
  /** The first major version that refuses it. */
  refusedFrom?: number;
}

/** A part of the schema that something unread may have changed. `attachments` hang on a table. */
export type Aspect =
  'everything' | 'keys' | 'views' | 'attachments' | 'functions' | 'sequences' | 'casts';

/** What SQL that isn't followed may do. */
export interface Obscurity {
  aspects: Aspect[];
  /** The words in it, where it names all that it touches. */
  names?: string[];
}

/** An item of FROM. Only a table's columns can be looked up. */
export interface Source {
  alias?: string;
  table?: Name;
}

export interface ColumnUse {
  /** Missing for `*`. */
  column?: string;
  /** Where the name is looked for: the innermost query's sources first. */
  scopes: Source[][];
  /** It can only be a column, and not a variable of a DO block. */
  qualified: boolean;
  /** In bytes. Missing for a name in USING, which the parser doesn't place. */
  location?: number;
}

/** What a query refers to. */
export interface References {
  tables: Name[];
  columns: ColumnUse[];
}

/** A result column, or `*`. What can't be told is missing. */
export type Output = { name: string | undefined } | { allOf: Name | undefined };

export type Attachment = 'trigger' | 'policy' | 'rule';
/** What the catalog has no record for. `type` is a type other than an enum or a domain. */
export type ObjectKind = Attachment | 'schema' | 'extension' | 'type';

export interface ObjectName {
  object: ObjectKind;
  name: Name;
  /** The table that an attachment hangs on. */
  table?: Name;
}

export interface FunctionDefinition {
  name: Name;
  inputs: TypeReference[];
  inputNames: (string | undefined)[];
  /** Missing where OUT parameters or another column's type decide it. */
  returns?: TypeReference & { set: boolean };
  /** It isn't declared IMMUTABLE, and the planner can't inline it to see that it is. */
  mutable: boolean;
  /** What a call may do to the schema. */
  effects?: Obscurity;
  /** The words in its body. */
  words: string[];
  /** What it returns, where the body is one SELECT or RETURN of an expression. */
  result?: Expression;
}

/**
 * What must hold for the server to take a statement, beyond what its operations say, and what the
 * statement does to objects that matter only for that.
 */
export type Demand =
  | ({ kind: 'fault'; origin?: Origin } & Objection)
  | { kind: 'newFunction'; name: string; version: number }
  | { kind: 'foreignFunction'; name: string; instead: string }
  | { kind: 'calls'; names: string[] }
  | { kind: 'type'; name: Name; expects?: 'domain' | 'enum' | 'composite' }
  | {
      kind: 'relation';
      name: Name;
      expects?: (RelationKind | 'index')[];
      columns?: string[];
      ifExists?: boolean;
    }
  | { kind: 'query'; query: References }
  | {
      kind: 'write';
      verb: 'INSERT' | 'UPDATE' | 'DELETE';
      table: Name;
      /** Missing where an INSERT lists none. `value` is missing unless it is a lone literal. */
      columns?: { name: string; given: boolean; value?: Expression }[];
      /** The columns after ON CONFLICT. */
      arbiter?: string[];
    }
  | {
      kind: 'view';
      name: Name;
      query: References;
      outputs: Output[];
      calls: string[];
      replace: boolean;
    }
  | ({
      kind: 'create';
      onClash: 'fail' | 'skip' | 'replace';
      query?: References;
      calls?: string[];
      /** A composite type's. */
      attributes?: string[];
    } & ObjectName)
  | ({ kind: 'drop'; ifExists: boolean; cascade: boolean } & ObjectName)
  | ({ kind: 'alter'; renameTo?: string } & ObjectName)
  | { kind: 'createFunction'; definition: FunctionDefinition; replace: boolean }
  | {
      kind: 'dropFunction';
      name: Name;
      inputs?: TypeReference[];
      ifExists: boolean;
      cascade: boolean;
    }
  | {
      kind: 'attribute';
      type: Name;
      verb: 'add' | 'drop' | 'rename' | 'retype';
      attribute: string;
      to?: string;
      lenient?: boolean;
    }
  /** `what` is the clause that needs it. */
  | { kind: 'unpartitioned'; table: Name; what: string }
  | { kind: 'generation'; table: Name; column: string; needs: 'identity' | 'generated' }
  | { kind: 'constraint'; table: Name; name: string }
  | { kind: 'triggerFunction'; name: Name }
  | { kind: 'enumLabels'; type: Name; present?: string; absent?: string }
  | { kind: 'refreshConcurrently'; view: Name }
  | { kind: 'sequenceType'; sequence: Name; type: TypeReference }
  | { kind: 'checkConstraintsNow' }
  | ({ kind: 'obscure' } & Obscurity);

export type DemandOf<Kind extends Demand['kind']> = Demand & { kind: Kind };

/**
 * Why a statement's failure may not fail its migration. `uncertain`: it may not run, or whatever it
 * throws is caught. `duplicates`: "already exists" is caught. `incomplete`: it runs, but some value
 * in it isn't known. `unordered`: its place among its neighbours isn't.
 */
export type Guard = 'unordered' | 'uncertain' | 'duplicates' | 'incomplete';

export function guarded(statements: Statement[], guard: Guard): Statement[] {
  return statements.map((each) => ({ ...each, guard: strictest(each.guard, guard) }));
}

const GUARDS = [undefined, 'duplicates', 'unordered', 'incomplete', 'uncertain'] as const;

/** Of two guards, the one that leaves less to be reported. */
export function strictest(a: Guard | undefined, b: Guard | undefined): Guard | undefined {
  return GUARDS.indexOf(a) > GUARDS.indexOf(b) ? a : b;
}

/** A fault, with the names in `problem` already in backticks. */
export function fault(problem: string, remedy?: string, origin?: Origin): Demand {
  return { kind: 'fault', problem, remedy, origin };
}
