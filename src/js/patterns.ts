import type { Node } from 'oxc-parser';
import { evaluate, memberKey, propertyKey } from './expressions';
import type { Machine } from './machine';
import { copyProperties, getMember, itemsOf, setMember } from './members';
import type { Scope } from './scope';
import { Obj, Unknown, type Value } from './values';

/** Takes a value apart as `pattern` says, and hands each variable's share to `store`. */
export function destructure(
  m: Machine,
  pattern: Node,
  value: Value,
  scope: Scope,
  store: (name: string, value: Value) => void,
): void {
  const into = (part: Node, share: Value): void => destructure(m, part, share, scope, store);
  switch (pattern.type) {
    case 'Identifier':
      return store(pattern.name, value);
    case 'AssignmentPattern': {
      const missing = value === undefined || (value instanceof Unknown && value.about.setting);
      return into(pattern.left, missing ? evaluate(m, pattern.right, scope) : value);
    }
    case 'ArrayPattern': {
      const items = itemsOf(m, value);
      return pattern.elements.forEach((element, index) => {
        if (!element) return;
        if (!Array.isArray(items)) into(element, items);
        else into(element, element.type === 'RestElement' ? items.slice(index) : items[index]);
      });
    }
    case 'ObjectPattern': {
      const taken: (string | undefined)[] = [];
      for (const property of pattern.properties) {
        if (property.type === 'RestElement') {
          const rest = new Obj();
          copyProperties(m, rest, value);
          for (const key of taken) if (key !== undefined) rest.props.delete(key);
          into(property, rest);
        } else {
          taken.push(propertyKey(m, property, scope));
          into(property.value, getMember(m, value, taken.at(-1)));
        }
      }
      return;
    }
    case 'MemberExpression': {
      const [object, key] = [evaluate(m, pattern.object, scope), memberKey(m, pattern, scope)];
      // What a branch adds to an object is taken to be there, like what it adds to a list.
      if (object instanceof Obj && key !== undefined && object.props.get(key) !== undefined) {
        m.journal?.noteProperty(object, key);
      }
      return setMember(object, key, value);
    }
    case 'RestElement':
      return into(pattern.argument, value);
    case 'TSParameterProperty':
      return destructure(m, pattern.parameter, value, scope, (name, share) => {
        store(name, share);
        setMember(scope.frame.self, name, share);
      });
    case 'TSAsExpression':
    case 'TSNonNullExpression':
      return into(pattern.expression, value);
  }
}

export function declarePattern(m: Machine, pattern: Node, value: Value, scope: Scope): void {
  destructure(m, pattern, value, scope, (name, share) => scope.declare(name, share));
}

export function assignPattern(m: Machine, pattern: Node, value: Value, scope: Scope): void {
  destructure(m, pattern, value, scope, (name, share) => {
    const binding = scope.find(name);
    if (binding) m.assign(binding, share);
    else scope.functionScope.declare(name, share);
  });
}

/** The variables that a pattern declares or assigns. */
export function namesIn(pattern: Node | null): string[] {
  switch (pattern?.type) {
    case 'Identifier':
      return [pattern.name];
    case 'AssignmentPattern':
      return namesIn(pattern.left);
    case 'ArrayPattern':
      return pattern.elements.flatMap(namesIn);
    case 'ObjectPattern':
      return pattern.properties.flatMap(namesIn);
    case 'Property':
      return namesIn(pattern.value);
    case 'RestElement':
      return namesIn(pattern.argument);
    case 'TSParameterProperty':
      return namesIn(pattern.parameter);
    default:
      return [];
  }
}

/** Declares a pattern's variables now, and evaluates `init` when one of them is first read. */
export function declareLazily(m: Machine, pattern: Node, init: Node, scope: Scope): void {
  let values: Map<string, Value> | undefined;
  const compute = (): Map<string, Value> => {
    if (values) return values;
    const found = (values = new Map<string, Value>());
    destructure(m, pattern, evaluate(m, init, scope), scope, (name, v) => found.set(name, v));
    return found;
  };
  for (const name of namesIn(pattern))
    scope.declare(name, new Unknown(), () => compute().get(name));
}
