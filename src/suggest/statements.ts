/** Adding a statement beside one that is there. */
import type { Step } from '../catalog';
import { insert, type Place, type Replacements } from './place';
import { mustStayAlone } from './transactions';
import { UpFunction } from './up-function';

/** In a script it goes at the start or the end of `up`. */
export function addStatement(
  place: Place,
  sql: string,
  side: 'before' | 'after',
  beside: Step,
): Replacements {
  const step = beside.block ?? beside;
  const { origin } = step;
  if (!place.isSqlFile)
    return UpFunction.around(place, origin)?.add(sql, side === 'before' ? 'first' : 'last');
  if (!place.takes(sql) || mustStayAlone(place) || place.written(origin, step) === undefined)
    return undefined;
  const line = place.newLineAs(origin.start);
  // After a statement, the semicolon that ended it now ends the new one.
  return [
    side === 'before'
      ? insert(origin.start, `${sql};${line}`)
      : insert(origin.end, `;${line}${sql}`),
  ];
}
