/** Whether a string literal can be a value of the type that it is given. */
import type { Fault } from '../../sql/faults';
import type { Expression } from '../../sql/operations';
import { isHidden } from '../../sql/placeholders';
import { BOOLEAN_TEXT } from '../../sql/storage-options';
import { didYouMean, nearest } from '../nearest';
import type { KnownType } from './types';

const each = (names: string, shape: RegExp) =>
  names.split(' ').map((name) => [name, shape] as const);

/** What the text of a value must at least look like. */
const SHAPES = new Map([
  ...each('int2 int4 int8', /^\s*[-+]?(\d[\d_]*|0[xob][\da-f_]+)\s*$/i),
  ...each('float4 float8 numeric', /^\s*[-+]?(\.?\d|nan|inf)/i),
  ['bool', BOOLEAN_TEXT],
  ...each('interval', /\d|infinity/i),
  ...each('inet cidr', /\d|::/),
  ...each('uuid', /^\{?([\da-f]{4}-?){8}\}?$/i),
  ...each(
    'date timestamp timestamptz',
    /^(?!0000-00-00).*(\d|now|today|tomorrow|yesterday|epoch|infinity)/is,
  ),
]);

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

function canRead(text: string, { name, array, category, labels }: KnownType): boolean {
  if (isHidden(text)) return true;
  if (category === 'R' && !array) return /^\s*([[({]|empty)/i.test(text);
  if (array) return /^\s*(\{|\[[-+\d\s:]+\].*=)/s.test(text);
  if (labels) return labels.values.includes(text) || labels.values.some(isHidden);
  if (name === 'json' || name === 'jsonb') return isJson(text);
  return SHAPES.get(name)?.test(name === 'bool' ? text.trim() : text) ?? true;
}

export function literalFault(
  value: Expression | undefined,
  type: KnownType | undefined,
): Fault | undefined {
  if (value?.kind !== 'constant' || typeof value.value !== 'string' || value.type || !type)
    return undefined;
  if (canRead(value.value, type)) return undefined;
  const text = value.value.slice(0, 60);
  const { labels, array } = type;
  if (!labels || array) {
    const remedy = array ? "An array is written in braces, as in '{}'." : undefined;
    return { problem: `\`${text}\` is not a valid ${type.text}`, remedy };
  }
  return {
    problem: `the enum \`${labels.name}\` has no label \`${text}\``,
    remedy: didYouMean('', nearest(text, labels.values)),
  };
}
