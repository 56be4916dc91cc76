/**
 * The database as the deploy would leave it, statement by statement. Nothing is ever run, so each
 * column carries the SQL that computes its values from the rows as they are stored now.
 */
import type { Name } from '../sql/operations';
import type { Question } from './findings';

export interface Value {
  sql: string;
  /** Why its values can't be told. */
  doubt?: string;
  /** A sequence or a random UUID gives each row a value of its own, which `sql` doesn't compute. */
  isFresh?: boolean;
  /** Its enum has labels that the server doesn't have yet, so it is computed as text. */
  isEnumAsText?: boolean;
  /** The conversions that must succeed for it to be computed. */
  after?: Question[];
}

export interface Column {
  name: string;
  /** The name in pg_type, of the elements where it is an array. */
  type: string;
  isArray: boolean;
  notNull: boolean;
  isGenerated: boolean;
  value: Value;
}

/** An expression's text, with the columns in it. It follows their renames and changes of type. */
export interface Formula {
  parts: (string | Column)[];
  /** Why it can't be computed. */
  doubt?: string;
}

export interface Index {
  kind: 'index';
  name: string;
  keys: Formula[];
  predicate?: Formula;
  /** Those of INCLUDE. */
  included: Column[];
  unique: boolean;
  nullsNotDistinct: boolean;
  /** An exclusion constraint's, one for each key. */
  operators?: string[];
  constraint?: 'primary' | 'unique' | 'exclusion';
  valid: boolean;
}

export interface ForeignKey {
  kind: 'foreign';
  name: string;
  columns: Column[];
  parent: Relation;
  parentColumns: Column[];
  matchesFully: boolean;
  /** It has an action by which a change to the parent's rows changes the child's. */
  acts: boolean;
  valid: boolean;
}

export interface Check {
  kind: 'check';
  name: string;
  condition: Formula;
  noInherit: boolean;
  valid: boolean;
}

export interface NotNull {
  kind: 'notNull';
  name: string;
  column: Column;
  valid: boolean;
}

export type Member = Index | ForeignKey | Check | NotNull;

export interface Relation {
  schema: string;
  name: string;
  /** As in a message: `table`, `view` and so on. */
  noun: string;
  /** Its name as SQL, before the deploy. Missing where the deploy creates it. */
  stored?: string;
  oid?: number;
  /** It may have columns and constraints that aren't listed. */
  isPartial: boolean;
  isPartitioned: boolean;
  columns: Column[];
  members: Member[];
  /** Its partitions, or the tables that inherit from it. */
  children: Relation[];
  /** Each trigger's function, by the trigger's name. */
  triggers: Map<string, string>;
  policies: Set<string>;
  /** What a view reads. */
  reads: (Relation | Column)[];
  /** None of the rows that are stored now will be in it. */
  isEmpty: boolean;
  /** The pending statements that may add rows, and remove some. */
  gains?: string;
  loses?: string;
}

export interface DataType {
  schema: string;
  name: string;
  /** An enum's. */
  labels?: string[];
  /** The deploy has created or renamed this enum, or changed its labels. */
  isChanged?: boolean;
  /** Any type is stored in a string type without a cast. */
  isString?: boolean;
  /** The other types in which its values are stored without a cast. Missing where that isn't known. */
  assignsTo?: string[];
  domain?: { base: string; length?: number; default?: string };
}

export interface Routine {
  /** The words in its body, where that is SQL or procedural code. */
  words: string[];
  /** It is built in or compiled, and volatile: it may act on the server, or differ with each call. */
  isUnsafe?: boolean;
  /** The deploy defines it, so the server lacks it or has another body. */
  isChanged?: boolean;
}

export interface Database {
  /** False where it is the history's picture, in which a missing or present name proves nothing. */
  isLive: boolean;
  version?: number;
  searchPath: string[];
  schemas: Set<string>;
  relations: Set<Relation>;
  types: Set<DataType>;
  routines: Map<string, Routine>;
  /** Whether each available extension is installed. */
  extensions: Map<string, boolean>;
}

export function newRelation(
  facts: Pick<Relation, 'schema' | 'name' | 'noun'> & Partial<Relation>,
): Relation {
  return {
    isPartial: false,
    isPartitioned: false,
    isEmpty: false,
    columns: [],
    members: [],
    children: [],
    triggers: new Map(),
    policies: new Set(),
    reads: [],
    ...facts,
  };
}

/** The first of the candidates that a name stands for, on a search path. */
export function resolve<Each extends { schema: string; name: string }>(
  candidates: Iterable<Each>,
  { schema, name }: Name,
  path: readonly string[],
): Each | undefined {
  const named = [...candidates].filter((each) => each.name === name);
  return (schema === undefined ? ['pg_temp', 'pg_catalog', ...path] : [schema])
    .flatMap((wanted) => named.filter((each) => each.schema === wanted))
    .at(0);
}

/** The relation, with its partitions or children at any depth. */
export const familyOf = (relation: Relation): Relation[] => [
  relation,
  ...relation.children.flatMap(familyOf),
];

export const formulaOf = (column: Column): Formula => ({ parts: [column] });

export const columnsOf = (...formulas: (Formula | undefined)[]): Column[] =>
  formulas.flatMap((formula) => formula?.parts.filter((part) => typeof part !== 'string') ?? []);

/** The columns of its own table that an index or a constraint uses. */
export function columnsUsedBy(member: Member): Column[] {
  if (member.kind === 'index')
    return [...columnsOf(...member.keys, member.predicate), ...member.included];
  if (member.kind === 'check') return columnsOf(member.condition);
  return member.kind === 'foreign' ? member.columns : [member.column];
}

/** The foreign keys that refer to a table, each with the table that has it. */
export function keysTo({ relations }: Database, parent: Relation) {
  return [...relations].flatMap((child) =>
    child.members.flatMap((key) =>
      key.kind === 'foreign' && key.parent === parent ? { child, key } : [],
    ),
  );
}
