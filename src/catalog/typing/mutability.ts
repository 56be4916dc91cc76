/** What keeps an expression out of an index, a generated column or a partition key, and the way around it. */
import { bareConstant, describeExpression } from '../../sql/expression';
import type { Expression } from '../../sql/operations';
import { builtInCast, builtInType } from '../built-ins';
import { typeIn, type Argument } from './overloads';
import { isSame, isString, withArray, type KnownType } from './types';

export interface Mutability {
  /** As in "calls now()". */
  does: string;
  remedy: string;
  refusedFrom?: number;
}

const IN_UTC = "Fix the time zone first, as in `… AT TIME ZONE 'UTC'`.";
const WRAP = 'If its result never changes, wrap it in a function that is declared IMMUTABLE.';

const isZoned = (argument: Argument) => typeIn(argument)?.name === 'timestamptz';

export function mutableCast(from: KnownType, to: KnownType): Mutability | undefined {
  if (isSame(from, to)) return undefined;
  if (from.array && to.array) return mutableCast(withArray(from, false), withArray(to, false));
  const does = `casts ${from.text} to ${to.text}`;
  const listed = from.array || to.array ? undefined : builtInCast(from.name, to.name);
  if (listed)
    return listed.mutable
      ? { does, remedy: isZoned(from) || isZoned(to) ? IN_UTC : WRAP }
      : undefined;
  // Any other cast goes through text, and that of an array or an enum is only STABLE.
  const other = isString(from) ? to : isString(to) ? from : undefined;
  const facts = other && builtInType(other.name);
  const isStable =
    other && (other.array || (other === to ? facts?.stableInput : facts?.stableOutput) !== false);
  const refusedFrom = from.name === 'interval' && !from.array ? 15 : undefined;
  return isStable ? { does, remedy: WRAP, refusedFrom } : undefined;
}

/** Describes a call of a built-in function or operator that isn't IMMUTABLE for these arguments. */
export function mutableCall(
  call: Expression & { name: string },
  args: readonly Argument[],
): Mutability {
  const { name } = call;
  const does = `calls ${name}()`;
  if (call.kind === 'operator') {
    const computes = `computes ${describeExpression(call).slice(0, 60)}, which depends on`;
    return args.some(isZoned)
      ? { does: `${computes} the time zone`, remedy: IN_UTC }
      : { does: `${computes} a setting`, remedy: WRAP };
  }
  if (args.length === 0) return { does, remedy: 'Use a constant instead.' };
  if (name.startsWith('concat')) return { does, remedy: 'Join the parts with || instead.' };
  if (args.length === 1 && /^age$|to_ts(vector|query)$/.test(name)) {
    const remedy =
      name === 'age' ? 'Give it two.' : `Name the configuration, as in ${name}('english', …).`;
    return { does: `${does} with one argument`, remedy };
  }
  if (!/^(date(_trunc|_part)?|extract)$/.test(name)) return { does, remedy: WRAP };
  return args.some(isZoned)
    ? { does: `${does} on a timestamptz`, remedy: IN_UTC }
    : {
        does: `${does} on a date, which it takes as a timestamptz`,
        remedy: 'Cast it to timestamp.',
      };
}

/** Finds a method that isn't immutable in the path of JSON_VALUE, JSON_QUERY or JSON_EXISTS. The path is the constant with `$`. */
export function mutablePath(args: Expression[]): Mutability | undefined {
  const path = args
    .map(bareConstant)
    .find((value) => typeof value === 'string' && value.includes('$'));
  const method = /\.(date|time(stamp)?(_tz)?)\(/.exec(String(path).replace(/"[^"]*"/g, ''))?.[1];
  return method === undefined
    ? undefined
    : { does: `calls .${method}() in a JSON path`, remedy: WRAP };
}
