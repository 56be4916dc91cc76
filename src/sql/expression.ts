import type { Expression } from './operations';

export function* walk(expression: Expression): Generator<Expression> {
  yield expression;
  if ('args' in expression) for (const arg of expression.args) yield* walk(arg);
}

export function columnsIn(expression: Expression): string[] {
  const names = new Set<string>();
  for (const part of walk(expression)) if (part.kind === 'column') names.add(part.name);
  return [...names];
}

export function functionsIn(expression: Expression): string[] {
  return [...walk(expression)].flatMap((part) => (part.kind === 'call' ? [part.name] : []));
}

/** The terms of `a AND b AND c`. */
export function conjuncts(expression: Expression): Expression[] {
  return isOperator(expression, 'and') ? expression.args.flatMap(conjuncts) : [expression];
}

export function isOperator(
  expression: Expression,
  name: string,
): expression is Expression & { kind: 'operator'; args: Expression[] } {
  return expression.kind === 'operator' && expression.name === name;
}

export function withoutCasts(expression: Expression): Expression {
  return expression.kind === 'cast' ? withoutCasts(expression.args[0]) : expression;
}

/** The column that the expression is, casts aside. */
export function bareColumn(expression: Expression | undefined): string | undefined {
  const inner = expression && withoutCasts(expression);
  return inner?.kind === 'column' ? inner.name : undefined;
}

/** The constant that the expression is, casts aside. */
export function bareConstant(expression: Expression | undefined) {
  const inner = expression && withoutCasts(expression);
  return inner?.kind === 'constant' ? inner.value : undefined;
}

/** The column in `column IS NOT NULL`. */
export function notNullColumn(expression: Expression): string | undefined {
  const [arg] = isOperator(expression, 'is not null') ? expression.args : [];
  return arg?.kind === 'column' ? arg.name : undefined;
}

/** The column and its values in `c = 1`, `c IN (1, 2)`, `c = ANY (ARRAY[1, 2])` or an OR of them. */
export function allowedValues(
  expression: Expression,
): { column: string; values: string[] } | undefined {
  if (isOperator(expression, 'or')) {
    const parts = expression.args.filter((arg) => !isOperator(arg, 'is null')).map(allowedValues);
    const column = parts[0]?.column;
    if (column === undefined || parts.some((part) => part?.column !== column)) return undefined;
    return { column, values: parts.flatMap((part) => part?.values ?? []) };
  }
  if (!isOperator(expression, 'in') && !isOperator(expression, '=')) return undefined;
  const [left, ...right] = expression.args;
  const column = bareColumn(left);
  const values = right.map(bareConstant);
  if (column === undefined || values.includes(undefined)) return undefined;
  return { column, values: values.filter((value) => value !== null).map(String) };
}

export function renameColumn(expression: Expression, from: string, to: string): Expression {
  if (expression.kind === 'constant') return expression;
  if (expression.kind === 'column') {
    return expression.name === from ? { kind: 'column', name: to } : expression;
  }
  const args = expression.args.map((arg) => renameColumn(arg, from, to));
  return { ...expression, args } as Expression;
}

/** Text for a message, and for telling whether two expressions are the same. It isn't valid SQL. */
export function describeExpression(expression: Expression): string {
  if (expression.kind === 'column') return expression.name;
  if (expression.kind === 'constant') {
    const { value } = expression;
    return typeof value === 'string' ? `'${value.replaceAll("'", "''")}'` : String(value);
  }
  const nested = (arg: Expression) =>
    arg.kind === 'operator' ? `(${describeExpression(arg)})` : describeExpression(arg);
  if (expression.kind === 'cast') {
    const { name, modifiers, array } = expression.type;
    const size = modifiers.length > 0 ? `(${modifiers.join(',')})` : '';
    return `${nested(expression.args[0])}::${name}${size}${array ? '[]' : ''}`;
  }
  const { kind, name, args } = expression;
  if (kind !== 'operator') return `${name}(${args.map(describeExpression).join(', ')})`;
  const [first = '', ...rest] = args.map(nested);
  if (rest.length === 0) return name.startsWith('is ') ? `${first} ${name}` : `${name} ${first}`;
  if (/\b(in|between)$/.test(name)) return `${first} ${name} (${rest.join(', ')})`;
  return [first, ...rest].join(` ${name} `);
}

/** Whether the planner may fold a part away, as it does with an operator or a call that is given NULL. */
export function mayFoldToNull(expression: Expression): boolean {
  const isNull = (part: Expression | undefined) => bareConstant(part) === null;
  return [...walk(expression)].some((part) =>
    part.kind === 'other'
      ? part.name.startsWith('CaseWhen') && isNull(part.args[0])
      : part.kind !== 'cast' &&
        'args' in part &&
        !/^(concat|coalesce)/.test(part.name) &&
        part.args.some(isNull),
  );
}
