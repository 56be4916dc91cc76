/** The operations on objects other than relations and types: triggers, policies, functions and the rarer ones. */
import type { Effects } from './effects';
import type { Expression, Name, TypeReference } from './operations';
import type { References } from './query';

export type Attachment = 'trigger' | 'policy' | 'rule';

/** The kinds of object that lie in a schema. */
export const SCHEMA_OBJECTS = [
  'collation',
  'conversion',
  'operator class',
  'operator family',
  'statistics object',
  'text search configuration',
  'text search dictionary',
  'text search parser',
  'text search template',
] as const;

/** Each kind is spelt as in a message. */
export type ObjectKind =
  | Attachment
  | (typeof SCHEMA_OBJECTS)[number]
  | 'access method'
  | 'cast'
  | 'event trigger'
  | 'extension'
  | 'foreign-data wrapper'
  | 'language'
  | 'publication'
  | 'schema'
  | 'server'
  | 'user mapping';

export interface ObjectName {
  object: ObjectKind;
  name: Name;
  /** The table that an attachment hangs on. */
  table?: Name;
  /** An operator class's or family's index method, or a user mapping's server. */
  within?: string;
}

export interface Trigger {
  function: Name;
  timing: 'before' | 'after' | 'instead';
  forEachRow: boolean;
  isConstraint: boolean;
  hasTransitionTables: boolean;
  /** The columns of NEW in its WHEN, with `*` for the whole row. */
  readsOfNew: string[];
}

interface Policy {
  /** `all`, `select`, `insert`, `update` or `delete`. */
  command: string;
  permissive: boolean;
  roles: string[];
  using?: Expression;
  withCheck?: Expression;
}

/** What only some kinds of object have. */
export interface ObjectDetails {
  trigger?: Trigger;
  policy?: Policy;
  /** A rule for SELECT, which makes a view of its table. */
  onSelect?: boolean;
  /** An operator class that an index needn't name. */
  isDefault?: boolean;
  /** The function of an event trigger, which any later statement may call. */
  eventFunction?: string;
}

/** A change to an object's parts, each named as in a message: "the option `host`". */
export interface MemberChange {
  verb: 'add' | 'drop' | 'keep';
  member: string;
  /** It doesn't fail where the part is, or isn't, there. */
  lenient?: boolean;
}

export interface Published {
  table: Name;
  columns?: string[];
  filter?: Expression;
}

export type RoutineKind = 'function' | 'window' | 'procedure' | 'aggregate' | 'operator';

export interface RoutineDefinition {
  kind: RoutineKind;
  name: Name;
  inputs: TypeReference[];
  inputNames: (string | undefined)[];
  /** Its OUT parameters, or the columns of RETURNS TABLE. */
  outputs: { name?: string; type: TypeReference }[];
  /** How many of the last inputs have a default. */
  defaults: number;
  variadic: boolean;
  returns?: TypeReference & { set: boolean };
  /** For an aggregate or an operator, the function that decides its result. */
  resultFrom?: SupportFunction;
  /** A default that calls it is computed for each row. */
  volatile: boolean;
  /** Set when its body holds DDL: the tables that it names. */
  definesTables?: Name[];
  /** It isn't declared IMMUTABLE, and the planner can't inline it to see that it is. */
  mutable: boolean;
  /** What a call may do to the schema. */
  effects?: Effects;
  /** The words in its body. */
  words: string[];
  /** What it returns, where the body is one SELECT or RETURN of an expression. */
  result?: Expression;
}

/** A routine as DROP, ALTER or COMMENT names it. */
export interface RoutineName {
  /** ROUTINE takes any kind but an operator. */
  kind: Exclude<RoutineKind, 'window'> | 'routine';
  name: Name;
  /** Missing where the name stands alone. */
  inputs?: TypeReference[];
}

/** The queries of a body in SQL. A routine depends on what they use only if they aren't `quoted`. */
export interface SqlBody {
  queries: References[];
  quoted: boolean;
  endsInSelect: boolean;
}

/** A function that an aggregate, an operator, a type or the like is built on. */
export interface SupportFunction {
  name: Name;
  inputs: TypeReference[];
  returns?: TypeReference;
  /** The object can do without it. */
  isLoose?: boolean;
}

export type ObjectOperation =
  | ({
      kind: 'createObject';
      onClash: 'fail' | 'skip' | 'replace';
      references?: References;
      details?: ObjectDetails;
      /** The parts that it starts with, where those are known. */
      members?: string[];
    } & ObjectName)
  | ({ kind: 'dropObject'; ifExists: boolean; cascade: boolean } & ObjectName)
  /** With no change, the object only has to be there, and what the statement goes on to create depends on it. */
  | ({
      kind: 'alterObject';
      renameTo?: string;
      moveTo?: string;
      changes?: MemberChange[];
      /** What is defined anew in a way that isn't followed, and so is no longer known. */
      forgets?: 'dependencies' | 'members';
    } & ObjectName)
  | ({ kind: 'alterPolicy'; references: References; policy: Partial<Policy> } & ObjectName)
  | {
      kind: 'publish';
      publication: string;
      verb: 'create' | 'add' | 'drop' | 'set';
      allTables: boolean;
      tables: Published[];
      schemas: string[];
      viaRoot?: boolean;
    }
  | { kind: 'createRoutine'; definition: RoutineDefinition; replace: boolean; body?: SqlBody }
  | { kind: 'dropRoutine'; routine: RoutineName; ifExists: boolean; cascade: boolean }
  | {
      kind: 'alterRoutine';
      routine: RoutineName;
      renameTo?: string;
      moveTo?: string;
      changesVolatility?: boolean;
      /** Migrations grant and alter the functions of extensions, but comment only on their own. */
      isComment?: boolean;
    }
  | ({ kind: 'useFunction' } & SupportFunction);

const asName = (name: Name | string = ''): Name => (typeof name === 'string' ? { name } : name);

type Options<Kind extends ObjectOperation['kind']> = Partial<ObjectOperation & { kind: Kind }>;

export function creating(object: ObjectKind, name?: Name | string, more?: Options<'createObject'>) {
  return {
    kind: 'createObject' as const,
    object,
    name: asName(name),
    onClash: 'fail' as const,
    ...more,
  };
}

/** The operation that alters an object. Without `more`, it only says that the object must exist. */
export function altering(object: ObjectKind, name?: Name | string, more?: Options<'alterObject'>) {
  return { kind: 'alterObject' as const, object, name: asName(name), ...more };
}
