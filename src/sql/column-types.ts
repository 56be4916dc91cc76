/** Names that mean something special in a column's definition. */
import type { TypeReference } from './operations';
import type { StatementText } from './statement-text';

export const SYSTEM_COLUMNS = new Set(['tableoid', 'cmax', 'xmax', 'cmin', 'xmin', 'ctid']);

export const PSEUDO_TYPES =
  /^(unknown|record|cstring|void|trigger|internal|any(array|element|enum)?)$/;

/** The shorthands for an integer with a sequence. */
export const SERIAL_TYPES = new Map([
  ['smallserial', 'int2'],
  ['serial2', 'int2'],
  ['serial', 'int4'],
  ['serial4', 'int4'],
  ['bigserial', 'int8'],
  ['serial8', 'int8'],
]);

const WITHOUT_MODIFIER =
  /^(text|int[248]|float[48]|bool|uuid|jsonb?|bytea|date|inet|(big)?serial)$/;

/** The range of each type's first modifier: MaxAttrSize, and NUMERIC_MAX_PRECISION. */
const MAX_SIZES = new Map([
  ['varchar', 10_485_760],
  ['bpchar', 10_485_760],
  ['numeric', 1_000],
]);

export function validateTypeModifiers(
  source: StatementText,
  { schema, name, modifiers }: TypeReference,
): void {
  const [size, scale = 0] = modifiers;
  const most = MAX_SIZES.get(name);
  if (schema !== undefined || size === undefined) return;
  if (WITHOUT_MODIFIER.test(name)) source.reject(`the type ${name} takes no size`);
  else if (most !== undefined && (size < 1 || size > most))
    source.reject(`the size of ${name} must be from 1 to ${most}`);
  else if (name === 'numeric' && (scale < 0 || scale > size))
    source.rejectOn(
      { acceptedFrom: 15 },
      `the scale of numeric(${size}, ${scale}) must be from 0 to ${size} before version 15`,
    );
}
