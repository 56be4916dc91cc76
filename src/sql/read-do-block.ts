import { UNKNOWN, type Loop, type Origin } from '../source/sql-text';
import { BlockValues, parseBlockExpression } from './block-values';
import { effectsOfCode } from './effects';
import { bareConstant } from './expression';
import { guarded } from './guards';
import type { Expression, Operation, Statement } from './operations';
import type { Filled } from './placeholders';
import { compilePlpgsql } from './plpgsql';
import { readCondition } from './read-condition';
import { readExpression } from './read-nodes';
import type { StatementText } from './statement-text';
import { unreadable } from './unreadable';

/** The fields of PL/pgSQL's tree that are used; libpg-query has no types for it. */
interface BlockNode {
  body?: Wrapped[];
  stmts?: Wrapped[];
  then_body?: Wrapped[];
  else_body?: Wrapped[];
  else_stmts?: Wrapped[];
  elsif_list?: Wrapped[];
  case_when_list?: Wrapped[];
  datums?: Wrapped[];
  action?: Wrapped;
  exceptions?: Wrapped;
  exc_list?: Wrapped[];
  conditions?: Wrapped[];
  condname?: string;
  var?: Wrapped;
  target?: Wrapped;
  cond?: Wrapped;
  expr?: Wrapped;
  sqlstmt?: Wrapped;
  lower?: Wrapped;
  upper?: Wrapped;
  step?: Wrapped;
  default_val?: Wrapped;
  query?: Wrapped | string;
  fields?: { name: string }[];
  refname?: string;
  varno?: number;
}
type Wrapped = Record<string, BlockNode>;

const MAX_ITERATIONS = 1_000;

function inside(wrapped: Wrapped | undefined): BlockNode {
  return Object.values(wrapped ?? {})[0] ?? {};
}

function sqlIn(wrapped: Wrapped | string | undefined): string {
  const query = typeof wrapped === 'string' ? wrapped : inside(wrapped).query;
  return typeof query === 'string' ? query : '';
}

function expressionOf(text: string): Expression | undefined {
  const node = parseBlockExpression(text);
  return node && readExpression(node);
}

function variablesIn(target: Wrapped | undefined): string[] {
  const { fields, refname = '' } = inside(target);
  return fields?.map(({ name }) => name) ?? [refname];
}

/** Flattens a DO block: loops over constants are unrolled, other loops count as run once. */
class BlockReader {
  readonly #values = new BlockValues();
  /** Where each statement stands in the block's text. The tree gives only lines. */
  readonly #offsets = new Map<BlockNode, number>();
  #searchFrom = 0;
  #iterations = 0;
  #openLoop: Loop | undefined;

  constructor(
    readonly source: StatementText,
    readonly variables: string[],
    readonly readSql: (sql: Filled) => Statement[],
  ) {}

  declare(variable: BlockNode): void {
    const { refname = '', default_val: value } = variable;
    if (value) this.#values.set(refname, expressionOf(sqlIn(value)));
  }

  statements(list: Wrapped[] | undefined): Statement[] {
    return (list ?? [])
      .flatMap((wrapped) =>
        this.#statement(
          (Object.keys(wrapped)[0] ?? '').replace('PLpgSQL_stmt_', ''),
          inside(wrapped),
        ),
      )
      .map((statement) => ({ loop: this.#openLoop, ...statement }));
  }

  #statement(type: string, node: BlockNode): Statement[] {
    switch (type) {
      case 'execsql':
      case 'perform':
      case 'call':
        this.#forget(node.target);
        return this.#sql(node, sqlIn(node.sqlstmt ?? node.expr));
      case 'dynexecute':
        return this.#execute(node);
      case 'assign':
        this.#assign(node);
        return [];
      case 'if':
        return this.#branch(node, node.elsif_list ?? [], node.else_body);
      case 'case': {
        const [first, ...rest] = node.case_when_list ?? [];
        return this.#branch(inside(first), rest, node.else_stmts);
      }
      case 'block':
        return this.#block(node);
      case 'return':
      case 'commit':
        return [{ operations: [{ kind: type }], origin: this.source.origin }];
      default:
        return node.body ? this.#loop(type, node) : [];
    }
  }

  /** Exception handlers run only when something fails, which a working history doesn't. */
  #block({ body, exceptions }: BlockNode): Statement[] {
    const statements = this.statements(body);
    const handlers = inside(exceptions).exc_list?.map(inside);
    if (!handlers) return statements;
    const caught = handlers.flatMap(({ conditions = [] }) => conditions.map(inside));
    const isNarrow = caught.every(({ condname }) => condname?.startsWith('duplicate_'));
    if (!/execsql|dynexecute|perform/.test(JSON.stringify(handlers))) {
      return guarded(statements, isNarrow && statements.length === 1 ? 'duplicates' : 'uncertain');
    }
    const { text, origin } = this.source;
    const effects = [effectsOfCode(text) ?? { groups: [] }];
    return guarded([...statements, { operations: [], effects, origin }], 'uncertain');
  }

