/** The expressions that the server stores, such as defaults and checks, and what they can't hold. */
import type { Node } from 'libpg-query';
import type { Expression } from './operations';
import { findNodes, readExpression, readStrings } from './read-nodes';
import type { StatementText } from './statement-text';
import { survey } from './survey';

const AGGREGATES = new Set(
  'count sum avg min max array_agg string_agg json_agg jsonb_agg bool_and bool_or every'.split(' '),
);
const RETURN_SETS = new Set(
  `generate_series unnest regexp_matches regexp_split_to_table json_each jsonb_each json_object_keys
  jsonb_object_keys json_array_elements jsonb_array_elements json_array_elements_text
  jsonb_array_elements_text jsonb_path_query`.split(/\s+/),
);

/** `place` is what the expression is, as in "a default". Without `seesRow` it has no columns. */
export function readStoredExpression(
  source: StatementText,
  node: Node,
  place: string,
  seesRow = true,
): Expression {
  const expression = readExpression(node);
  if (expression.kind === 'constant') return expression;
  const { keys, calls } = survey(node);
  if (keys.has('SubLink')) source.reject(`${place} can't hold a subquery`);
  for (const { funcname, over } of calls) {
    const name = readStrings(funcname).join('.');
    if (over) source.reject(`${place} can't call a window function`);
    if (AGGREGATES.has(name)) source.reject(`${place} can't call the aggregate ${name}()`);
    if (RETURN_SETS.has(name)) source.reject(`${place} can't call ${name}(), which returns a set`);
  }
  const [column] = seesRow || !keys.has('ColumnRef') ? [] : findNodes(node, 'ColumnRef');
  if (column)
    source.reject(
      `${place} can't refer to a column, and \`${readStrings(column.fields).join('.')}\` is read as one`,
      'If it is meant as text, put it in single quotes.',
    );
  return expression;
}

export const readDefault = (source: StatementText, node: Node): Expression =>
  readStoredExpression(source, node, 'a default', false);
