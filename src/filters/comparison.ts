/** Recognises the conditions that an index could answer. */
import { columnsIn, type Catalog } from '../catalog';
import { isOperator, walk, withoutCasts } from '../sql/expression';
import type { Expression } from '../sql/operations';
import { isVolatileBuiltIn } from '../sql/volatility';
import { FOREIGN, INTERPOLATED, PARAMETER } from './scan';

/** Some of a table's columns, perhaps inside functions, against values. */
export interface Comparison {
  /** `prefix` is LIKE anchored at the start; `infix` is any other pattern; `search` is `@@`. */
  kind: 'equal' | 'range' | 'prefix' | 'infix' | 'search';
  subject: Expression;
  values: Expression[];
}

const KINDS = new Map<string, Comparison['kind']>([
  ['=', 'equal'],
  ['in', 'equal'],
  ['<', 'range'],
  ['<=', 'range'],
  ['>', 'range'],
  ['>=', 'range'],
  ['between', 'range'],
  ['@@', 'search'],
]);
const COMMUTING = new Set(['=', '<', '<=', '>', '>=', '@@']);

/** Whether it is the same for every row, as the key of an index scan has to be. */
function isValue(catalog: Catalog, expression: Expression): boolean {
  return [...walk(expression)].every((part) => {
    if (part.kind === 'column' || part === FOREIGN) return false;
    // The parser reads `a = 1 IS TRUE` as `a = (1 IS TRUE)`.
    if (part.kind === 'operator') return !part.name.startsWith('is ');
    if (part.kind !== 'call') return true;
    const { name } = part;
    return name !== 'all' && !isVolatileBuiltIn(name) && !catalog.function(name)?.volatile;
  });
}

/** The text that a pattern is known to start with. */
function startOf(pattern: Expression): string {
  const bare = withoutCasts(pattern);
  if (bare.kind === 'constant') return String(bare.value);
  const isJoined = isOperator(bare, '||') || ('name' in bare && bare.name === 'concat');
  const [first] = isJoined && 'args' in bare ? bare.args : [];
  return first ? startOf(first) : '';
}

function patternKind(operator: string, pattern: Expression): Comparison['kind'] | undefined {
  const start = startOf(pattern);
  const isWhole = withoutCasts(pattern).kind === 'constant';
  if (isWhole && /^[%_]*$/.test(start)) return undefined;
  if (/^[%_]/.test(start)) return 'infix';
  // A B-tree can serve ILIKE up to the first letter.
  if (operator === '~~*') return /^(\p{L}|$)/u.test(start) ? 'infix' : undefined;
  if (start === '') return undefined;
  return isWhole && !/[%_]/.test(start) ? 'equal' : 'prefix';
}

export function comparisonIn(catalog: Catalog, expression: Expression): Comparison | undefined {
  if (expression.kind !== 'operator') return undefined;
  const { name, args } = expression;
  const isFlipped = COMMUTING.has(name) && args[0] && columnsIn(args[0]).length === 0;
  const [subject, ...values] = isFlipped ? args.toReversed() : args;
  if (!subject || !values[0] || columnsIn(subject).length === 0) return undefined;
  // An index can't look for a value among the elements of `ANY (column)`.
  if (subject.kind === 'call' && /^(any|some|all)$/.test(subject.name)) return undefined;
  if (!values.every((value) => isValue(catalog, value))) return undefined;
  const kind = name.startsWith('~~') ? patternKind(name, values[0]) : KINDS.get(name);
  return kind && { kind, subject, values };
}

export function takesParameter({ values }: Comparison): boolean {
  const parts = values.flatMap((value) => [...walk(value)]);
  return parts.includes(PARAMETER) || parts.includes(INTERPOLATED);
}
