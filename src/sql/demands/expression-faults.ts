/** What a stored expression can't hold, and what no type can be. */
import type { Node, TypeName } from 'libpg-query';
import { findNodes, readStrings, readType } from '../read-nodes';
import { fault, type Demand } from './model';
import { survey } from './survey';

const AGGREGATES = new Set(
  'count sum avg min max array_agg string_agg json_agg jsonb_agg bool_and bool_or every'.split(' '),
);
const RETURN_SETS = new Set(
  `generate_series unnest regexp_matches regexp_split_to_table json_each jsonb_each json_object_keys
  jsonb_object_keys json_array_elements jsonb_array_elements json_array_elements_text
  jsonb_array_elements_text jsonb_path_query`.split(/\s+/),
);

/** Other databases' functions, with what PostgreSQL has instead. */
const FOREIGN_FUNCTIONS = new Map([
  ['getdate', 'now()'],
  ['sysdate', 'now()'],
  ['datetime', 'now()'],
  ['curdate', 'CURRENT_DATE'],
  ['newid', 'gen_random_uuid()'],
  ['uuid', 'gen_random_uuid()'],
  ['rand', 'random()'],
  ['ifnull', 'coalesce()'],
  ['len', 'length()'],
]);

/** `place` is what the expression is, as in "a default". Without `seesRow` it has no columns. */
export function expressionFaults(node: Node | undefined, place: string, seesRow = true): Demand[] {
  if (!node || 'A_Const' in node) return [];
  const { keys, calls } = survey(node);
  if (keys.has('SubLink')) return [fault(`${place} can't hold a subquery`)];
  for (const { funcname, over } of calls) {
    const name = readStrings(funcname).join('.');
    if (over) return [fault(`${place} can't call a window function`)];
    if (AGGREGATES.has(name)) return [fault(`${place} can't call the aggregate ${name}()`)];
    if (RETURN_SETS.has(name)) return [fault(`${place} can't call ${name}(), which returns a set`)];
  }
  // With an argument, `uuid(…)` is a cast.
  const foreign = calls
    .filter(({ funcname, args }) => !args || readStrings(funcname).join() !== 'uuid')
    .map(({ funcname }) => readStrings(funcname).join('.'))
    .find((name) => FOREIGN_FUNCTIONS.has(name));
  if (foreign)
    return [
      { kind: 'foreignFunction', name: foreign, instead: FOREIGN_FUNCTIONS.get(foreign) ?? '' },
    ];
  const [column] = seesRow || !keys.has('ColumnRef') ? [] : findNodes(node, 'ColumnRef');
  if (!column) return [];
  const name = readStrings(column.fields).join('.');
  return [
    fault(
      `${place} can't refer to a column, and \`${name}\` is read as one`,
      'If it is meant as text, put it in single quotes.',
    ),
  ];
}

const WITHOUT_MODIFIER =
  /^(text|int[248]|float[48]|bool|uuid|jsonb?|bytea|date|inet|(big)?serial)$/;
/** The range of each type's first modifier: MaxAttrSize, and NUMERIC_MAX_PRECISION. */
const MAX_SIZES = new Map([
  ['varchar', 10_485_760],
  ['bpchar', 10_485_760],
  ['numeric', 1_000],
]);

export function typeFaults(written: TypeName): Demand[] {
  if (!written.typmods) return [];
  const { schema, name, modifiers } = readType(written);
  const [size, scale = 0] = modifiers;
  const most = MAX_SIZES.get(name);
  if (schema !== undefined || size === undefined) return [];
  if (WITHOUT_MODIFIER.test(name)) return [fault(`the type ${name} takes no size`)];
  if (most !== undefined && (size < 1 || size > most)) {
    return [fault(`the size of ${name} must be from 1 to ${most}`)];
  }
  if (name !== 'numeric' || (scale >= 0 && scale <= size)) return [];
  const problem = `the scale of numeric(${size}, ${scale}) must be from 0 to ${size} before version 15`;
  return [{ kind: 'fault', problem, acceptedFrom: 15 }];
}
