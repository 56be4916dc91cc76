/** The `Sequelize` class as a migration gets it: data types, operators, and functions such as `literal`. */
import type { Machine } from '../../js/machine';
import { Host, isFunction, unknown, type Value } from '../../js/values';
import { UNKNOWN } from '../../source/sql-text';
import { toReal } from '../script/real-values';
import { library } from './compiler';

/** Operators are symbols, which the evaluator lacks. So a script gets keys that start with this. */
const OPERATOR = '\0operator ';
const CONSTANT = /^(?:[A-Z][A-Z\d_]*|DOUBLE PRECISION|key)$/;
const FUNCTIONS = ['literal', 'fn', 'col', 'cast', 'and', 'or', 'where', 'json'] as const;

export const toSequelize = (m: Machine, value: Value): unknown =>
  toReal(m, value, {
    // A function as a default is for the model, and Sequelize gives the column none.
    value: (each) =>
      each instanceof Real ? each.load() : isFunction(each) ? () => UNKNOWN : undefined,
    key: (key) => (key.startsWith(OPERATOR) ? Symbol.for(key.slice(OPERATOR.length)) : key),
  });

/** One of Sequelize's own values. It is made when a query needs it, so that its errors are that query's. */
class Real extends Host {
  constructor(readonly load: () => unknown) {
    super();
  }

  get(name: string): Value {
    if (name === 'then') return undefined;
    return CONSTANT.test(name) ? new Real(() => Reflect.get(Object(this.load()), name)) : unknown;
  }

  override call(args: Value[], m: Machine): Value {
    return new Real(() => {
      const code = this.load();
      if (typeof code !== 'function') throw new TypeError('it has no such data type');
      return Reflect.apply(
        code,
        undefined,
        args.map((arg) => toSequelize(m, arg)),
      );
    });
  }

  override toText(): string {
    const real = Object(this.load()) as { val?: unknown };
    return typeof real.val === 'string' ? real.val : UNKNOWN;
  }
}

class Operators extends Host {
  get(name: string): Value {
    return OPERATOR + name;
  }
}

/** A member that both the class and a connection have, or undefined. */
export function sharedMember(name: string): Value {
  const method = FUNCTIONS.find((each) => each === name);
  if (method) return new Real(() => library().Sequelize[method]);
  if (name === 'Op') return new Operators();
  if (name === 'Sequelize' || name === 'default') return new SequelizeClass();
  if (name === 'DataTypes' || name === 'Deferrable') return new Real(() => library()[name]);
  return undefined;
}

export class SequelizeClass extends Host {
  get(name: string): Value {
    if (name === '__esModule') return undefined;
    return sharedMember(name) ?? new Real(() => library().DataTypes).get(name);
  }
}