  #forget(target: Wrapped | undefined): void {
    for (const name of variablesIn(target)) this.#values.set(name, undefined);
  }

  #find(node: BlockNode, text: string): number {
    const offset = this.#offsets.get(node) ?? this.source.text.indexOf(text, this.#searchFrom);
    this.#offsets.set(node, offset);
    if (offset >= 0) this.#searchFrom = offset + text.length;
    return offset;
  }

  #originOf(node: BlockNode, text: string): Origin {
    const offset = this.#find(node, text);
    const origin =
      offset < 0 ? this.source.origin : this.source.locate(offset, offset + text.length);
    return { ...origin, verbatim: false };
  }

  #sql(node: BlockNode, text: string): Statement[] {
    const offset = this.#find(node, text);
    // PERFORM comes back as SELECT, and INTO is blanked out, so not every text is found as written.
    const whole = offset < 0 ? this.#originOf({}, text.replace(/^SELECT /, '')) : undefined;
    return this.readSql({
      text,
      locate: (start, end) => whole ?? this.source.locate(offset + start, offset + end),
    });
  }

  #execute(node: BlockNode): Statement[] {
    const written = sqlIn(node.query);
    const expression = expressionOf(written);
    const origin = this.#originOf(node, written);
    const text = expression ? this.#values.textOf(expression) : UNKNOWN;
    this.#forget(node.target);
    return this.readSql({ text, locate: () => origin });
  }

  #assign({ expr, varno = 0 }: BlockNode): void {
    const value = /^\s*[\w"]+\s*:?=(.*)$/s.exec(sqlIn(expr))?.[1];
    this.#values.set(this.variables[varno] ?? '', value ? expressionOf(value) : undefined);
  }

  #branch(first: BlockNode, others: Wrapped[], otherwise: Wrapped[] | undefined): Statement[] {
    const test = sqlIn(first.cond ?? first.expr);
    const origin = this.#originOf(first, test);
    const [next, ...rest] = others;
    const operation: Operation = {
      kind: 'if',
      condition: readCondition(parseBlockExpression(test), this.#values.substitute),
      then: this.#values.tentatively(() => this.statements(first.then_body ?? first.stmts)),
      else: this.#values.tentatively(() =>
        next ? this.#branch(inside(next), rest, otherwise) : this.statements(otherwise),
      ),
    };
    return [{ operations: [operation], origin }];
  }

  #rows(type: string, node: BlockNode): { fields: string[]; rows: Expression[][] } | undefined {
    if (type === 'fors') {
      const result = this.#values.rowsOf(sqlIn(node.query));
      const { fields } = inside(node.var);
      return result && fields ? { ...result, fields: variablesIn(node.var) } : result;
    }
    if (type === 'foreach_a') {
      const array = expressionOf(sqlIn(node.expr));
      const rows = array && this.#values.elementsOf(array)?.map((element) => [element]);
      return rows && { fields: [this.variables[node.varno ?? 0] ?? ''], rows };
    }
    if (type !== 'fori' || node.step) return undefined;
    const [from, to] = [node.lower, node.upper].map((bound) => {
      const expression = expressionOf(sqlIn(bound));
      return bareConstant(expression && this.#values.substitute(expression));
    });
    if (typeof from !== 'number' || typeof to !== 'number' || to - from > MAX_ITERATIONS)
      return undefined;
    const rows = Array.from({ length: Math.max(0, to - from + 1) }, (_, step): Expression[] => [
      { kind: 'constant', value: from + step },
    ]);
    return { fields: variablesIn(node.var), rows };
  }

  #turns(loop: Omit<Loop, 'outer'>, read: () => Statement[]): Statement[] {
    const outer = this.#openLoop;
    this.#openLoop = { ...loop, outer };
    const statements = read();
    this.#openLoop = outer;
    return statements;
  }

  #loop(type: string, node: BlockNode): Statement[] {
    const overItems = /^(fors|forc|dynfors|foreach_a)$/.test(type);
    const known = this.#rows(type, node);
    if (!known || (this.#iterations += known.rows.length) > MAX_ITERATIONS) {
      this.#forget(node.var);
      for (const field of known?.fields ?? []) this.#values.set(field, undefined);
      const query = type === 'fors' && !known ? this.#sql(node, sqlIn(node.query)) : [];
      const body = this.#turns({ turns: Infinity, overItems }, () =>
        this.#values.tentatively(() => this.statements(node.body)),
      );
      return query.concat(guarded(body, 'uncertain'));
    }
    const statements = this.#turns({ turns: known.rows.length, overItems }, () =>
      known.rows.flatMap((row) => {
        known.fields.forEach((field, at) => this.#values.set(field, row[at]));
        return this.statements(node.body);
      }),
    );
    for (const field of known.fields) this.#values.set(field, undefined);
    const mayStop = JSON.stringify(node.body).includes('PLpgSQL_stmt_exit');
    return mayStop ? guarded(statements, 'uncertain') : statements;
  }
}

export function readDoBlock(
  source: StatementText,
  readSql: (sql: Filled) => Statement[],
): Operation[] {
  const parsed = compilePlpgsql(source.text);
  const tree = 'tree' in parsed ? (parsed.tree as { plpgsql_funcs?: Wrapped[] }) : {};
  const { datums = [], action } = inside(tree.plpgsql_funcs?.[0]);
  if (!action) {
    const reason =
      'error' in parsed
        ? `the DO block doesn't parse: ${parsed.error}`
        : "the DO block isn't PL/pgSQL";
    return [unreadable(reason, source.text.replaceAll(/['$]/g, ' '))];
  }
  const variables = datums.map(inside);
  const reader = new BlockReader(
    source,
    variables.map(({ refname = '' }) => refname),
    readSql,
  );
  for (const variable of variables) reader.declare(variable);
  return [{ kind: 'block', body: reader.statements([action]) }];
}
