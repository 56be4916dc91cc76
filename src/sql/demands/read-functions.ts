import type { CreateFunctionStmt, DropStmt, Node, TypeName } from 'libpg-query';
import type { Expression } from '../operations';
import { parseStatement } from '../postgres-parser';
import {
  nodesOf,
  readExpression,
  readOption,
  readStrings,
  readType,
  toName,
  unwrap,
} from '../read-nodes';
import type { Demand } from './model';
import { obscurityOfCode, wordsIn } from './obscurity';

const LONE_RETURN = /^\s*begin\s+return\s([^;]+);\s*end\s*;?\s*$/i;
const MAX_RESULT_LENGTH = 1_000;

function loneExpression(node: Node | undefined): Expression | undefined {
  const select = unwrap(node, 'SelectStmt');
  const [target, ...others] = nodesOf(select?.targetList, 'ResTarget');
  const value =
    unwrap(node, 'ReturnStmt')?.returnval ??
    (select?.fromClause || others.length > 0 ? undefined : target?.val);
  return value && readExpression(value);
}

function resultOf({ sql_body: parsed }: CreateFunctionStmt, body: string): Expression | undefined {
  if (parsed) {
    const [block] = nodesOf(unwrap(parsed, 'List')?.items, 'List');
    return loneExpression(block?.items?.length === 1 ? block.items[0] : parsed);
  }
  const code = body.replace(/--.*/g, '');
  const returned = LONE_RETURN.exec(code)?.[1];
  const sql = returned === undefined ? code : `SELECT ${returned}`;
  if (sql.length > MAX_RESULT_LENGTH || !/^\s*select\b[^;]*;?\s*$/i.test(sql)) return undefined;
  const statement = parseStatement(sql);
  return 'node' in statement ? loneExpression(statement.node) : undefined;
}

/** `table.column%TYPE` is given a name that no type has. */
function parameterType(type: TypeName | undefined) {
  return type?.pct_type ? { name: '%type', modifiers: [], array: false } : readType(type);
}

export function readFunction(create: CreateFunctionStmt, statement: string): Demand {
  const { options, returnType, replace = false } = create;
  const body = readOption(options, 'as') ?? statement.replace(/^[^(]*/, '');
  const language = readOption(options, 'language')?.toLowerCase() ?? 'sql';
  const parameters = nodesOf(create.parameters, 'FunctionParameter');
  const inputs = parameters.filter(({ mode = '' }) => !/_(OUT|TABLE)$/.test(mode));
  const isPlain = returnType && inputs.length === parameters.length;
  const returns = isPlain ? { ...parameterType(returnType), set: !!returnType.setof } : undefined;
  const isReadable = language === 'sql' || language === 'plpgsql';
  return {
    kind: 'createFunction',
    replace,
    definition: {
      name: toName(readStrings(create.funcname)),
      inputs: inputs.map(({ argType }) => parameterType(argType)),
      inputNames: inputs.map(({ name }) => name),
      returns,
      mutable: readOption(options, 'volatility') !== 'immutable' && language !== 'sql',
      effects: obscurityOfCode(body),
      words: wordsIn(body),
      result: isReadable && returns?.name !== 'trigger' ? resultOf(create, body) : undefined,
    },
  };
}

export function readFunctionDrops(drop: DropStmt): Demand[] {
  return nodesOf(drop.objects, 'ObjectWithArgs').map((target) => ({
    kind: 'dropFunction',
    name: toName(readStrings(target.objname)),
    inputs: target.args_unspecified
      ? undefined
      : nodesOf(target.objargs, 'TypeName').map(parameterType),
    ifExists: drop.missing_ok ?? false,
    cascade: drop.behavior === 'DROP_CASCADE',
  }));
}
