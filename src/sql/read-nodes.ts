import type { A_Const, A_Expr, DefElem, Node, RangeVar, TypeName } from 'libpg-query';
import { withoutCasts } from './expression';
import type { Expression, Name, TypeReference } from './operations';

/** The nodes of one type in a list, unwrapped. */
export function nodesOf<Type extends NodeType>(list: Node[] | undefined, type: Type) {
  const found: NodeBody<Type>[] = [];
  for (const node of list ?? []) {
    const body = unwrap(node, type);
    if (body) found.push(body);
  }
  return found;
}

export type NodeType = Node extends infer Each
  ? Each extends unknown
    ? keyof Each
    : never
  : never;
export type NodeBody<Type extends NodeType> = Extract<Node, Record<Type, unknown>>[Type];

export function unwrap<Type extends NodeType>(node: Node | undefined, type: Type) {
  return (node as Partial<Record<Type, NodeBody<Type>>> | undefined)?.[type];
}

/** Every node of one type anywhere in a tree, outermost first. */
export function findNodes<Type extends NodeType>(tree: unknown, type: Type): NodeBody<Type>[] {
  const found: NodeBody<Type>[] = [];
  const visit = (value: unknown) => {
    if (typeof value !== 'object' || value === null) return;
    const body = unwrap(value as Node, type);
    if (body) found.push(body);
    for (const child of Object.values(value)) visit(child);
  };
  visit(tree);
  return found;
}

export function readStrings(list: Node[] | undefined): string[] {
  return nodesOf(list, 'String').map(({ sval }) => sval ?? '');
}

export function toName(parts: string[]): Name {
  return { schema: parts.at(-2), name: parts.at(-1) ?? '' };
}

/** A name in any of the shapes that DROP, RENAME and SET SCHEMA give it. */
export function readObjectName(node: Node | undefined): Name {
  return toName(
    readStrings(
      unwrap(node, 'List')?.items ??
        unwrap(node, 'TypeName')?.names ??
        unwrap(node, 'ObjectWithArgs')?.objname ??
        (node && [node]),
    ),
  );
}

export function readRelation(relation: RangeVar | undefined): Name {
  return { schema: relation?.schemaname, name: relation?.relname ?? '' };
}

export function readType(type: TypeName | undefined): TypeReference {
  const { schema, name } = toName(readStrings(type?.names));
  const modifiers = nodesOf(type?.typmods, 'A_Const').flatMap(({ ival }) =>
    ival ? (ival.ival ?? 0) : [],
  );
  return {
    schema: schema === 'pg_catalog' ? undefined : schema,
    name,
    modifiers,
    ...(modifiers.length < (type?.typmods?.length ?? 0) && { moreModifiers: true }),
    array: type?.arrayBounds !== undefined,
  };
}

/** The argument of the last option that has one of the names. */
export function findOption(options: Node[] | undefined, ...names: string[]): Node | undefined {
  return nodesOf(options, 'DefElem').findLast(({ defname = '' }) => names.includes(defname))?.arg;
}

export const optionNames = (options: Node[] | undefined): string[] =>
  nodesOf(options, 'DefElem').map(({ defname = '' }) => defname);

export const readName = (parts: Node[] | undefined): Name => toName(readStrings(parts));

/** The value of a `name value` option as text; an option without a value is on. */
export function readOption(options: Node[] | undefined, name: string): string | undefined {
  const option: DefElem | undefined = nodesOf(options, 'DefElem').findLast(
    ({ defname }) => defname === name,
  );
  if (!option?.arg) return option && 'true';
  const { arg } = option;
  if ('Integer' in arg) return String(arg.Integer.ival ?? 0);
  if ('Float' in arg) return arg.Float.fval;
  if ('Boolean' in arg) return String(arg.Boolean.boolval ?? false);
  return readObjectName(arg).name;
}

export function isOptionOn(options: Node[] | undefined, name: string): boolean {
  return /^(true|on|1)$/i.test(readOption(options, name) ?? '');
}

function readConstant({ sval, ival, fval, boolval, bsval }: A_Const) {
  if (sval) return sval.sval ?? '';
  if (ival) return ival.ival ?? 0;
  // Past 2^53 a number would lose digits, and two different bounds would look equal.
  if (fval) return String(Number(fval.fval)) === fval.fval ? Number(fval.fval) : (fval.fval ?? '');
  if (boolval) return boolval.boolval ?? false;
  return bsval?.bsval ?? null;
}

