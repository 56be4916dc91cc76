import type { Node } from 'oxc-parser';
import { evaluate } from '../js/expressions';
import { LIMITS } from '../js/limits';
import { Machine } from '../js/machine';
import { openModule } from '../js/modules';
import { parseScript } from '../js/parse';
import { placesIn, type Place } from '../js/places';
import type { Scope } from '../js/scope';
import { dottedName } from '../js/syntax';
import { isStr, plain, segmentsOf } from '../js/text';
import { type Value } from '../js/values';
import type { Files } from '../source/files';
import type { SqlText } from '../source/sql-text';
import { mayBuildQuery } from './knex/application/names';
import { QueryReader } from './knex/application/reader';
import { Raw } from './knex/raw';
import { PACKAGES } from './list';
import { isSender, isSqlTag, sqlArgument } from './script/carriers';
import { NO_DATABASE, type ScriptOptions } from './script/database';
import { mayHoldSql } from './script/may-hold-sql';
import { isStatement } from './script/sql-shape';
import { sqlMachine } from './script/sql-world';

/** What each string may still use after others have used up the limit on steps. */
const SPARE_STEPS = 2000;

interface Script {
  m: Machine;
  places: Map<Node, Place>;
}

/** The SQL that a node carries, if it is a carrier. */
function carried(m: Machine, node: Node, scope: Scope): Value {
  if (node.type === 'CallExpression') {
    const name = dottedName(node.callee);
    const [sql, bindings] = node.arguments;
    if (sql && isSender(m, name)) {
      const value = sqlArgument(m, evaluate(m, sql, scope));
      if (!name.endsWith('.raw') || !isStr(value)) return value;
      return new Raw({}, value, bindings && evaluate(m, bindings, scope), node).toText(m);
    }
  }
  const isTagged = node.type === 'TaggedTemplateExpression' && isSqlTag(m, dottedName(node.tag));
  const isCommented =
    scope.source.commented.has(node.start) &&
    /^(?:Binary|Template)?(?:Literal|Expression)$/.test(node.type);
  return isTagged || isCommented ? evaluate(m, node, scope) : undefined;
}

/** What `read` gives for each node. A node that can't be evaluated is left out, and the others are still read. */
function readEach<T>(
  { m, places }: Script,
  read: (node: Node, scope: Scope) => T | undefined,
): T[] {
  const found: T[] = [];
  for (const [node, { scope }] of places) {
    m.site = node;
    m.steps = Math.min(m.steps, LIMITS.steps - SPARE_STEPS);
    try {
      const result = read(node, scope);
      if (result !== undefined) found.push(result);
    } catch {
      continue;
    }
  }
  return found;
}

function stringsIn(script: Script): SqlText[] {
  const { m } = script;
  const found = readEach(script, (node, scope) => {
    const sql = carried(m, node, scope);
    return isStr(sql) && isStatement(plain(sql)) ? { sql, span: m.spanOf(node) } : undefined;
  });

  // A string reaches us again through each call that sends it and each template that includes it.
  const seen = new Set<string>();
  const results: SqlText[] = [];
  for (const { sql, span } of found.toSorted((a, b) => plain(b.sql).length - plain(a.sql).length)) {
    const segments = segmentsOf(sql);
    const starts = segments.flatMap(({ source, verbatim }) =>
      verbatim ? [`${source.file} ${source.start}`] : [],
    );
    if (starts[0] !== undefined && seen.has(starts[0])) continue;
    for (const start of starts) seen.add(start);
    results.push({ text: plain(sql), span, segments });
  }
  return results.sort((a, b) => a.span.start - b.span.start);
}

function open(
  file: string,
  text: string,
  files: Files,
  options: ScriptOptions,
): Script | undefined {
  const parsed = parseScript(file, text);
  if (parsed.errors.length > 0) return undefined;
  const m = sqlMachine({ file, text }, files, NO_DATABASE, options, PACKAGES);
  return { m, places: placesIn(m, parsed.program, openModule(m, { file, text }, parsed).scope) };
}

/** Every SQL statement that application code holds as a string, in source order. Nothing is thrown. */
export function findSql(
  file: string,
  text: string,
  files: Files,
  options: ScriptOptions,
): SqlText[] {
  const script = mayHoldSql(text, options) ? open(file, text, files, options) : undefined;
  return script ? stringsIn(script) : [];
}

/** What `findSql` gives, and then the SQL that the file's calls of a query builder compile to. */
export function findQueries(
  file: string,
  text: string,
  files: Files,
  options: ScriptOptions,
): SqlText[] {
  if (!mayBuildQuery(text)) return findSql(file, text, files, options);
  const script = open(file, text, files, options);
  if (!script) return [];
  const reader = new QueryReader(script.m, script.places);
  return [...stringsIn(script), ...readEach(script, (node) => reader.queryFrom(node))];
}

/** Whether `findQueries` could find anything. Cheap, and loads no parser. */
export const mayHoldQuery = (text: string, options: Pick<ScriptOptions, 'sqlTags'>): boolean =>
  mayHoldSql(text, options) || mayBuildQuery(text);
