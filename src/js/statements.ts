import type {
  IfStatement,
  Node,
  SwitchStatement,
  TryStatement,
  TSEnumDeclaration,
  TSModuleDeclaration,
  VariableDeclaration,
} from 'oxc-parser';
import { fork, mergeValues, startStatements } from './branches';
import { evaluate, propertyKey, siteOf } from './expressions';
import { passesOn } from './hazards';
import { runLoop } from './loops';
import { Thrown, type Machine, type Site } from './machine';
import { setMember } from './members';
import { exportDeclared } from './modules';
import { binary, equals } from './operators';
import { declareLazily, declarePattern, destructure, namesIn } from './patterns';
import type { Scope } from './scope';
import { Closure, Obj, truthOf, unknown, type Value } from './values';

/** How a statement ended; undefined when it ran to its end. */
export type Completion =
  { kind: 'return'; value: Value } | { kind: 'break' | 'continue'; label?: string } | undefined;

/** Runs both sides of an unknown condition. Where only one leaves early, the code after them runs. */
export function forkStatements(
  m: Machine,
  condition: Site,
  scope: Scope,
  first: () => Completion,
  second: () => Completion,
): Completion {
  const branch = (run: () => Completion) => (): Completion => {
    const completion = run();
    if (completion?.kind !== 'return') return completion;
    return { kind: 'return', value: startStatements(m, completion.value) };
  };
  return fork(m, condition, [branch(first), branch(second)], (a, b, taken) => {
    if (a?.kind === 'return' && b?.kind === 'return') {
      return { kind: 'return', value: mergeValues(a.value, b.value, taken) };
    }
    const reach = (completion: Completion): number =>
      completion ? ['continue', 'break', 'return'].indexOf(completion.kind) : -1;
    const [near, far] = reach(a) <= reach(b) ? [a, b] : [b, a];
    if (far?.kind === 'return') scope.frame.earlyReturns.push(far.value);
    if (reach(far) > 0) m.possibleExits++;
    return near;
  });
}

const lastOf = (node: Node | null | undefined): Node | null | undefined =>
  node?.type === 'BlockStatement' ? lastOf(node.body.at(-1)) : node;

function leaves(statement: Node | null): boolean {
  const node = lastOf(statement);
  if (node?.type === 'IfStatement') return leaves(node.consequent) && leaves(node.alternate);
  return /^(?:Return|Break|Continue)Statement$/.test(node?.type ?? '');
}

/** `rest` runs the statements after the `if`: they are the other side of a branch that leaves. */
function runIf(m: Machine, node: IfStatement, scope: Scope, rest?: () => Completion): Completion {
  const truth = truthOf(evaluate(m, node.test, scope));
  const consequent = (): Completion => run(m, node.consequent, scope);
  const alternate = (): Completion => (node.alternate ? run(m, node.alternate, scope) : undefined);
  if (truth !== undefined) return truth ? consequent() : alternate();
  // A guard's side doesn't count, and neither does what it does before it throws.
  if (lastOf(node.consequent)?.type === 'ThrowStatement') return alternate();
  const site = siteOf(m, node.test, scope);
  if (rest && leaves(node.consequent)) {
    return forkStatements(m, site, scope, consequent, () => alternate() ?? rest());
  }
  return node.alternate
    ? forkStatements(m, site, scope, consequent, alternate)
    : forkStatements(m, site, scope, alternate, consequent);
}

function runFrom(m: Machine, body: Node[], from: number, scope: Scope): Completion {
  let next = from;
  const rest = (): Completion => {
    const start = next;
    next = body.length;
    return runFrom(m, body, start, scope);
  };
  for (let node = body[next++]; node; node = body[next++]) {
    const completion =
      node.type === 'IfStatement' ? runIf(m, node, scope, rest) : run(m, node, scope);
    if (completion) return completion;
  }
  return undefined;
}

/** The declaration in a statement, under any `export`. */
export function declarationIn(node: Node): Node {
  const exported =
    node.type === 'ExportNamedDeclaration' || node.type === 'ExportDefaultDeclaration';
  return (exported && node.declaration) || node;
}

export function hoistFunctions(m: Machine, body: Node[], scope: Scope): void {
  for (const statement of body) {
    const node = declarationIn(statement);
    if (node.type === 'FunctionDeclaration' && node.id) {
      scope.declare(node.id.name, new Closure(node, scope, m.site));
    }
  }
}

export function runBody(m: Machine, body: Node[], scope: Scope): Completion {
  hoistFunctions(m, body, scope);
  return runFrom(m, body, 0, scope);
}

function runSwitch(m: Machine, node: SwitchStatement, outer: Scope): Completion {
  const subject = evaluate(m, node.discriminant, outer);
  const scope = outer.block();
  const enter = (index: number): Completion => {
    const body = index < 0 ? [] : node.cases.slice(index).flatMap((each) => each.consequent);
    const completion = runBody(m, body, scope);
    return completion?.kind === 'break' && !completion.label ? undefined : completion;
  };
  const choose = (from: number): Completion => {
    for (const [index, { test }] of node.cases.entries()) {
      if (index < from || !test) continue;
      const matches = equals(m, subject, evaluate(m, test, scope));
      if (matches) return enter(index);
      if (matches === false) continue;
      const site = siteOf(m, node.discriminant, scope);
      return forkStatements(
        m,
        site,
        scope,
        () => enter(index),
        () => choose(index + 1),
      );
    }
    return enter(node.cases.findIndex(({ test }) => !test));
  };
  return choose(0);
}

