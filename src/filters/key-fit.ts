/** Whether one key of an index can answer one comparison. */
import {
  columnNamed,
  columnsIn,
  isBtreeOrHash,
  isBuiltIn,
  type Index,
  type Table,
} from '../catalog';
import { describeExpression } from '../sql/expression';
import type { Expression, IndexElement } from '../sql/operations';
import type { Comparison } from './comparison';

export type Misfit = 'function' | 'method' | 'operatorClass' | 'collation';

/** Functions and operators that both parsers read alike, and that the planner doesn't rewrite. */
const LITERAL_FUNCTIONS = new Set(
  'lower upper md5 abs length left right replace coalesce to_tsvector || -> ->>'.split(' '),
);
const BYTEWISE_COLLATIONS = new Set(['C', 'POSIX', 'ucs_basic', 'pg_c_utf8', 'pg_unicode_fast']);

/** Without the casts that change nothing, which a dumped schema is full of. */
export function simplified(table: Table, expression: Expression): Expression {
  if (!('args' in expression)) return expression;
  if (expression.kind !== 'cast')
    return { ...expression, args: expression.args.map((arg) => simplified(table, arg)) };
  const inner = simplified(table, expression.args[0]);
  const { name, modifiers, array } = expression.type;
  const from = inner.kind === 'column' ? columnNamed(table, inner.name)?.type : undefined;
  const isText = inner.kind !== 'column' || isBuiltIn(from, 'text', 'varchar');
  const isFree =
    modifiers.length === 0 &&
    !array &&
    (from?.name === name || (isText && /^(text|varchar|character varying)$/.test(name)));
  return isFree || inner.kind === 'constant' ? inner : { ...expression, args: [inner] };
}

/** Whether it equals another such expression only when the two are written alike. */
export function isLiteral(expression: Expression): boolean {
  if (!('args' in expression)) return true;
  if (expression.kind !== 'call' && expression.kind !== 'operator') return false;
  return LITERAL_FUNCTIONS.has(expression.name) && expression.args.every(isLiteral);
}

/** A date or text that is made from one column, which could be compared itself instead. */
export function convertedColumn(table: Table, subject: Expression): string | undefined {
  const [inner] = 'args' in subject ? subject.args.filter(({ kind }) => kind !== 'constant') : [];
  if (inner?.kind !== 'column' || columnsIn(subject).length > 1) return undefined;
  const { type } = columnNamed(table, inner.name) ?? {};
  const name = subject.kind === 'cast' ? subject.type.name : 'name' in subject ? subject.name : '';
  if (/^(date|date_trunc|date_part|extract|to_char)$/.test(name))
    return isBuiltIn(type, 'timestamp', 'timestamptz') ? inner.name : undefined;
  const isPrinted =
    /^(text|varchar)$/.test(name) && isBuiltIn(type, 'uuid', 'int2', 'int4', 'int8');
  return isPrinted ? inner.name : undefined;
}

function mayBeSame(table: Table, key: Expression, subject: Expression): boolean {
  if (key.kind === 'column' && convertedColumn(table, subject) !== undefined) return false;
  if (subject.kind === 'column' && convertedColumn(table, key) !== undefined) return false;
  if (!isLiteral(key) || !isLiteral(subject)) return true;
  return describeExpression(key) === describeExpression(subject);
}

function textMisfit(table: Table, key: IndexElement, { kind, subject }: Comparison) {
  const collationOf = (name: string) => columnNamed(table, name)?.collation;
  const [own = 'default'] = columnsIn(subject).flatMap((name) => collationOf(name) ?? []);
  const collation = key.collation ?? own;
  const isPatternClass = key.operatorClass?.endsWith('_pattern_ops');
  if (kind === 'prefix') {
    // The database's default collation isn't in the history, and may well be C.
    const mayBeBytewise = collation === 'default' || BYTEWISE_COLLATIONS.has(collation);
    return isPatternClass || mayBeBytewise ? undefined : 'operatorClass';
  }
  if (collation !== own) return 'collation';
  return kind === 'range' && isPatternClass ? 'operatorClass' : undefined;
}

/** Undefined when it can, or may. The key and the comparison have a column in common. */
export function misfitOf(
  table: Table,
  index: Index,
  key: IndexElement,
  comparison: Comparison,
): Misfit | undefined {
  const { kind } = comparison;
  const subject = simplified(table, comparison.subject);
  if (!mayBeSame(table, simplified(table, key.expression), subject)) return 'function';
  if (kind === 'range' && key.operatorClass?.endsWith('_trgm_ops')) return 'operatorClass';
  if (kind === 'infix' || kind === 'search')
    return /^(btree|hash|brin|spgist)$/.test(index.method) ? 'method' : undefined;
  if (index.method === 'hash' && kind !== 'equal') return 'method';
  return isBtreeOrHash(index) ? textMisfit(table, key, comparison) : undefined;
}
