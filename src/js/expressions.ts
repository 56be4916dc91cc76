import type {
  AssignmentExpression,
  BinaryExpression,
  MemberExpression,
  Node,
  ObjectExpression,
  PrivateInExpression,
} from 'oxc-parser';
import { forkValue } from './branches';
import { evaluateCall, evaluateList, evaluateNew, evaluateTagged } from './calls';
import { defineClass } from './classes';
import { call } from './functions';
import { globalValue } from './library/globals';
import { Pattern } from './library/regexps';
import type { Machine, Site } from './machine';
import { copyProperties, getMember, keyOf, setMember, spread } from './members';
import { importMeta, importModule } from './modules';
import { binary, needsRight, toNumber, unary } from './operators';
import { assignPattern } from './patterns';
import { awaitValue, toPromise } from './promises';
import { valueOf, type Scope } from './scope';
import { fillTemplate, interpolated, stringLiteral } from './templates';
import { isStr, marksOf, plain, spellings, Synonyms } from './text';
import { Closure, Getter, isNullish, Obj, truthOf, Unknown, unknown, type Value } from './values';

/** Skips the rest of an optional chain. */
export const SHORT_CIRCUIT = Symbol('short circuit');

/** Where to report a condition: at itself, or at the call that led into an imported file. */
export const siteOf = (m: Machine, node: Node, scope: Scope): Site =>
  scope.source.main ? node : m.site;

function nameOrKey(m: Machine, key: Node, computed: boolean, scope: Scope): string | undefined {
  if (key.type === 'PrivateIdentifier') return `#${key.name}`;
  return !computed && key.type === 'Identifier' ? key.name : keyOf(evaluate(m, key, scope));
}

export const propertyKey = (m: Machine, node: { key: Node; computed: boolean }, scope: Scope) =>
  nameOrKey(m, node.key, node.computed, scope);

export function memberKey(m: Machine, node: MemberExpression, scope: Scope, object?: Value) {
  if (!node.computed) return nameOrKey(m, node.property, false, scope);
  const key = evaluate(m, node.property, scope);
  // A lookup table may list the name under any of its spellings.
  const listed = key instanceof Synonyms && object instanceof Obj;
  return (listed && spellings(key).find((name) => object.props.has(name))) || keyOf(key);
}

export function readMember(
  m: Machine,
  node: MemberExpression,
  object: Value,
  key: string | undefined,
  scope: Scope,
): Value {
  return getMember(m, object, key, node.object.type === 'Super' ? scope.frame.self : object);
}

/** Evaluates a link of what may be an optional chain. */
export function evaluateLink(m: Machine, node: Node, scope: Scope): Value | typeof SHORT_CIRCUIT {
  if (node.type === 'CallExpression') return evaluateCall(m, node, scope);
  if (node.type === 'TSNonNullExpression') return evaluateLink(m, node.expression, scope);
  if (node.type !== 'MemberExpression') return evaluate(m, node, scope);
  const object = evaluateLink(m, node.object, scope);
  if (object === SHORT_CIRCUIT || (node.optional && isNullish(object))) return SHORT_CIRCUIT;
  return readMember(m, node, object, memberKey(m, node, scope, object), scope);
}

function evaluateObject(m: Machine, node: ObjectExpression, scope: Scope): Obj {
  const object = new Obj();
  if (scope.source.main) object.literal = node;
  for (const property of node.properties) {
    if (property.type === 'SpreadElement') {
      copyProperties(m, object, evaluate(m, property.argument, scope));
      continue;
    }
    const key = propertyKey(m, property, scope);
    const value = evaluate(m, property.value, scope);
    if (property.kind === 'init') setMember(object, key, value);
    else if (property.kind === 'get' && key !== undefined) {
      object.props.set(key, new Getter((self) => call(m, value, [], self)));
    }
  }
  return object;
}

function logical(m: Machine, operator: string, left: Value, right: () => Value, site: Site): Value {
  const needed = needsRight(operator, left);
  if (needed !== undefined) return needed ? right() : left;
  const stopped = operator === '??' ? unknown : new Unknown({ truthy: operator === '||' });
  return forkValue(m, site, () => stopped, right);
}

function evaluateBinary(m: Machine, node: BinaryExpression | PrivateInExpression, scope: Scope) {
  let left = evaluate(m, node.left, scope);
  let right = evaluate(m, node.right, scope);
  if (node.operator === '+' && (isStr(left) || isStr(right))) {
    // A name or a value is located where it is used, a longer text where it is written.
    const operand = (value: Value, at: Node): Value =>
      /Literal$/.test(at.type) ||
      (isStr(value) && /\s/.test(plain(value).slice(0, 200))) ||
      (value instanceof Unknown && value.about.options)
        ? value
        : interpolated(m, value, at, scope);
    left = operand(left, node.left);
    right = operand(right, node.right);
  }
  return binary(m, node.operator, left, right);
}

