import type { Machine } from './machine';
import { hasProperty } from './members';
import { concat, isStr } from './text';
import {
  Host,
  isFunction,
  isNullish,
  isPrimitive,
  isUnknown,
  Obj,
  oneOf,
  toStr,
  truthOf,
  Unknown,
  unknown,
  unwrap,
  type Value,
} from './values';

/** `===`, or undefined when it can't be known. */
export function equals(m: Machine, left: Value, right: Value): boolean | undefined {
  const settled = m.world.equals(left, right) ?? m.world.equals(right, left);
  if (settled !== undefined) return settled;
  return isUnknown(left) || isUnknown(right) ? undefined : unwrap(left) === unwrap(right);
}

function looselyEquals(m: Machine, left: Value, right: Value): boolean | undefined {
  const strictly = equals(m, left, right);
  if (strictly !== false) return strictly;
  const [a, b] = [unwrap(left), unwrap(right)];
  return isPrimitive(a) && isPrimitive(b) && a == b;
}

const not = (truth: boolean | undefined): Value => (truth === undefined ? unknown : !truth);

function add(m: Machine, left: Value, right: Value): Value {
  // Alternative statements stay apart while they are built up, so that each can be read.
  if (left instanceof Unknown && left.about.options?.every(isStr) && isStr(right)) {
    return left.about.options.map((option) => add(m, option, right)).reduce(oneOf);
  }
  if (isStr(left) || isStr(right)) return concat([toStr(left, m), toStr(right, m)]);
  if (left instanceof Unknown) return left.derived;
  return isPrimitive(left) && isPrimitive(right) ? Number(left) + Number(right) : unknown;
}

function isInstance(value: Value, type: Value): Value {
  if (isPrimitive(unwrap(value))) return false;
  const prototype = type instanceof Obj && type.props.get('prototype');
  if (!(value instanceof Obj) || !prototype) return unknown;
  for (let link = value.proto; link; link = link.proto) if (link === prototype) return true;
  return false;
}

const ARITHMETIC = new Map<string, (a: number, b: number) => number | boolean>([
  ['-', (a, b) => a - b],
  ['*', (a, b) => a * b],
  ['/', (a, b) => a / b],
  ['%', (a, b) => a % b],
  ['**', (a, b) => a ** b],
  ['&', (a, b) => a & b],
  ['|', (a, b) => a | b],
  ['^', (a, b) => a ^ b],
  ['<<', (a, b) => a << b],
  ['>>', (a, b) => a >> b],
  ['>>>', (a, b) => a >>> b],
  ['<', (a, b) => a < b],
  ['<=', (a, b) => a <= b],
  ['>', (a, b) => a > b],
  ['>=', (a, b) => a >= b],
]);

export function binary(m: Machine, operator: string, left: Value, right: Value): Value {
  if (operator === '+') return add(m, left, right);
  if (isStr(left)) m.scan(left);
  if (isStr(right)) m.scan(right);
  switch (operator) {
    case '===':
      return equals(m, left, right) ?? unknown;
    case '!==':
      return not(equals(m, left, right));
    case '==':
      return looselyEquals(m, left, right) ?? unknown;
    case '!=':
      return not(looselyEquals(m, left, right));
    case 'in':
      return hasProperty(m, right, left) ?? unknown;
    case 'instanceof':
      return isInstance(left, right);
  }
  const [a, b] = [unwrap(left), unwrap(right)];
  const compute = ARITHMETIC.get(operator);
  if (!compute || isUnknown(a) || isUnknown(b) || !isPrimitive(a) || !isPrimitive(b))
    return unknown;
  if (typeof a === 'string' && typeof b === 'string' && /^[<>]=?$/.test(operator)) {
    return compute(Number(a > b), Number(a < b));
  }
  return compute(Number(a), Number(b));
}

export function typeOf(value: Value): Value {
  if (value instanceof Unknown) return unknown;
  if (isFunction(value) || (value instanceof Host && value.call)) return 'function';
  return typeof unwrap(value);
}

export function toNumber(value: Value): number | Unknown {
  const inner = unwrap(value);
  return isPrimitive(inner) && !isUnknown(inner) ? Number(inner) : unknown;
}

export function unary(operator: string, value: Value): Value {
  if (operator === '!') return not(truthOf(value));
  if (operator === 'typeof') return typeOf(value);
  if (operator === 'void') return undefined;
  const number = toNumber(value);
  if (typeof number !== 'number' || operator === '+') return number;
  return operator === '-' ? -number : ~number;
}

/** Whether a logical operator goes on to its right side. Undefined when it can't be known. */
export function needsRight(operator: string, left: Value): boolean | undefined {
  const truth = truthOf(left);
  if (operator === '&&') return truth;
  if (left instanceof Unknown && truth === undefined) return left.about.setting ? true : undefined;
  if (operator === '??') return isNullish(left);
  return truth === undefined ? undefined : !truth;
}
