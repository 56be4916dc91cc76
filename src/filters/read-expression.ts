/** A query's expressions in the form that index definitions have, so that the two can be compared. */
import type * as Ast from 'pgsql-ast-parser';
import { UNKNOWN } from '../source/sql-text';
import type { Expression } from '../sql/operations';
import { childrenOf, descendantsOf, unescaped, wasQuestionMark, type Node } from './parse-query';
import { FOREIGN, INTERPOLATED, PARAMETER } from './scan';

/** The server's own names for operators that the parser spells otherwise. */
const OPERATORS = new Map([
  ['!=', '<>'],
  ['LIKE', '~~'],
  ['ILIKE', '~~*'],
  ['NOT LIKE', '!~~'],
  ['NOT ILIKE', '!~~*'],
]);

const operator = (name: string, args: Expression[]): Expression => ({
  kind: 'operator',
  name: OPERATORS.get(name) ?? name.toLowerCase(),
  args,
});

/** Of a string with an interpolation, only what stands before it is known. */
function readString(text: string): Expression {
  const [value = '', ...rest] = text.split(UNKNOWN);
  if (rest.length === 0) return { kind: 'constant', value };
  return value === '' ? PARAMETER : operator('||', [{ kind: 'constant', value }, PARAMETER]);
}

/** `ownColumn` names the column of the scanned table that a reference stands for, if any. */
export function readExpression(
  sql: string,
  root: Node,
  ownColumn: (reference: Ast.ExprRef) => string | undefined,
): Expression {
  function read(node: Node): Expression {
    switch (node.type) {
      case 'ref': {
        if (`${node.table?.name}.${node.name}`.includes(UNKNOWN)) return INTERPOLATED;
        const name = ownColumn(node);
        return name === undefined ? FOREIGN : { kind: 'column', name };
      }
      case 'parameter':
        return PARAMETER;
      case 'integer':
        return wasQuestionMark(sql, node) ? PARAMETER : { kind: 'constant', value: node.value };
      case 'numeric':
      case 'boolean':
        return { kind: 'constant', value: node.value };
      case 'null':
        return { kind: 'constant', value: null };
      case 'string':
        return readString(node.value);
      case 'cast': {
        const { to, operand } = node;
        const type =
          to.kind === 'array'
            ? { name: '', modifiers: [], array: true }
            : { name: to.name, modifiers: to.config ?? [], array: false };
        return { kind: 'cast', type, args: [read(operand)] };
      }
      case 'call':
        return { kind: 'call', name: unescaped(node.function.name), args: node.args.map(read) };
      case 'extract':
        return { kind: 'call', name: 'extract', args: [read(node.from)] };
      case 'member': {
        const { op, operand, member } = node;
        const key: Expression =
          typeof member === 'string' ? readString(member) : { kind: 'constant', value: member };
        return operator(op, [read(operand), key]);
      }
      case 'unary':
        return operator(node.op, [read(node.operand)]);
      case 'binary': {
        const { op, left, right } = node;
        const values = op.endsWith('IN') && right.type === 'list' ? right.expressions : [right];
        return operator(op, [left, ...values].map(read));
      }
      case 'ternary':
        return operator(node.op, [node.value, node.lo, node.hi].map(read));
      case 'select':
      case 'union':
      case 'union all':
      case 'with':
      case 'with recursive': {
        const references = descendantsOf(node).filter(({ type }) => type === 'ref');
        return { kind: 'other', name: 'subquery', args: [FOREIGN, ...references.map(read)] };
      }
      default:
        return { kind: 'other', name: node.type, args: childrenOf(node).map(read) };
    }
  }
  return read(root);
}
