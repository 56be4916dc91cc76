/** Sends what a call on a tool's builder compiles to, or reports that the tool throws at it. */
import path from 'node:path';
import type { Machine } from '../../js/machine';
import { entriesOf, restOf } from '../../js/members';
import { isFunction, isPrimitive, isUnknown, Obj, unwrap, type Value } from '../../js/values';
import type { Span } from '../../source/sql-text';
import { hasVersionFrom } from '../project/versions';
import { locatedByName, placesOf } from './clauses';
import { refusalBy } from './compilers';
import { tableNamed } from './named-tables';
import { reportIfPartial } from './real-values';
import { serverOf, type GeneratedFacts } from './server';

const ON_TABLE = /Table$|Columns?$|Constraint$|Index$|View$/;
const MAX_DEPTH = 6;

/** A tool whose compiler is bundled. */
export interface Compiler {
  title: string;
  package: string;
  /** The first version that refuses what the bundled one refuses. */
  alikeFrom: string;
}

/** Whether the script's project has this version of a package or a later one, if it says. */
export const usesVersion = (m: Machine, name: string, version: string): boolean | undefined =>
  hasVersionFrom(m.files, path.dirname(m.file), name, version);

/** A value of ours that stands for an object of the tool's counts as known. */
function isKnown(m: Machine, value: Value, depth = 0): boolean {
  if (isUnknown(value) || isFunction(value) || restOf(value) || depth > MAX_DEPTH) return false;
  // Our own gaps show as undefined.
  if (isPrimitive(unwrap(value))) return value !== undefined;
  const isData = Array.isArray(value) || value instanceof Obj;
  return !isData || entriesOf(m, value).every(([, each]) => isKnown(m, each, depth + 1));
}

/**
 * Whether the real tool would throw what its compiler threw here: the compiler meant to, the arguments
 * are all known, and the project's version is like ours.
 */
export const isSureThrow = (
  m: Machine,
  compiler: Compiler,
  error: unknown,
  args: Value[],
): boolean =>
  error instanceof Error &&
  (error.name === 'Error' || error.message.endsWith('is not permitted')) &&
  isKnown(m, args) &&
  usesVersion(m, compiler.package, compiler.alikeFrom) === true;

/** Reports a call that a compiler threw at: as failing where that is sure, and else as unreadable. */
export function reportThrow(
  m: Machine,
  compiler: Compiler,
  error: unknown,
  { span, tables, args }: { span: Span; tables: string[]; args: Value[] },
): void {
  const problem = refusalBy(compiler.title, error);
  if (isSureThrow(m, compiler, error, args)) serverOf(m).fail(span, { problem }, tables);
  else m.outbox.unreadable(span, problem, tables);
}

export interface BuilderCall {
  method: string;
  args: Value[];
  /** Its second argument defines columns by name. */
  takesColumns: boolean;
  /** The other arguments that decide what it defines. */
  options?: Value[];
  transactionId?: number;
  facts?: GeneratedFacts;
}

/** For a builder whose methods take the table first, and give their SQL at once. */
export function sendBuilderCall(
  m: Machine,
  compiler: Compiler,
  { method, args, takesColumns, options, transactionId, facts }: BuilderCall,
  compile: () => string[],
): void {
  const named = ON_TABLE.test(method) ? args.slice(0, method === 'renameTable' ? 2 : 1) : [];
  const tables = named.flatMap((table) => tableNamed(m, table));
  const span = m.headSpan;
  try {
    const places = takesColumns ? placesOf(m, args[1], 1) : [];
    for (const sql of compile())
      serverOf(m).sendGenerated(locatedByName(sql, places, span), span, transactionId, facts);
    if (takesColumns || options) reportIfPartial(m, takesColumns ? args[1] : options, tables);
  } catch (error) {
    reportThrow(m, compiler, error, { span, tables, args });
  }
}
