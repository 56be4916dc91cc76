/** Functions, and the procedures, aggregates and operators that are found by their argument types too. */
import type { Expression, Name, TypeReference } from '../operations';
import type { References } from '../query';
import type { Obscurity } from './model';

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
  /** Missing where the function that it is built on decides. */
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

/** A routine as DROP, ALTER or COMMENT names it. */
export interface RoutineName {
  /** ROUTINE takes any kind but an operator. */
  kind: Exclude<RoutineKind, 'window'> | 'routine';
  name: Name;
  /** Missing where the name stands alone. */
  inputs?: TypeReference[];
}

export type RoutineDemand =
  | {
      kind: 'createRoutine';
      definition: RoutineDefinition;
      replace: boolean;
      /** The queries of a body in SQL. One that isn't `quoted` depends on what it uses. */
      body?: { queries: References[]; quoted: boolean; endsInSelect: boolean };
    }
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
  /** A function that a new object is built on. */
  | {
      kind: 'support';
      name: Name;
      inputs: TypeReference[];
      returns?: TypeReference;
      /** The object can do without it. */
      isLoose?: boolean;
      /** Its result is that of the aggregate or operator. */
      givesResult?: boolean;
    }
  /** Function bodies may no longer be checked when they are created. */
  | { kind: 'trustBodies' };
