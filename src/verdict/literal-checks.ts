/** Whether a CHECK constraint refuses a value that an INSERT or UPDATE writes out. */
import type { Column, DatabaseObject, Table } from '../catalog/model';
import { named } from '../catalog/records';
import { mayHoldRows } from '../catalog/table-facts';
import { knownType, type KnownType } from '../catalog/typing/types';
import { bareColumn, columnsIn, walk, withoutCasts } from '../sql/expression';
import type { Expression } from '../sql/operations';
import { isHidden } from '../sql/placeholders';
import { quoteLiteral } from '../sql/quote';
import { ancestorsOf } from './family';
import type { Judge } from './judge';

export type Value = string | number | boolean | null;

const ORDERINGS = new Map<string, (a: number, b: number) => boolean>([
  ['<', (a, b) => a < b],
  ['<=', (a, b) => a <= b],
  ['>', (a, b) => a > b],
  ['>=', (a, b) => a >= b],
]);

/** A literal as the type stores it. Undefined where the server may round, cut or convert it. */
function valueAs(type: KnownType, literal: Expression | undefined): Value | undefined {
  const keepsText = ({ name, modifiers }: KnownType['written']) =>
    modifiers.length === 0 && (/^(text|varchar)$/.test(name) || name === type.written.name);
  if (literal?.kind === 'cast')
    return keepsText(literal.type) ? valueAs(type, literal.args[0]) : undefined;
  if (literal?.kind !== 'constant' || literal.type || type.array) return undefined;
  const { value } = literal;
  if (value === null) return null;
  if (typeof value === 'boolean') return type.name === 'bool' ? value : undefined;
  if (typeof value === 'number')
    return /^(int[248]|numeric)$/.test(type.name) && Number.isInteger(value) ? value : undefined;
  const isText = type.labels ?? /^(text|varchar)$/.test(type.name);
  return isText && !isHidden(value) && !value.endsWith(' ') ? value : undefined;
}

/** The truth of a condition, where null is SQL's, and undefined means that it can't be told. */
export function truthOf(
  condition: Expression,
  valueOf: (operand: Expression) => Value | undefined,
): boolean | null | undefined {
  if (condition.kind !== 'operator') return undefined;
  const { name, args } = condition;
  if (name === 'and' || name === 'or' || name === 'not') {
    const truths = args.map((arg) => truthOf(arg, valueOf));
    const decisive = name === 'or';
    if (name !== 'not' && truths.includes(decisive)) return decisive;
    if (truths.includes(undefined)) return undefined;
    if (truths.includes(null)) return null;
    return name === 'not' ? !truths[0] : !decisive;
  }
  const [left, ...right] = args.map(valueOf);
  if (left === undefined || right.includes(undefined)) return undefined;
  if (/^is (not )?null$/.test(name)) return (left === null) === (name === 'is null');
  if (left === null || right.includes(null)) return undefined;
  if (/^(=|in|<>|not in)$/.test(name)) return right.includes(left) === /^(=|in)$/.test(name);
  const [first, second] = right;
  if (typeof left !== 'number' || typeof first !== 'number') return undefined;
  if (name === 'between') return first <= left && left <= Number(second);
  return ORDERINGS.get(name)?.(left, first);
}

/** `isCertain` says that the row is written whatever the tables hold, as one of VALUES is. */
export function checkLiteral(
  judge: Judge,
  table: Table,
  column: Column,
  literal: Expression,
  isCertain: boolean,
): void {
  const { knows, catalog, session } = judge;
  if (table.checks.length === 0 || column.collation || withoutCasts(literal).kind !== 'constant')
    return;
  const type = knownType(judge.session, column.type);
  const value = type && valueAs(type, literal);
  if (!type || value === undefined || !(isCertain || mayHoldRows(table, session))) return;
  const valueOf = (operand: Expression) => {
    if (bareColumn(operand) !== column.name) return valueAs(type, operand);
    return operand.kind === 'column' ||
      (operand.kind === 'cast' && operand.type.name === 'text' && typeof value === 'string')
      ? value
      : undefined;
  };
  const check = table.checks.find(
    (each) =>
      !each.notEnforced &&
      !each.noInherit &&
      columnsIn(each.expression).includes(column.name) &&
      truthOf(each.expression, valueOf) === false &&
      knows.key(table, each),
  );
  if (!check || !knows.clearSince(table.site, 'attachments')) return;
  // A trigger may change the row first, and a rule may send it elsewhere.
  const mayChangeRow = ({ trigger }: DatabaseObject) => {
    const words =
      trigger?.timing === 'before' ? catalog.function(trigger.function.name)?.words : [];
    return !words || words.includes(column.name) || words.includes('null');
  };
  const mayIntervene = [...ancestorsOf(judge, table), ...catalog.family(table)].some(
    (each) =>
      catalog.attachmentsOf(each, 'rule').length > 0 ||
      catalog.attachmentsOf(each, 'trigger').some(mayChangeRow),
  );
  // The check knows a label only by the name that it had then.
  const isRelabelled =
    type.labels &&
    [...walk(check.expression)].some(
      (part) => part.kind === 'constant' && !type.labels?.values.includes(String(part.value)),
    );
  if (mayIntervene || isRelabelled) return;
  const text =
    typeof value === 'string' ? quoteLiteral(value.slice(0, 60)) : String(value).toUpperCase();
  judge.refuse(
    `the check \`${check.name}\` refuses ${text} in ${named(table, column.name)}${isCertain ? '' : ', as soon as a row is written'}`,
    'Correct the value, or change the check first.',
  );
}
