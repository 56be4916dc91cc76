import { format } from '../../js/library/node';
import type { Machine } from '../../js/machine';
import { isNullish, Native, toPlain, withFunctions, type Value } from '../../js/values';
import { quoteIdentifier, quoteLiteral } from './sql-shape';

/** The model of the pg-format package. */
export function pgFormat(): Native {
  const render = (m: Machine, letter: string, value: Value): Value => {
    if (Array.isArray(value)) return value.map((item) => render(m, letter, item));
    if (letter === 'I') return quoteIdentifier(toPlain(value, m));
    if (letter !== 'L') return value;
    return isNullish(value) ? 'NULL' : quoteLiteral(toPlain(value, m));
  };
  return withFunctions(
    new Native((args, m) => format(args, (l, value) => render(m, l, value), m)),
    {
      ident: ([value], m) => render(m, 'I', value),
      literal: ([value], m) => render(m, 'L', value),
    },
  );
}
