import type { Origin } from '../../source/sql-text';
import type { Expression, Name, RelationKind, Statement, TypeReference } from '../operations';
import type { References } from '../query';
import type { ObjectDemand } from './object-model';
import type { SequenceOptions } from './read-sequences';
import type { RoutineDemand } from './routine-model';
import type { StorageOption } from './storage-options';

export interface Versions {
  /** The first major version that takes the statement. */
  acceptedFrom?: number;
  /** The first major version that refuses it. */
  refusedFrom?: number;
}

/** Why the server refuses a statement, in words that follow a colon, and what to do about it. */
export interface Objection extends Versions {
  problem: string;
  remedy?: string;
}

/** A part of the schema that something unread may have changed. `attachments` are triggers, policies, publications and the like. */
export type Aspect =
  'everything' | 'keys' | 'views' | 'attachments' | 'functions' | 'sequences' | 'casts';

/** What SQL that isn't followed may do. */
export interface Obscurity {
  aspects: Aspect[];
  /** The words in it, where it names all that it touches. */
  names?: string[];
}

/**
 * What must hold for the server to take a statement, beyond what its operations say, and what the
 * statement does to objects that matter only for that.
 */
export type Demand =
  | ObjectDemand
  | RoutineDemand
  /** One `inBody` is met only where function bodies are checked. */
  | ({ kind: 'fault'; origin?: Origin; inBody?: boolean } & Objection)
  | { kind: 'newFunction'; name: string; version: number }
  | { kind: 'foreignFunction'; name: string; instead: string }
  | { kind: 'calls'; names: string[] }
  /** A function that any later statement may call. */
  | { kind: 'hook'; name: string }
  | {
      kind: 'type';
      name: Name;
      expects?: 'domain' | 'enum' | 'composite' | 'base' | 'shell' | 'defined';
    }
  | { kind: 'dropType'; name: Name; ifExists: boolean; expects?: 'domain' }
  /** `feature` is a clause that only some types take. */
  | {
      kind: 'typeTakes';
      type: TypeReference | { table: Name; column: string };
      feature: TypeFeature;
    }
  /** A domain's default, or a check in which `value` has its type. */
  | { kind: 'domainExpression'; base: TypeReference; expression: Expression; isCheck: boolean }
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
      /** Missing where an INSERT lists none. */
      columns?: { name: string; given: boolean }[];
      /** The columns after ON CONFLICT. */
      arbiter?: string[];
    }
  /** The query of a view, or of a table that is made from one. */
  | { kind: 'result'; query: References; calls: string[]; replace: boolean }
  /** `what` is the clause that the trait rules out. With `check`, only where that is a check that children share. */
  | ({ kind: 'lacks'; table: Name; trait: TableTrait; what: string; check?: string } & Versions)
  | { kind: 'storageOptions'; relation: Name; options: StorageOption[] }
  | { kind: 'indexColumn'; index: Name; column: string | number }
  | { kind: 'generation'; table: Name; column: string; needs: 'identity' | 'generated' }
  /** `expects` is the only kind of constraint that the clause takes. */
  | { kind: 'constraint'; table: Name; name: string; expects?: 'foreign' | 'notNull' }
  /** The columns of NEW, or `*`, in a BEFORE trigger's WHEN. */
  | { kind: 'readsEarly'; table: Name; columns: string[] }
  | { kind: 'triggerFunction'; name: Name }
  | { kind: 'enumLabels'; type: Name; present?: string; absent?: string }
  | { kind: 'refreshConcurrently'; view: Name }
  | {
      kind: 'sequence';
      name: Name;
      isNew: boolean;
      options: SequenceOptions;
      owner?: { table: Name; column: string } | 'none';
    }
  | { kind: 'checkConstraintsNow' }
  | ({ kind: 'obscure' } & Obscurity);

export type TypeFeature = 'collation' | 'compression' | 'storage';

/** What keeps a table from taking some clause. */
export type TableTrait = 'partitioning' | 'partitionParent' | 'parent' | 'children' | 'typedTables';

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

/** A fault that only some versions have. */
export function faultOn(versions: Versions, problem: string, remedy?: string): Demand {
  return { kind: 'fault', problem, remedy, ...versions };
}

export function repeatedIn(names: readonly string[]): string | undefined {
  const seen = new Set<string>();
  return names.find((name) => seen.size === seen.add(name).size);
}
