import type { Class, PropertyDefinition } from 'oxc-parser';
import { evaluate, propertyKey } from './expressions';
import { call, callClosure } from './functions';
import type { Machine } from './machine';
import { setMember } from './members';
import { Scope } from './scope';
import { Closure, Getter, Obj, unknown, type Value } from './values';

export class ClassValue extends Obj {
  readonly prototype = new Obj();
  readonly fields: PropertyDefinition[] = [];
  init?: Closure;

  constructor(
    readonly scope: Scope,
    readonly parent: Value,
  ) {
    super();
    this.props.set('prototype', this.prototype);
    this.prototype.props.set('constructor', this);
    if (parent instanceof ClassValue) {
      this.proto = parent;
      this.prototype.proto = parent.prototype;
    } else if (parent !== undefined) {
      this.rest = this.prototype.rest = unknown;
    }
  }
}

function setField(m: Machine, type: ClassValue, field: PropertyDefinition, self: Obj): void {
  if (!field.value) return;
  const frame = { self, home: type.prototype, earlyReturns: [] };
  const scope = new Scope(type.scope.source, frame, type.scope);
  setMember(self, propertyKey(m, field, scope), evaluate(m, field.value, scope));
}

export function defineClass(m: Machine, node: Class, outer: Scope): ClassValue {
  const scope = outer.block();
  const type = new ClassValue(
    scope,
    node.superClass ? evaluate(m, node.superClass, outer) : undefined,
  );
  if (node.id) {
    scope.declare(node.id.name, type);
    type.props.set('name', node.id.name);
  }
  for (const member of node.body.body) {
    if (member.type === 'PropertyDefinition') {
      if (member.static) setField(m, type, member, type);
      else type.fields.push(member);
    } else if (member.type === 'MethodDefinition' && member.kind !== 'set' && member.value.body) {
      const method = new Closure(member.value, scope, m.site);
      const home = (method.home = member.static ? type : type.prototype);
      const key = propertyKey(m, member, scope);
      if (member.kind === 'constructor') type.init = method;
      else if (key === undefined) home.rest = unknown;
      else if (member.kind === 'method') home.props.set(key, method);
      else home.props.set(key, new Getter((self) => call(m, method, [], self)));
    }
  }
  return type;
}

function initialize(m: Machine, type: ClassValue, self: Obj, args: Value[]): void {
  const callSuper = (superArgs: Value[]): void => {
    if (type.parent instanceof ClassValue) initialize(m, type.parent, self, superArgs);
    for (const field of type.fields) setField(m, type, field, self);
  };
  if (!type.init || type.parent === undefined) callSuper(args);
  if (type.init) callClosure(m, type.init, args, { self, callSuper, earlyReturns: [] });
}

export function instantiate(m: Machine, type: ClassValue, args: Value[]): Obj {
  const self = new Obj();
  self.proto = type.prototype;
  initialize(m, type, self, args);
  return self;
}
