/** Edits to a Knex migration. */
import type { Node } from 'oxc-parser';
import { dottedName, isFunctionNode, linksOf, memberOf } from '../../js/syntax';
import { insert, remove, type Replacement, type Replacements } from '../../source/replacements';
import { jsString } from '../quoting';
import type { BuilderEdits, CallSite } from '../runner';
import { capitalised } from '../script/capitalised';

const PROMISE_METHODS = new Set(['then', 'catch', 'finally']);

/** The name in `name.schema` or `name.schema.withSchema(…)`. */
function connectionOf(node: Node): string | undefined {
  const member = memberOf(node);
  if (member?.name === 'withSchema') return connectionOf(member.object);
  const isNamed = member?.object.type === 'Identifier' || member?.object.type === 'ThisExpression';
  return member?.name === 'schema' && isNamed ? dottedName(member.object) : undefined;
}

/**
 * The builder has neither CONCURRENTLY nor NOT VALID. So an `alterTable(…)` that holds nothing but
 * this statement becomes raw SQL: Knex's own, as `change` leaves it.
 */
function asRaw(site: CallSite, change: (sql: string) => string): Replacements {
  const { text, origin, path, compiled } = site;
  const at = path.findLastIndex(isFunctionNode);
  const [parent, call, body] = [-2, -1, 1].map((offset) => path[at + offset]);
  const builder = memberOf(call);
  if (!compiled || !call || !builder || !body) return undefined;

  const connection = /^(alterTable|table)$/.test(builder.name) && connectionOf(builder.object);
  const goesOn = parent?.type === 'MemberExpression' && memberOf(parent)?.name;
  const besides = text.slice(body.start, origin.start) + text.slice(origin.end, body.end);
  const hasComment = /\/[/*]/.test(text.slice(call.start, call.end));
  if (!connection || (goesOn && !PROMISE_METHODS.has(goesOn)) || hasComment) return undefined;
  if (site.statementsIn(call) !== 1 || !/^[{\s]*(return\b)?[\s;}]*$/.test(besides))
    return undefined;
  const raw = site.send(change(capitalised(compiled)), connection);
  return raw ? [{ start: call.start, end: call.end, text: raw }] : undefined;
}

/** The `.index(…)` that ends the chain which made it, and whether it hangs on a column. */
function indexCall({ path }: CallSite) {
  const call = path.at(-1);
  const member = memberOf(call);
  if (call?.type !== 'CallExpression' || member?.name !== 'index') return undefined;
  const { object } = member;
  return { call, object, onColumn: object.type === 'CallExpression' };
}

function removeIndex(site: CallSite): Replacements {
  const found = indexCall(site);
  const { text, path } = site;
  if (found?.onColumn) return [{ start: found.object.end, end: found.call.end, text: '' }];
  const [block, statement] = found ? path.slice(-3) : [];
  if (block?.type !== 'BlockStatement' || statement?.type !== 'ExpressionStatement')
    return undefined;
  const before = text.slice(0, statement.start).trimEnd().length;
  // What follows on its line must not end up in a comment on the line above.
  const endsLine = /^[ \t]*\r?\n/.test(text.slice(statement.end, statement.end + 80));
  return [{ start: endsLine ? before : statement.start, end: statement.end, text: '' }];
}

function makePartial(site: CallSite, predicate: string): Replacements {
  const found = indexCall(site);
  const literal = jsString(predicate);
  if (!found || !literal) return undefined;
  const { call, onColumn } = found;
  const missing = (onColumn ? 1 : 2) - call.arguments.length;
  const isSpread = call.arguments.some(({ type }) => type === 'SpreadElement');
  if (missing < 0 || isSpread || site.isShadowed) return undefined;
  const added = [
    ...Array<string>(missing).fill('undefined'),
    `{ predicate: ${site.handle}.whereRaw(${literal}) }`,
  ].join(', ');
  const last = call.arguments.at(-1);
  return [last ? insert(last.end, `, ${added}`) : insert(call.end - 1, added)];
}

/** An enum is a text column with a check, and `.alter()` restates NOT NULL unless it is told not to. */
function withoutConstraint(last: Node): Replacement[][] {
  const links = linksOf(last).flatMap((call) => {
    const member = memberOf(call);
    return member && call.type === 'CallExpression' ? { call, ...member } : [];
  });
  const named = (pattern: RegExp) => links.find(({ name }) => pattern.test(name));
  const [choice, required, alter] = [/^enum?$/, /^notNull(able)?$/, /^alter$/].map(named);
  const [column] = choice?.call.arguments ?? [];
  const ways: Replacement[][] = [];
  if (choice && column) {
    const { callee, end } = choice.call;
    ways.push([
      { start: callee.end - choice.name.length, end: column.start, text: 'text(' },
      remove(column.end, end - 1),
    ]);
  }
  if (required && alter?.call.arguments.length === 0)
    ways.push([
      remove(required.object.end, required.call.end),
      insert(alter.call.end - 1, '{ alterNullable: false }'),
    ]);
  return ways;
}

export const KNEX_EDITS: BuilderEdits = {
  withoutConstraint,
  asRaw,
  removeIndex,
  makePartial,
  uuidv7: [/\.fn\.uuid\(\)/, ".raw('uuidv7()')"],
  timestamptz: [/\b(useTz:\s*)false\b/, '$1true'],
};

export function optOut({ text, newLine }: { text: string; newLine: string }): Replacements {
  if (/\bconfig\b/.test(text)) return undefined;
  let owner: string | undefined;
  if (/\bexport\s*(async\s+function|function|const|\{[^}]*)\s*\bup\b/.test(text))
    owner = 'export const ';
  else if (/\bexport\s+default\b/.test(text)) return undefined;
  else if (/\bmodule\.exports\b/.test(text)) owner = 'module.exports.';
  else if (/\bexports\.up\b/.test(text)) owner = 'exports.';
  return owner
    ? [insert(text.length, `${newLine}${owner}config = { transaction: false };${newLine}`)]
    : undefined;
}