function readOperator({ kind, name, lexpr, rexpr }: A_Expr): Expression {
  const symbol = readStrings(name).at(-1)?.toLowerCase() ?? '';
  const list = unwrap(rexpr, 'List')?.items ?? (rexpr ? [rexpr] : []);
  const args = (lexpr ? [lexpr, ...list] : list).map(readExpression);
  if (kind === 'AEXPR_NULLIF') return { kind: 'call', name: 'nullif', args };
  if (kind === 'AEXPR_IN')
    return { kind: 'operator', name: symbol === '=' ? 'in' : 'not in', args };
  if (kind === 'AEXPR_OP_ANY' && symbol === '=' && args[0] && args[1]) {
    const array = withoutCasts(args[1]);
    if (array.kind === 'call' && array.name === 'array') {
      return {
        kind: 'operator',
        name: 'in',
        args: [args[0], ...array.args],
        ...(array !== args[1] && { irregular: true }),
      };
    }
  }
  const plain = /^AEXPR_(OP|LIKE|ILIKE|BETWEEN|NOT_BETWEEN)$/.test(kind ?? '');
  return { kind: 'operator', name: plain ? symbol : `${kind ?? ''} ${symbol}`, args };
}

function readOther(node: Node): Expression {
  const [type, body] = Object.entries(node)[0] as [string, Record<string, unknown>];
  const details: string[] = [];
  const args: Expression[] = [];
  for (const [field, value] of Object.entries(body)) {
    if (typeof value !== 'object') {
      if (!/location|list_(start|end)/.test(field)) details.push(String(value));
    } else {
      const children = (Array.isArray(value) ? value : [value]) as Node[];
      args.push(
        ...children
          .filter((child) => /^[A-Z]/.test(Object.keys(child)[0] ?? ''))
          .map(readExpression),
      );
    }
  }
  return { kind: 'other', name: [type, ...details].join(' '), args };
}

export function readExpression(node: Node): Expression {
  const all = (list: (Node | undefined)[] | undefined) =>
    (list ?? []).flatMap((item) => (item ? [readExpression(item)] : []));
  const keyword = (value: string | undefined) => (value ?? '').toLowerCase().replaceAll('_', ' ');
  if ('A_Const' in node) {
    const value = readConstant(node.A_Const);
    if (typeof value !== 'string' || node.A_Const.sval) return { kind: 'constant', value };
    return { kind: 'constant', value, type: node.A_Const.fval ? 'numeric' : 'bit' };
  }
  if ('ColumnRef' in node) {
    const parts = node.ColumnRef.fields?.map((field) => unwrap(field, 'String')?.sval ?? '*');
    const [name = '*', table] = parts?.reverse() ?? [];
    return table === undefined ? { kind: 'column', name } : { kind: 'column', name, table };
  }
  if ('TypeCast' in node && node.TypeCast.arg) {
    const { arg, typeName } = node.TypeCast;
    return { kind: 'cast', type: readType(typeName), args: [readExpression(arg)] };
  }
  if ('FuncCall' in node) {
    const { funcname, args, func_variadic: spreads, agg_within_group: isOrdered } = node.FuncCall;
    const { schema = 'pg_catalog', name } = readName(funcname);
    const call: Expression = { kind: 'call', name, args: all(args) };
    if (schema !== 'pg_catalog') call.schema = schema;
    if (spreads ?? isOrdered ?? args?.some((arg) => 'NamedArgExpr' in arg)) call.irregular = true;
    return call;
  }
  if ('A_Expr' in node) return readOperator(node.A_Expr);
  if ('BoolExpr' in node) {
    const { boolop, args } = node.BoolExpr;
    return { kind: 'operator', name: keyword(boolop).replace(' expr', ''), args: all(args) };
  }
  if ('NullTest' in node) {
    const { nulltesttype, arg } = node.NullTest;
    return { kind: 'operator', name: keyword(nulltesttype), args: all([arg]) };
  }
  if ('BooleanTest' in node) {
    const { booltesttype, arg } = node.BooleanTest;
    return { kind: 'operator', name: keyword(booltesttype), args: all([arg]) };
  }
  if ('CoalesceExpr' in node) {
    return { kind: 'call', name: 'coalesce', args: all(node.CoalesceExpr.args) };
  }
  if ('MinMaxExpr' in node) {
    const { op, args } = node.MinMaxExpr;
    return { kind: 'call', name: op === 'IS_LEAST' ? 'least' : 'greatest', args: all(args) };
  }
  if ('A_ArrayExpr' in node) {
    return { kind: 'call', name: 'array', args: all(node.A_ArrayExpr.elements) };
  }
  if ('SQLValueFunction' in node) {
    const name = (node.SQLValueFunction.op ?? '').replace(/^SVFOP_|_N$/g, '').toLowerCase();
    return { kind: 'call', name, args: [] };
  }
  // A subquery's columns are not those of the table at hand.
  if ('SubLink' in node) return { kind: 'other', name: 'SubLink', args: [] };
  return readOther(node);
}
