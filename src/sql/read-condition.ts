import type { Node, SelectStmt } from 'libpg-query';
import { UNKNOWN } from '../source/sql-text';
import { allowedValues, bareConstant, conjuncts, isOperator } from './expression';
import { splitQualifiedName } from './lexer';
import type { Condition, Expression } from './operations';
import { findNodes, readExpression, readStrings, toName, unwrap } from './read-nodes';

/** Puts the known values of a block's variables into an expression. */
type Substitute = (expression: Expression) => Expression;

function readExists(select: SelectStmt | undefined, substitute: Substitute): Condition {
  const [first, ...joined] = findNodes(select?.fromClause, 'RangeVar');
  if (!select || !first?.relname) return { kind: 'unknown' };
  // An index is invalid only after a failure, which the history can't know of.
  const columns = findNodes(select, 'ColumnRef').flatMap(({ fields }) => readStrings(fields));
  if (columns.includes('indisvalid')) return { kind: 'unknown' };
  const where: Record<string, string[]> = {};
  const terms = select.whereClause ? conjuncts(substitute(readExpression(select.whereClause))) : [];
  let exact = joined.length === 0;
  for (const term of terms) {
    const allowed = allowedValues(term);
    if (allowed && !allowed.values.some((value) => value.includes(UNKNOWN))) {
      where[allowed.column] = allowed.values;
    } else {
      exact = false;
    }
  }
  const view =
    first.schemaname === 'information_schema'
      ? `information_schema.${first.relname}`
      : first.relname;
  return { kind: 'exists', view, where, exact };
}

/** `to_regclass('name') IS [NOT] NULL` */
function readRegclassTest(test: Expression): Condition | undefined {
  const missing = isOperator(test, 'is null');
  const [call] = missing || isOperator(test, 'is not null') ? test.args : [];
  const text = call?.kind === 'call' && call.name === 'to_regclass' && bareConstant(call.args[0]);
  if (typeof text !== 'string' || text.includes(UNKNOWN)) return undefined;
  const { schema, name } = toName(splitQualifiedName(text));
  const where = { relname: [name], ...(schema && { nspname: [schema] }) };
  const exists: Condition = { kind: 'exists', view: 'pg_class', where, exact: true };
  return missing ? { kind: 'not', terms: [exists] } : exists;
}

/** Reads the test of an IF as far as it asks the system catalogs whether something exists. */
export function readCondition(node: Node | undefined, substitute: Substitute): Condition {
  if (!node) return { kind: 'unknown' };
  if ('BoolExpr' in node) {
    const { boolop, args = [] } = node.BoolExpr;
    const kind = boolop === 'NOT_EXPR' ? 'not' : boolop === 'AND_EXPR' ? 'and' : 'or';
    return { kind, terms: args.map((arg) => readCondition(arg, substitute)) };
  }
  if ('SubLink' in node && node.SubLink.subLinkType === 'EXISTS_SUBLINK') {
    return readExists(unwrap(node.SubLink.subselect, 'SelectStmt'), substitute);
  }
  const expression = substitute(readExpression(node));
  const value = bareConstant(expression);
  if (typeof value === 'boolean') return { kind: 'known', value };
  return readRegclassTest(expression) ?? { kind: 'unknown' };
}
