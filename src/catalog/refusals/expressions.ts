/** Defaults, checks and the other expressions that are stored with a table. */
import { columnsIn, describeExpression, walk } from '../../sql/expression';
import type { Expression } from '../../sql/operations';
import { isVolatileBuiltIn } from '../../sql/volatility';
import type { Table } from '../model';
import { NUMBER_TYPES } from './built-in-types';
import type { Hearing } from './hearing';
import { findColumn } from './lookups';
import { didYouMean, nearest } from './nearest';
import { canAssign, canCast, canRead, isString, typeOf, type KnownType } from './types';

function vetLiteral(hearing: Hearing, value: Expression | undefined, type?: KnownType): void {
  if (value?.kind !== 'constant' || typeof value.value !== 'string' || !type) return;
  if (canRead(value.value, type)) return;
  const text = value.value.slice(0, 60);
  const { labels, array } = type;
  if (!labels || array) {
    const remedy = array ? "An array is written in braces, as in '{}'." : undefined;
    return hearing.refuse(`\`${text}\` is not a valid ${type.text}`, remedy);
  }
  hearing.refuse(
    `the enum \`${labels.name}\` has no label \`${text}\``,
    didYouMean('', nearest(text, labels.values)),
  );
}

/** For a value that is to be stored in a column. `what` names it, as in "the default of `t(c)`". */
export function vetAssignment(
  hearing: Hearing,
  table: Table,
  value: Expression,
  type: KnownType | undefined,
  what: string,
): void {
  const given = typeOf(hearing, table, value);
  vetLiteral(hearing, value, type);
  if (given && type && !canAssign(given, type)) {
    hearing.refuse(`${what} is ${given.text}, but the column is ${type.text}`);
  }
}

/** The kinds of value that no built-in operator compares with each other. */
function categoryOf(type: KnownType): string | undefined {
  if (type.array) return undefined;
  if (isString(type)) return 'string';
  if (NUMBER_TYPES.has(type.name)) return 'number';
  if (/^(date|timestamp(tz)?)$/.test(type.name)) return 'date';
  return type.labels || /^(bool|uuid|jsonb)$/.test(type.name) ? type.name : undefined;
}

export const COMPARISON = /^(=|<>|[<>]=?|(not )?in)$/;

function vetComparison(hearing: Hearing, table: Table, [left, ...others]: Expression[]): void {
  const type = left && typeOf(hearing, table, left);
  const category = type && categoryOf(type);
  if (!type || !category) return;
  for (const other of others) {
    vetLiteral(hearing, other, type);
    const otherType = typeOf(hearing, table, other);
    if (otherType && (categoryOf(otherType) ?? category) !== category) {
      hearing.refuse(`${type.text} can't be compared with ${otherType.text}`, 'Cast one side.');
    }
  }
}

/** Its columns must exist, and its casts and comparisons be possible. */
export function vetExpression(hearing: Hearing, table: Table, expression?: Expression): void {
  if (!expression || expression.kind === 'constant') return;
  for (const name of columnsIn(expression)) {
    if (name !== table.name && name !== '*') findColumn(hearing, table, name);
  }
  for (const part of walk(expression)) {
    if (part.kind === 'operator' && COMPARISON.test(part.name)) {
      vetComparison(hearing, table, part.args);
    }
    if (part.kind !== 'cast') continue;
    const [from, to] = [part.args[0], part].map((each) => typeOf(hearing, table, each));
    if (to?.labels) vetLiteral(hearing, part.args[0], to);
    if (from && to && !canCast(from, to)) {
      hearing.refuse(`there is no cast from ${from.text} to ${to.text}`, 'Try one through text.');
    }
  }
}

export function vetCondition(hearing: Hearing, table: Table, condition?: Expression): void {
  vetExpression(hearing, table, condition);
  const type = condition && typeOf(hearing, table, condition);
  if (type && type.name !== 'bool') hearing.refuse(`a condition must be boolean, not ${type.text}`);
}

/** Built-in functions that are STABLE whatever their arguments. */
const STABLE = new Set(
  `now current_timestamp current_date current_time localtimestamp localtime transaction_timestamp
  statement_timestamp current_user session_user current_schema current_setting concat concat_ws
  format to_char to_date to_number array_to_string to_json to_jsonb row_to_json array_to_json
  json_build_object json_build_array jsonb_build_object jsonb_build_array convert_from convert_to
  make_timestamptz unaccent`.split(/\s+/),
);
/** With one argument, these read default_text_search_config or the clock. */
const STABLE_ALONE = /^(to_tsvector|(plain|phrase|websearch_)?to_tsquery|age)$/;
/** Types whose text form depends on a setting. Those of arrays and enums count as doing so. */
const STYLED = /^(date|timestamp(tz)?|interval|money)$/;

