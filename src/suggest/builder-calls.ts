/** Edits to calls on Knex's schema builder. */
import type { Node } from 'oxc-parser';
import type { Index, Site } from '../catalog';
import { isFunctionNode, memberOf } from '../js/syntax';
import { tokensOf } from '../sql/lexer';
import { insert, type Place, type Replacements } from './place';
import { jsString } from './quoting';
import { UpFunction } from './up-function';

const KEYWORDS = new Set(
  `action add alter cascade check constraint create default deferrable deferred delete drop exists
  foreign if immediate index initially key no not null on references restrict set table unique
  update using where`.split(/\s+/),
);
const PROMISE_METHODS = new Set(['then', 'catch', 'finally']);

/** Knex writes its keywords in lower case, and people don't. */
function capitalised(sql: string): string {
  let result = '';
  for (const { start, end } of tokensOf(sql)) {
    const word = sql.slice(start, end);
    result += sql.slice(result.length, start) + (KEYWORDS.has(word) ? word.toUpperCase() : word);
  }
  return result;
}

/** The name in `name.schema` or `name.schema.withSchema(…)`. */
function connectionOf(node: Node): string | undefined {
  const member = memberOf(node);
  if (member?.name === 'withSchema') return connectionOf(member.object);
  return member?.name === 'schema' && member.object.type === 'Identifier'
    ? member.object.name
    : undefined;
}

/**
 * The builder has neither CONCURRENTLY nor NOT VALID. So an `alterTable(…)` that holds nothing but
 * this statement becomes raw SQL: Knex's own, as `change` leaves it.
 */
export function asRaw(place: Place, { origin, step }: Site, change: (sql: string) => string) {
  const up = UpFunction.around(place, origin);
  const { compiled } = step.batch;
  const at = up?.path.findLastIndex(isFunctionNode) ?? -1;
  const [parent, call, body] = [-2, -1, 1].map((offset) => up?.path[at + offset]);
  const builder = memberOf(call);
  if (!up || !compiled || !call || !builder || !body) return undefined;

  const connection = /^(alterTable|table)$/.test(builder.name) && connectionOf(builder.object);
  const goesOn = parent?.type === 'MemberExpression' && memberOf(parent)?.name;
  const besides =
    place.text.slice(body.start, origin.start) + place.text.slice(origin.end, body.end);
  const hasComment = /\/[/*]/.test(place.text.slice(call.start, call.end));
  const steps = place.migration.steps.filter(
    (each) => call.start <= each.origin.start && each.origin.end <= call.end,
  );
  if (!connection || (goesOn && !PROMISE_METHODS.has(goesOn)) || hasComment) return undefined;
  if (steps.length !== 1 || !/^[{\s]*(return\b)?[\s;}]*$/.test(besides)) return undefined;
  const text = up.send(change(capitalised(compiled)), connection);
  return text ? [{ start: call.start, end: call.end, text }] : undefined;
}

/** The `.index(…)` that ends the chain which made it, and whether it hangs on a column. */
function indexCall(place: Place, { site }: Index) {
  const up = site.step.batch.generated ? UpFunction.around(place, site.origin) : undefined;
  const call = up?.path.at(-1);
  const member = memberOf(call);
  const uses = place.migration.changes.filter(
    (change) => change.kind === 'createIndex' && change.site.origin.start === site.origin.start,
  );
  if (!up || call?.type !== 'CallExpression' || member?.name !== 'index' || uses.length > 1)
    return undefined;
  const { object } = member;
  return { up, call, object, onColumn: object.type === 'CallExpression' };
}

export function removeIndexCall(place: Place, index: Index): Replacements {
  const found = indexCall(place, index);
  if (found?.onColumn) return [{ start: found.object.end, end: found.call.end, text: '' }];
  const [block, statement] = found?.up.path.slice(-3) ?? [];
  if (block?.type !== 'BlockStatement' || statement?.type !== 'ExpressionStatement')
    return undefined;
  const before = place.text.slice(0, statement.start).trimEnd().length;
  // What follows on its line must not end up in a comment on the line above.
  const endsLine = /^[ \t]*\r?\n/.test(place.text.slice(statement.end, statement.end + 80));
  return [{ start: endsLine ? before : statement.start, end: statement.end, text: '' }];
}

export function addPredicateOption(place: Place, index: Index, predicate: string): Replacements {
  const found = indexCall(place, index);
  const literal = jsString(predicate);
  if (!found || !literal) return undefined;
  const { up, call, onColumn } = found;
  const missing = (onColumn ? 1 : 2) - call.arguments.length;
  const isSpread = call.arguments.some(({ type }) => type === 'SpreadElement');
  if (missing < 0 || isSpread || up.isShadowedIn(up.path)) return undefined;
  const added = [
    ...Array<string>(missing).fill('undefined'),
    `{ predicate: ${up.handle}.whereRaw(${literal}) }`,
  ].join(', ');
  const last = call.arguments.at(-1);
  return [last ? insert(last.end, `, ${added}`) : insert(call.end - 1, added)];
}
