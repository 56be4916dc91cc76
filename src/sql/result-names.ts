/** The names that the server gives result columns, as in FigureColname. */
import type { Node } from 'libpg-query';
import { nodesOf, readStrings, unwrap } from './read-nodes';

const NAMELESS = '?column?';
const FIXED: Record<string, string> = {
  CoalesceExpr: 'coalesce',
  A_ArrayExpr: 'array',
  RowExpr: 'row',
  GroupingFunc: 'grouping',
};

/** A weak name gives way to that of a cast around it. Undefined for syntax that isn't followed. */
function figure(node: Node | undefined): { name: string; isWeak?: boolean } | undefined {
  const [type = 'A_Const'] = Object.keys(node ?? {});
  const strong = (name: string | undefined) => (name === undefined ? undefined : { name });
  if (!node || /^(A_Const|ParamRef|BoolExpr|NullTest|BooleanTest)$/.test(type))
    return { name: NAMELESS, isWeak: true };
  if ('A_Expr' in node)
    return node.A_Expr.kind === 'AEXPR_NULLIF' ? strong('nullif') : figure(undefined);
  if ('ColumnRef' in node) return strong(readStrings(node.ColumnRef.fields).at(-1));
  if ('FuncCall' in node) return strong(readStrings(node.FuncCall.funcname).at(-1));
  if ('CollateClause' in node) return figure(node.CollateClause.arg);
  if ('MinMaxExpr' in node) return strong(node.MinMaxExpr.op === 'IS_LEAST' ? 'least' : 'greatest');
  if ('SQLValueFunction' in node)
    return strong(node.SQLValueFunction.op?.replace(/^SVFOP_|_N$/g, '').toLowerCase());
  if ('A_Indirection' in node)
    return (
      strong(readStrings(node.A_Indirection.indirection).at(-1)) ?? figure(node.A_Indirection.arg)
    );
  if ('TypeCast' in node || 'CaseExpr' in node) {
    const cast = unwrap(node, 'TypeCast');
    const inner = figure(cast?.arg ?? unwrap(node, 'CaseExpr')?.defresult);
    return inner?.isWeak
      ? { name: readStrings(cast?.typeName?.names).at(-1) ?? 'case', isWeak: true }
      : inner;
  }
  if (!('SubLink' in node)) return strong(FIXED[type]);
  const { subLinkType: kind = '', subselect } = node.SubLink;
  if (/^(EXISTS|ARRAY)_/.test(kind)) return strong(kind.replace(/_.*/, '').toLowerCase());
  if (kind !== 'EXPR_SUBLINK') return figure(undefined);
  const [target] = nodesOf(unwrap(subselect, 'SelectStmt')?.targetList, 'ResTarget');
  return target && !expands(target.val) ? strong(target.name ?? resultName(target.val)) : undefined;
}

export const resultName = (node: Node | undefined): string | undefined => figure(node)?.name;

/** Whether a result column ends in `*`, and so stands for several. */
export function expands(node: Node | undefined): boolean {
  const parts = unwrap(node, 'ColumnRef')?.fields ?? unwrap(node, 'A_Indirection')?.indirection;
  return parts?.some((part) => 'A_Star' in part) ?? false;
}