/** Statements are taken to succeed, so a handler runs only after a `throw` in the script. */
function runTry(m: Machine, { block, handler, finalizer }: TryStatement, scope: Scope): Completion {
  const { site } = m;
  const guarded = (action: () => Completion): Completion | Thrown => {
    try {
      return action();
    } catch (error) {
      if (!(error instanceof Thrown)) throw error;
      m.site = site;
      return error;
    }
  };
  const hazards = handler && !passesOn(handler.body) ? { caught: true } : {};
  let outcome = guarded(() => m.under(hazards, () => run(m, block, scope)));
  if (outcome instanceof Thrown && handler) {
    const inner = scope.block();
    if (handler.param) declarePattern(m, handler.param, outcome.value, inner);
    outcome = guarded(() => run(m, handler.body, inner));
  }
  outcome = (finalizer && run(m, finalizer, scope)) ?? outcome;
  if (outcome instanceof Thrown) throw outcome;
  return outcome;
}

function isRequire(node: Node): boolean {
  if (node.type === 'MemberExpression') return !node.computed && isRequire(node.object);
  return (
    node.type === 'CallExpression' &&
    node.callee.type === 'Identifier' &&
    node.callee.name === 'require' &&
    node.arguments[0]?.type === 'Literal'
  );
}

function declareVariables(m: Machine, node: VariableDeclaration, scope: Scope): void {
  const home = node.kind === 'var' ? scope.functionScope : scope;
  for (const { id, init } of node.declarations) {
    if (!init) {
      const value = node.declare ? unknown : undefined;
      for (const name of namesIn(id)) if (!home.own(name)) home.declare(name, value);
    } else if (isRequire(init)) {
      declareLazily(m, id, init, home);
    } else {
      destructure(m, id, evaluate(m, init, scope), scope, (name, value) => {
        const existing = node.kind === 'var' && home.own(name);
        if (existing) m.assign(existing, value);
        else home.declare(name, value);
      });
    }
  }
}

export function enumValue(m: Machine, node: TSEnumDeclaration, outer: Scope): Obj {
  const members = new Obj();
  const scope = outer.block();
  scope.declare(node.id.name, members);
  let next: Value = 0;
  for (const { id, initializer } of node.body.members) {
    const name = propertyKey(m, { key: id, computed: false }, scope) ?? '';
    const value: Value = initializer ? evaluate(m, initializer, scope) : next;
    scope.declare(name, value);
    setMember(members, name, value);
    if (typeof value === 'number') setMember(members, String(value), name);
    next = binary(m, '+', value, 1);
  }
  return members;
}

function declareNamespace(m: Machine, node: TSModuleDeclaration, outer: Scope): void {
  if (node.id.type !== 'Identifier' || !node.body) return;
  const members = new Obj();
  const scope = outer.block();
  outer.declare(node.id.name, members);
  for (const statement of node.body.body) exportDeclared(statement, scope, members);
  runBody(m, node.body.body, scope);
}

export function run(m: Machine, node: Node, scope: Scope, labels: string[] = []): Completion {
  m.spend(1);
  switch (node.type) {
    case 'ExpressionStatement': {
      const value = evaluate(m, node.expression, scope);
      if (node.expression.type === 'AssignmentExpression') return undefined;
      m.at(siteOf(m, node.expression, scope), () => m.world.consume(m, value));
      return undefined;
    }
    case 'VariableDeclaration':
      declareVariables(m, node, scope);
      return undefined;
    case 'ReturnStatement':
      return {
        kind: 'return',
        value: node.argument ? evaluate(m, node.argument, scope) : undefined,
      };
    case 'BlockStatement':
      return runBody(m, node.body, scope.block());
    case 'IfStatement':
      return runIf(m, node, scope);
    case 'ForStatement':
    case 'ForOfStatement':
    case 'ForInStatement':
    case 'WhileStatement':
    case 'DoWhileStatement':
      return runLoop(m, node, scope, labels);
    case 'BreakStatement':
      return { kind: 'break', label: node.label?.name };
    case 'ContinueStatement':
      return { kind: 'continue', label: node.label?.name };
    case 'LabeledStatement': {
      const completion = run(m, node.body, scope, [...labels, node.label.name]);
      const ends = completion?.kind === 'break' && completion.label === node.label.name;
      return ends ? undefined : completion;
    }
    case 'SwitchStatement':
      return runSwitch(m, node, scope);
    case 'TryStatement':
      return runTry(m, node, scope);
    case 'ThrowStatement':
      throw new Thrown(evaluate(m, node.argument, scope), siteOf(m, node, scope));
    case 'ClassDeclaration':
      if (node.id) scope.declare(node.id.name, evaluate(m, node, scope));
      return undefined;
    case 'TSEnumDeclaration':
      scope.declare(node.id.name, enumValue(m, node, scope));
      return undefined;
    case 'TSModuleDeclaration':
      if (node.kind !== 'global') declareNamespace(m, node, scope);
      return undefined;
    case 'ExportNamedDeclaration':
      return node.declaration ? run(m, node.declaration, scope) : undefined;
    default:
      return undefined;
  }
}
