import type { Argument, CallExpression, NewExpression, TaggedTemplateExpression } from 'oxc-parser';
import { evaluate, evaluateLink, memberKey, readMember, SHORT_CIRCUIT } from './expressions';
import { call, construct } from './functions';
import { hazardsOf } from './hazards';
import { checkArrayLength } from './limits';
import type { Machine } from './machine';
import { spread } from './members';
import type { Scope } from './scope';
import { dottedName } from './syntax';
import { fillTemplate, templateStrings } from './templates';
import { Closure, isNullish, Native, Obj, record, Unknown, type Value } from './values';

/** Arguments or the elements of an array, with spreads laid out. */
export function evaluateList(m: Machine, nodes: (Argument | null)[], scope: Scope): Value[] {
  const values: Value[] = [];
  for (const node of nodes) {
    if (node?.type !== 'SpreadElement') {
      values.push(node ? evaluate(m, node, scope) : undefined);
      continue;
    }
    for (const item of spread(m, evaluate(m, node.argument, scope))) values.push(item);
    checkArrayLength(values.length);
  }
  return values;
}

export function evaluateCall(
  m: Machine,
  node: CallExpression,
  scope: Scope,
): Value | typeof SHORT_CIRCUIT {
  const hazards = hazardsOf(node);
  return hazards ? m.under(hazards, () => makeCall(m, node, scope)) : makeCall(m, node, scope);
}

function makeCall(m: Machine, node: CallExpression, scope: Scope): Value | typeof SHORT_CIRCUIT {
  const { callee } = node;
  if (callee.type === 'Super') {
    scope.frame.callSuper?.(evaluateList(m, node.arguments, scope));
    return undefined;
  }
  let self: Value;
  let target: Value | typeof SHORT_CIRCUIT;
  if (callee.type === 'MemberExpression') {
    const object = evaluateLink(m, callee.object, scope);
    if (object === SHORT_CIRCUIT || (callee.optional && isNullish(object))) return SHORT_CIRCUIT;
    self = callee.object.type === 'Super' ? scope.frame.self : object;
    target = readMember(m, callee, object, memberKey(m, callee, scope, object), scope);
  } else {
    target = evaluateLink(m, callee, scope);
  }
  if (target === SHORT_CIRCUIT || (node.optional && isNullish(target))) return SHORT_CIRCUIT;

  const args = evaluateList(m, node.arguments, scope);
  const outer = m.site;
  if (scope.source.main) m.site = node;
  const passed = target instanceof Closure ? m.world.passed(m, callee, args) : args;
  const result = call(m, target, passed, self, target instanceof Obj ? '' : dottedName(callee));
  m.site = outer;
  return result;
}

/** Where `new String(…)` keeps its text. */
export const BOXED = '[[StringData]]';

export function evaluateNew(m: Machine, node: NewExpression, scope: Scope): Value {
  const callee = evaluate(m, node.callee, scope);
  const args = evaluateList(m, node.arguments, scope);
  // Some libraries tell a boxed string from a plain one.
  if (callee instanceof Native && dottedName(node.callee) === 'String')
    return record({ [BOXED]: args[0] });
  const site = scope.source.main ? node : m.site;
  return m.at(site, () => construct(m, callee, args, dottedName(node.callee)));
}

/** Tags that change only white space. */
const LAYOUT_TAG = /^(?:dedent|outdent|endent|stripIndents?|oneLine|String\.raw)$/;

export function evaluateTagged(m: Machine, node: TaggedTemplateExpression, scope: Scope): Value {
  const name = dottedName(node.tag);
  const values = evaluateList(m, node.quasi.expressions, scope);
  return m.at(scope.source.main ? node : m.site, () => {
    const known = m.world.tagged(m, node, values, scope);
    if (known !== undefined) return known;
    if (LAYOUT_TAG.test(name)) {
      return fillTemplate(m, node.quasi, values, scope, { raw: name === 'String.raw' });
    }
    const tag = evaluate(m, node.tag, scope);
    if (tag instanceof Unknown) return tag.derived;
    return call(m, tag, [templateStrings(node.quasi, scope), ...values], undefined, name);
  });
}
