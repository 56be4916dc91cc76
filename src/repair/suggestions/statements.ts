/** Adding a statement beside one that is there. */
import type { Step } from '../../catalog';
import { isWritable } from '../../runners/quoting';
import { insert, type Replacements } from '../../source/replacements';
import { nextToken } from '../../sql/lexer';
import { type Place } from './place';
import { addToScript, type Side } from './script-statements';
import { mustStayAlone } from './transactions';
import { UpFunction } from './up-function';

function addToSqlFile(place: Place, sql: string, side: Side, step: Step): Replacements {
  const { text, migration } = place;
  const { start, end } = step.origin;
  if (!isWritable(sql) || mustStayAlone(place, step) || !place.written(step.origin, step))
    return undefined;
  const line = place.newLineAs(start);
  const mark = migration.runner.sql?.separator ?? '';
  if (side !== 'after') return [insert(place.above(start), `${sql};${mark}${line}`)];
  const next = nextToken(text, end);
  const below = next && text[next.start] === ';' && !mark ? place.below(next.end) : undefined;
  // Otherwise what ended the old statement now ends the new one.
  return [below ? insert(below, `${line}${sql};`) : insert(end, `;${mark}${line}${sql}`)];
}

export function addStatement(place: Place, sql: string, side: Side, beside: Step): Replacements {
  // Whether a statement in a DO block ran is known only inside the block.
  if (beside.block && side !== 'first') return undefined;
  const step = beside.block ?? beside;
  if (place.isSqlFile) return addToSqlFile(place, sql, side, step);
  const up = UpFunction.around(place, step.origin);
  return up && addToScript(up, sql, side);
}
