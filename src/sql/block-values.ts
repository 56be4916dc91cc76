import type { Node } from 'libpg-query';
import { UNKNOWN } from '../source/sql-text';
import { withoutCasts } from './expression';
import type { Expression } from './operations';
import { parseStatement } from './postgres-parser';
import { quoteIdentifier, quoteLiteral } from './quote';
import { findNodes, nodesOf, readExpression, readStrings, unwrap } from './read-nodes';

const MAX_TEXT_LENGTH = 100_000;

/** PL/pgSQL keeps an expression as the text that it would put after SELECT. */
export function parseBlockExpression(text: string): Node | undefined {
  const parsed = parseStatement(`SELECT ${text}`);
  const select = 'node' in parsed ? unwrap(parsed.node, 'SelectStmt') : undefined;
  return nodesOf(select?.targetList, 'ResTarget')[0]?.val;
}

function format(template: string, args: string[]): string {
  let next = 0;
  return template.replace(
    /%(?:(\d+)\$)?([sIL%])/g,
    (_, position: string | undefined, type: string) => {
      if (type === '%') return '%';
      if (position) next = Number(position) - 1;
      const value = args[next++] ?? UNKNOWN;
      return type === 'I' ? quoteIdentifier(value) : type === 'L' ? quoteLiteral(value) : value;
    },
  );
}

/** The variables of a DO block whose values follow from constants. A record's fields count as such. */
export class BlockValues {
  #values = new Map<string, Expression>();

  set(name: string, value: Expression | undefined): void {
    const known = value && withoutCasts(this.substitute(value));
    if (!known) this.#values.delete(name);
    else if (known.kind === 'constant' || this.elementsOf(known)) this.#values.set(name, known);
    else this.#values.set(name, { kind: 'constant', value: this.textOf(known) });
  }

  /** Runs code that may or may not be reached: what it changes is unknown afterwards. */
  tentatively<Result>(run: () => Result): Result {
    const before = new Map(this.#values);
    const result = run();
    this.#values = new Map([...before].filter(([name, value]) => this.#values.get(name) === value));
    return result;
  }

  readonly substitute = (expression: Expression): Expression => {
    if (expression.kind === 'column') return this.#values.get(expression.name) ?? expression;
    if (expression.kind === 'constant') return expression;
    return { ...expression, args: expression.args.map(this.substitute) } as Expression;
  };

  elementsOf(expression: Expression): Expression[] | undefined {
    const value = withoutCasts(this.substitute(expression));
    return value.kind === 'call' && value.name === 'array' ? value.args : undefined;
  }

  /** The text that an expression comes to, with UNKNOWN for the parts that only the server knows. */
  textOf(expression: Expression): string {
    const text = this.#textOf(withoutCasts(this.substitute(expression)));
    return text.length > MAX_TEXT_LENGTH ? UNKNOWN : text;
  }

  #textOf(value: Expression): string {
    if (value.kind === 'constant') return String(value.value ?? '');
    if (value.kind !== 'call' && value.kind !== 'operator') return UNKNOWN;
    const args = value.args.map((arg) => this.textOf(arg));
    const [first = UNKNOWN, ...rest] = args;
    switch (value.name) {
      case '||':
      case 'concat':
        return args.join('');
      case 'format':
        return format(first, rest);
      case 'quote_ident':
        return quoteIdentifier(first);
      case 'quote_literal':
        return quoteLiteral(first);
      case 'lower':
        return first.toLowerCase();
      default:
        return UNKNOWN;
    }
  }

  /** The rows of a query over VALUES or `unnest(ARRAY[…])`, with the names of their fields. */
  rowsOf(query: string): { fields: string[]; rows: Expression[][] } | undefined {
    const parsed = parseStatement(query);
    const select = 'node' in parsed ? unwrap(parsed.node, 'SelectStmt') : undefined;
    if (!select || select.whereClause || findNodes(select, 'RangeVar').length > 0) return undefined;
    const [from, ...joined] = select.fromClause ?? [];
    if (joined.length > 0) return undefined;
    const { alias } = unwrap(from, 'RangeSubselect') ?? unwrap(from, 'RangeFunction') ?? {};
    const target = nodesOf(select.targetList, 'ResTarget')[0]?.name;
    const fields = alias?.colnames
      ? readStrings(alias.colnames)
      : [target ?? alias?.aliasname ?? 'unnest'];
    const lists = findNodes(parsed, 'SelectStmt').find((inner) => inner.valuesLists)?.valuesLists;
    if (lists) {
      return {
        fields,
        rows: nodesOf(lists, 'List').map(({ items = [] }) => items.map(readExpression)),
      };
    }
    const [call, ...others] = findNodes(select, 'FuncCall');
    const unnested = others.length === 0 && readStrings(call?.funcname).at(-1) === 'unnest';
    const elements = unnested && call?.args?.[0] && this.elementsOf(readExpression(call.args[0]));
    return elements ? { fields, rows: elements.map((element) => [element]) } : undefined;
  }
}