const IN_UTC = "Fix the time zone first, as in `… AT TIME ZONE 'UTC'`.";
const WRAP = 'If its result never changes, wrap it in a function that is declared IMMUTABLE.';

export interface Mutability {
  /** As in "calls now()". */
  does: string;
  remedy: string;
}

function mutableCall(
  hearing: Hearing,
  name: string,
  args: Expression[],
  types: (KnownType | undefined)[],
) {
  const { ledger, knows } = hearing;
  const own = ledger.functions.get(name);
  const does = `calls ${name}()`;
  if (!knows.name(name)) return undefined;
  if (own) {
    const isSure = own.every(
      ({ mutable, inputs, site }) =>
        mutable && inputs.length === args.length && knows.clearSince(site, 'functions'),
    );
    const remedy = 'Declare it IMMUTABLE if its result depends on its arguments alone.';
    return isSure ? { does, remedy } : undefined;
  }
  if (!knows.clearSince(undefined, 'functions') && name === 'unaccent') return undefined;
  if (STABLE.has(name) || isVolatileBuiltIn(name)) {
    const remedy = name.startsWith('concat') ? 'Join the parts with || instead.' : WRAP;
    return { does, remedy: args.length === 0 ? 'Use a constant instead.' : remedy };
  }
  if (args.length === 1 && STABLE_ALONE.test(name)) {
    const remedy = `Name the configuration, as in ${name}('english', …).`;
    return { does: `${does} with one argument`, remedy: name === 'age' ? 'Give it two.' : remedy };
  }
  const last = types.at(-1);
  const takesZone = /^(date_trunc|date_part|extract)$/.test(name) ? 2 : name === 'date' ? 1 : 0;
  if (!last || last.array || args.length !== takesZone) return undefined;
  if (last.name === 'timestamptz') return { does: `${does} on a timestamptz`, remedy: IN_UTC };
  return name === 'date_trunc' && last.name === 'date'
    ? {
        does: `${does} on a date, which it takes as a timestamptz`,
        remedy: 'Cast it to timestamp.',
      }
    : undefined;
}

function mutableCast(from: KnownType, to: KnownType): Mutability | undefined {
  const does = `casts ${from.text} to ${to.text}`;
  const names = [from.name, to.name];
  if (from.name === to.name && from.array === to.array) return undefined;
  if (names.includes('timestamptz') && names.every((name) => /^(date|time)/.test(name))) {
    return { does, remedy: IN_UTC };
  }
  const other = isString(from) ? to : isString(to) ? from : undefined;
  const isStyled = other && (other.array || other.labels !== undefined || STYLED.test(other.name));
  return isStyled ? { does, remedy: WRAP } : undefined;
}

/** The planner folds these away where an argument is constant, and all that is in them too. */
const FOLDED = /^(coalesce|CaseExpr)/;

/** What keeps an expression from being immutable, given the types of its arguments. */
export function mutabilityOf(
  hearing: Hearing,
  table: Table,
  part: Expression,
): Mutability | undefined {
  if (!('args' in part)) return undefined;
  const isConstant = (each: Expression | undefined) => !each || columnsIn(each).length === 0;
  if (part.kind !== 'cast' && FOLDED.test(part.name) && isConstant(part.args[0])) return undefined;
  const inner = part.args.map((arg) => mutabilityOf(hearing, table, arg)).find(Boolean);
  if (inner) return inner;
  const types = part.args.map((arg) => typeOf(hearing, table, arg));
  const [first, second] = types;
  if (part.kind === 'call') return mutableCall(hearing, part.name, part.args, types);
  if (part.kind === 'cast') {
    const to = typeOf(hearing, table, part);
    return first && to && !isConstant(part) ? mutableCast(first, to) : undefined;
  }
  if (part.kind !== 'operator' || !first || !second || first.array || second.array)
    return undefined;
  const pair = [first.name, second.name].sort().join(' ');
  const dependsOnZone = COMPARISON.test(part.name)
    ? /^(date|timestamp) timestamptz$/.test(pair)
    : /^[-+]$/.test(part.name) && pair === 'interval timestamptz';
  const does = `computes ${describeExpression(part).slice(0, 60)}, which depends on the time zone`;
  return dependsOnZone ? { does, remedy: IN_UTC } : undefined;
}
