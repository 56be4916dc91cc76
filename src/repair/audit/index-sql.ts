/** An index of the catalog as SQL again, for the down part of the migration that drops it. */
import type { Index } from '../../catalog';
import type { Expression, IndexElement } from '../../sql/operations';
import { quoteIdentifier, quoteLiteral } from '../../sql/quote';

/** The catalog keeps neither a function's schema nor a type's, so only built-in ones can be written. */
const FUNCTIONS = /^(?:lower|upper|md5|coalesce)$/;
const TYPES = /^(?:text|varchar|int[248]|bool|date|uuid|jsonb)$/;
const INFIX = /^(?:and|or|[<>]=?|=|<>|->>?|\|\|)$/;

function all(parts: (string | undefined)[], separator: string): string | undefined {
  return parts.includes(undefined) ? undefined : parts.join(separator);
}

export function expressionSql(expression: Expression): string | undefined {
  if (expression.kind === 'column') return quoteIdentifier(expression.name);
  if (expression.kind === 'constant') {
    const { value } = expression;
    return typeof value === 'string' ? quoteLiteral(value) : String(value);
  }
  const args = expression.args.map(expressionSql);
  const [first, ...rest] = args;
  if (args.includes(undefined)) return undefined;
  if (expression.kind === 'cast') {
    const { name, modifiers, array } = expression.type;
    return TYPES.test(name) && modifiers.length === 0 && !array ? `(${first})::${name}` : undefined;
  }
  const { kind, name } = expression;
  if (kind === 'call') return FUNCTIONS.test(name) ? `${name}(${args.join(', ')})` : undefined;
  if (kind === 'other') return undefined;
  const keyword = name.toUpperCase();
  if (name === 'not') return `(NOT ${first})`;
  if (name.startsWith('is ')) return `(${first} ${keyword})`;
  if (/^(?:not )?in$/.test(name)) return `(${first} ${keyword} (${rest.join(', ')}))`;
  return INFIX.test(name) && rest.length > 0 ? `(${args.join(` ${keyword} `)})` : undefined;
}

function keySql({ expression, collation, operatorClass, descending, nullsFirst }: IndexElement) {
  const sql = expressionSql(expression);
  const words = [
    expression.kind === 'column' ? sql : `(${sql})`,
    collation && `COLLATE ${quoteIdentifier(collation)}`,
    operatorClass && quoteIdentifier(operatorClass),
    descending && 'DESC',
    nullsFirst !== descending && (nullsFirst ? 'NULLS FIRST' : 'NULLS LAST'),
  ];
  return sql && words.filter(Boolean).join(' ');
}

export const columnList = (columns: readonly string[]): string =>
  `(${columns.map(quoteIdentifier).join(', ')})`;

/** What follows `ON table`. Undefined where it has an expression that can't be written back for certain. */
export function definitionSql(index: Index): string | undefined {
  const { method, include, nullsNotDistinct, predicate } = index;
  const keys = all(index.keys.map(keySql), ', ');
  const where = predicate && expressionSql(predicate);
  if (keys === undefined || (predicate && where === undefined)) return undefined;
  const clauses = [
    method !== 'btree' && `USING ${quoteIdentifier(method)}`,
    `(${keys})`,
    include.length > 0 && `INCLUDE ${columnList(include)}`,
    nullsNotDistinct && 'NULLS NOT DISTINCT',
    where && `WHERE ${where}`,
  ];
  return clauses.filter(Boolean).join(' ');
}
