/** The bodies of functions and blocks, which the server compiles when one is created or run. */
import type { CreateFunctionStmt, Node } from 'libpg-query';
import type { StatementFault } from './faults';
import type { RoutineDefinition, SqlBody } from './objects';
import { isHidden } from './placeholders';
import { compilePlpgsql } from './plpgsql';
import { parseStatement } from './postgres-parser';
import { findNodes, nodesOf, readOption, unwrap } from './read-nodes';
import { readQuery } from './read-query';
import { splitSql } from './split';
import type { StatementText } from './statement-text';
import { isSureSyntaxError } from './syntax-errors';

/** The errors of the PL/pgSQL compiler that show a real mistake. Having no catalog, it also fails on valid code, with other messages. */
const MISTAKE = new RegExp(
  [
    String.raw`^syntax error at (or near "[\w;(),]|end of input)`,
    String.raw`^missing ("\w+" at end of SQL|expression)`,
    '^mismatched paren',
    '^too (many|few) parameters specified for RAISE',
    '^RETURN cannot have a parameter',
    '^(not enough|too many) arguments for cursor',
    '^value for parameter .* specified more than once',
    '^duplicate declaration',
    '^(EXIT|CONTINUE) cannot be used outside a loop',
    '^there is no label',
    '^end label',
    '^cursor FOR loop must use a bound',
    '^unrecognized exception condition',
  ].join('|'),
);
/** Placeholders, a row type, and keywords that an older server takes as names. */
const UNSURE =
  /%\w|[@{]\w|\s:['"\w]|\bjson_(table|value|query|exists|array|object|scalar)\b|\bsystem_user\b/i;
const MAX_BODY_LENGTH = 50_000;

export function plpgsqlFaults(statement: string, inBody = false): StatementFault[] {
  if (isHidden(statement)) return [];
  const parsed = compilePlpgsql(statement);
  if (!('error' in parsed) || !MISTAKE.test(parsed.error) || UNSURE.test(statement)) return [];
  return [{ problem: `its PL/pgSQL has a mistake: ${parsed.error.slice(0, 120)}`, inBody }];
}

function rejectBody(source: StatementText, problem: string): void {
  source.faults.push({ problem, inBody: true });
}

const isQuery = (node: Node) =>
  /^(Select|Insert|Update|Delete|Merge|Return)Stmt$/.test(Object.keys(node).join());

function statementsIn(source: StatementText, body: string): Node[] {
  const nodes: Node[] = [];
  for (const { start, end } of splitSql(body).pieces) {
    const text = body.slice(start, end);
    const parsed = parseStatement(text);
    if ('error' in parsed) {
      if (
        parsed.position !== undefined &&
        !UNSURE.test(text) &&
        isSureSyntaxError(text, parsed.position)
      )
        rejectBody(source, `its body has a mistake: ${parsed.error.slice(0, 120)}`);
      return [];
    }
    if (parsed.node) nodes.push(parsed.node);
  }
  return nodes;
}

export function readSqlBody(
  source: StatementText,
  { options, sql_body: parsed }: CreateFunctionStmt,
  { kind, inputs, outputs, returns }: RoutineDefinition,
): SqlBody | undefined {
  const text = readOption(options, 'as') ?? '';
  if (isHidden(text) || text.length > MAX_BODY_LENGTH) return undefined;
  const block = nodesOf(unwrap(parsed, 'List')?.items, 'List').flatMap(({ items = [] }) => items);
  const nodes = parsed ? ('ReturnStmt' in parsed ? [parsed] : block) : statementsIn(source, text);
  // With these, the body is analysed only when it is called.
  if (inputs.some(({ name }) => /^any./.test(name))) {
    if (parsed) source.reject("a body outside quotes can't have polymorphic parameters");
    return undefined;
  }
  if (parsed && !nodes.every(isQuery)) source.reject('a body outside quotes can hold only queries');
  const beyond = findNodes(nodes.filter(isQuery), 'ParamRef').find(
    ({ number = 0 }) => number > inputs.length + outputs.length,
  );
  if (beyond) rejectBody(source, `there is no parameter $${beyond.number ?? 0}`);
  const last = nodes.at(-1);
  const givesRows =
    last &&
    ('SelectStmt' in last ||
      'ReturnStmt' in last ||
      'returningClause' in (Object.values(last)[0] as object));
  if (
    (last ? !givesRows : text.trim() === '') &&
    kind !== 'procedure' &&
    returns?.name !== 'void'
  ) {
    rejectBody(source, 'its last statement must be a SELECT, or have RETURNING');
  }
  const asSelect = (node: Node): Node =>
    'ReturnStmt' in node
      ? { SelectStmt: { targetList: [{ ResTarget: { val: node.ReturnStmt.returnval } }] } }
      : node;
  const queries = nodes.filter(isQuery).map((node) => readQuery(asSelect(node)).references);
  return {
    queries,
    quoted: !parsed,
    endsInSelect: last !== undefined && 'SelectStmt' in asSelect(last),
  };
}
