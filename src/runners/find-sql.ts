import type { Node } from 'oxc-parser';
import { childrenOf } from '../js/children';
import { evaluate } from '../js/expressions';
import { LIMITS } from '../js/limits';
import { Machine } from '../js/machine';
import { openModule } from '../js/modules';
import { parseScript } from '../js/parse';
import { declareLazily, namesIn } from '../js/patterns';
import type { Scope } from '../js/scope';
import { declarationIn, enumValue, hoistFunctions } from '../js/statements';
import { dottedName } from '../js/syntax';
import { isStr, plain, segmentsOf, type Str } from '../js/text';
import { unknown, type Value } from '../js/values';
import type { Files } from '../source/files';
import type { SqlText } from '../source/sql-text';
import { Raw } from './knex/raw';
import { PACKAGES } from './list';
import { isSender, isSqlTag, sqlArgument } from './script/carriers';
import { NO_DATABASE, type ScriptOptions } from './script/database';
import { isStatement } from './script/sql-shape';
import { sqlMachine } from './script/sql-world';

/** What each string may still use after others have used up the limit on steps. */
const SPARE_STEPS = 2000;

/** Visits in source order without recursion; `visit` gives the state for a node's children. */
function walk<State>(root: Node, initial: State, visit: (node: Node, state: State) => State): void {
  const stack: [Node, State][] = [[root, initial]];
  for (let next = stack.pop(); next; next = stack.pop()) {
    const [node, outer] = next;
    const state = visit(node, outer);
    for (const child of childrenOf(node).reverse()) stack.push([child, state]);
  }
}

/** The names of variables that are assigned, or whose contents are changed, anywhere in the file. */
function changingNames(program: Node): Set<string> {
  const names = new Set<string>();
  const note = (target: Node): void => {
    for (const name of [...namesIn(target), ...dottedName(target).split('.', 1)]) names.add(name);
  };
  walk(program, undefined, (node) => {
    if (node.type === 'AssignmentExpression') note(node.left);
    else if (node.type === 'UpdateExpression') note(node.argument);
    else if (
      node.type === 'CallExpression' &&
      /\.(?:push|unshift|splice|add|set)$/.test(dottedName(node.callee))
    ) {
      note(node.callee);
    }
    return undefined;
  });
  return names;
}

/** Declares a block's names: constants by their definitions, everything else as unknown. */
function declareBlock(m: Machine, body: Node[], scope: Scope, changing: Set<string>): void {
  hoistFunctions(m, body, scope);
  for (const node of body.map(declarationIn)) {
    if (node.type === 'TSEnumDeclaration') {
      scope.declare(node.id.name, unknown, () => enumValue(m, node, scope));
    } else if (node.type === 'ClassDeclaration' && node.id) {
      scope.declare(node.id.name, unknown, () => evaluate(m, node, scope));
    } else if (node.type === 'VariableDeclaration') {
      for (const { id, init } of node.declarations) {
        if (init) declareLazily(m, id, init, scope);
        for (const name of namesIn(id))
          if (!init || changing.has(name)) scope.declare(name, unknown);
      }
    }
  }
}

function scopeInside(m: Machine, node: Node, outer: Scope, changing: Set<string>): Scope {
  let body: Node[] = [];
  let params: Node[] = [];
  if (
    node.type === 'BlockStatement' ||
    node.type === 'StaticBlock' ||
    node.type === 'TSModuleBlock'
  )
    body = node.body;
  else if (node.type === 'SwitchStatement') body = node.cases.flatMap((each) => each.consequent);
  else if (node.type === 'ForStatement' && node.init) body = [node.init];
  else if (node.type === 'ForOfStatement' || node.type === 'ForInStatement') body = [node.left];
  else if (node.type === 'CatchClause' && node.param) params = [node.param];
  else if ('params' in node && node.type.includes('Function')) params = node.params;
  else return outer;
  const scope = outer.block();
  for (const name of params.flatMap(namesIn)) scope.declare(name, unknown);
  declareBlock(m, body, scope, changing);
  return scope;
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

/** Every SQL statement that application code holds, in source order. Nothing is thrown. */
export function findSql(
  file: string,
  text: string,
  files: Files,
  options: ScriptOptions,
): SqlText[] {
  const parsed = parseScript(file, text);
  if (parsed.errors.length > 0) return [];
  const m = sqlMachine({ file, text }, files, NO_DATABASE, options, PACKAGES);
  const { program } = parsed;
  const top = openModule(m, { file, text }, parsed).scope;
  top.frame.self = unknown;
  const changing = changingNames(program);
  declareBlock(m, program.body, top, changing);

  const found: { sql: Str; span: SqlText['span'] }[] = [];
  walk(program, top, (node, scope) => {
    try {
      m.site = node;
      m.steps = Math.min(m.steps, LIMITS.steps - SPARE_STEPS);
      const sql = carried(m, node, scope);
      if (isStr(sql) && isStatement(plain(sql))) found.push({ sql, span: m.spanOf(node) });
    } catch {
      // A string that can't be evaluated is left out, and the others are still found.
    }
    return scopeInside(m, node, scope, changing);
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
