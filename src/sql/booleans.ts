import { bareConstant } from './expression';
import type { Expression } from './operations';

/** As the server reads them: any start of a word that is clear, in either case. */
const TRUE = /^\s*(t|tr|tru|true|y|ye|yes|on|1)\s*$/i;
const FALSE = /^\s*(f|fa|fal|fals|false|n|no|of|off|0)\s*$/i;

/** What a constant comes to in a boolean column. Some builders send `'1'` for true. */
export function booleanValue(expression: Expression | undefined): boolean | undefined {
  const value = bareConstant(expression);
  if (typeof value === 'number') return value !== 0;
  return [true, false].find((truth) => (truth ? TRUE : FALSE).test(String(value)));
}