function evaluateAssignment(m: Machine, node: AssignmentExpression, scope: Scope): Value {
  const store = (value: Value): Value => {
    assignPattern(m, node.left, value, scope);
    return value;
  };
  const right = (): Value => evaluate(m, node.right, scope);
  const operator = node.operator.slice(0, -1);
  if (operator === '') return store(right());
  const left = evaluate(m, node.left, scope);
  return ['&&', '||', '??'].includes(operator)
    ? logical(m, operator, left, () => store(right()), siteOf(m, node, scope))
    : store(binary(m, operator, left, right()));
}

function compute(m: Machine, node: Node, scope: Scope): Value {
  switch (node.type) {
    case 'Identifier': {
      const binding = scope.find(node.name);
      return binding ? valueOf(binding) : globalValue(m, node.name);
    }
    case 'Literal':
      if ('regex' in node) return new Pattern(node.regex.pattern, node.regex.flags);
      return typeof node.value === 'string' ? stringLiteral(node, scope) : node.value;
    case 'TemplateLiteral':
      return fillTemplate(m, node, evaluateList(m, node.expressions, scope), scope);
    case 'TaggedTemplateExpression':
      return evaluateTagged(m, node, scope);
    case 'CallExpression':
    case 'MemberExpression': {
      const value = evaluateLink(m, node, scope);
      return value === SHORT_CIRCUIT ? undefined : value;
    }
    case 'NewExpression':
      return evaluateNew(m, node, scope);
    case 'ArrayExpression':
      return evaluateList(m, node.elements, scope);
    case 'ObjectExpression':
      return evaluateObject(m, node, scope);
    case 'ArrowFunctionExpression':
    case 'FunctionExpression':
    case 'FunctionDeclaration':
      return new Closure(node, scope, m.site);
    case 'ClassExpression':
    case 'ClassDeclaration':
      return defineClass(m, node, scope);
    case 'ThisExpression':
      return scope.frame.self;
    case 'Super':
      return scope.frame.home?.proto ?? unknown;
    case 'AwaitExpression': {
      const value = evaluate(m, node.argument, scope);
      m.awaits++;
      return m.at(siteOf(m, node.argument, scope), () => awaitValue(m, value));
    }
    case 'YieldExpression': {
      const value = node.argument ? evaluate(m, node.argument, scope) : undefined;
      const results = (node.delegate ? spread(m, value) : [value]).map((each) =>
        m.at(siteOf(m, node, scope), () => awaitValue(m, each)),
      );
      for (const result of results) scope.frame.yielded?.push(result);
      return node.delegate ? unknown : results[0];
    }
    case 'ConditionalExpression': {
      const truth = truthOf(evaluate(m, node.test, scope));
      const consequent = (): Value => evaluate(m, node.consequent, scope);
      const alternate = (): Value => evaluate(m, node.alternate, scope);
      if (truth === undefined)
        return forkValue(m, siteOf(m, node.test, scope), consequent, alternate);
      return truth ? consequent() : alternate();
    }
    case 'LogicalExpression': {
      const left = evaluate(m, node.left, scope);
      const right = (): Value => evaluate(m, node.right, scope);
      return logical(m, node.operator, left, right, siteOf(m, node.left, scope));
    }
    case 'BinaryExpression':
      return evaluateBinary(m, node, scope);
    case 'UnaryExpression': {
      const { operator, argument } = node;
      if (operator !== 'delete') return unary(operator, evaluate(m, argument, scope));
      if (argument.type !== 'MemberExpression') return true;
      const object = evaluate(m, argument.object, scope);
      const key = memberKey(m, argument, scope);
      if (object instanceof Obj && key !== undefined) object.props.delete(key);
      return true;
    }
    case 'UpdateExpression': {
      const before = toNumber(evaluate(m, node.argument, scope));
      const after = binary(m, node.operator.charAt(0), before, 1);
      assignPattern(m, node.argument, after, scope);
      return node.prefix ? after : before;
    }
    case 'AssignmentExpression':
      return evaluateAssignment(m, node, scope);
    case 'SequenceExpression':
      return evaluateList(m, node.expressions, scope).at(-1);
    case 'ImportExpression':
      return toPromise(m, importModule(m, evaluate(m, node.source, scope), scope.source.file));
    case 'MetaProperty':
      return node.meta.name === 'import' ? importMeta(scope.source.file) : unknown;
    case 'ChainExpression':
    case 'TSAsExpression':
    case 'TSSatisfiesExpression':
    case 'TSNonNullExpression':
    case 'TSTypeAssertion':
    case 'TSInstantiationExpression':
      return evaluate(m, node.expression, scope);
    default:
      return unknown;
  }
}

export function evaluate(m: Machine, node: Node, scope: Scope): Value {
  m.spend(1);
  const value = compute(m, node, scope);
  const { commented } = scope.source;
  if (commented.size === 0 || !commented.has(node.start) || !isStr(value)) return value;
  if (marksOf(value).length > 0 && !/^(?:Binary|Template)/.test(node.type)) return value;
  return m.at(siteOf(m, node, scope), () => m.world.annotated(m, value));
}
