/** Lets any one expression of a file be evaluated where it stands, without running the code around it. */
import type { Node, Program } from 'oxc-parser';
import { childrenOf } from './children';
import { evaluate } from './expressions';
import type { Machine } from './machine';
import { declareLazily, namesIn } from './patterns';
import type { Scope } from './scope';
import { declarationIn, enumValue, hoistFunctions } from './statements';
import { dottedName } from './syntax';
import { unknown } from './values';

export interface Place {
  parent?: Node;
  scope: Scope;
}

/** Visits in source order without recursion; `visit` gives the state for a node's children. */
function walk<State>(root: Node, initial: State, visit: (node: Node, state: State) => State): void {
  const stack: [Node, State][] = [[root, initial]];
  for (let next = stack.pop(); next; next = stack.pop()) {
    const [node, outer] = next;
    const state = visit(node, outer);
    for (const child of childrenOf(node).reverse()) stack.push([child, state]);
  }
}

/** The names of variables that are assigned, or whose contents are changed, anywhere in the file. */
function changingNames(program: Node): Set<string> {
  const names = new Set<string>();
  const note = (target: Node): void => {
    for (const name of [...namesIn(target), ...dottedName(target).split('.', 1)]) names.add(name);
  };
  walk(program, undefined, (node) => {
    if (node.type === 'AssignmentExpression') note(node.left);
    else if (node.type === 'UpdateExpression') note(node.argument);
    else if (
      node.type === 'CallExpression' &&
      /\.(?:push|unshift|splice|add|set)$/.test(dottedName(node.callee))
    ) {
      note(node.callee);
    } else if (node.type === 'CallExpression' && dottedName(node.callee) === 'Object.assign') {
      node.arguments.slice(0, 1).forEach(note);
    }
    return undefined;
  });
  return names;
}

/** Declares a block's names: constants by their definitions, everything else as unknown. */
function declareBlock(m: Machine, body: Node[], scope: Scope, changing: Set<string>): void {
  hoistFunctions(m, body, scope);
  for (const node of body.map(declarationIn)) {
    if (node.type === 'TSEnumDeclaration') {
      scope.declare(node.id.name, unknown, () => enumValue(m, node, scope));
    } else if (node.type === 'ClassDeclaration' && node.id) {
      scope.declare(node.id.name, unknown, () => evaluate(m, node, scope));
    } else if (node.type === 'VariableDeclaration') {
      for (const { id, init } of node.declarations) {
        if (init) declareLazily(m, id, init, scope);
        for (const name of namesIn(id))
          if (!init || changing.has(name)) scope.declare(name, unknown);
      }
    }
  }
}

function scopeInside(m: Machine, node: Node, outer: Scope, changing: Set<string>): Scope {
  let body: Node[] = [];
  let params: Node[] = [];
  if (
    node.type === 'BlockStatement' ||
    node.type === 'StaticBlock' ||
    node.type === 'TSModuleBlock'
  )
    body = node.body;
  else if (node.type === 'SwitchStatement') body = node.cases.flatMap((each) => each.consequent);
  else if (node.type === 'ForStatement' && node.init) body = [node.init];
  else if (node.type === 'ForOfStatement' || node.type === 'ForInStatement') body = [node.left];
  else if (node.type === 'CatchClause' && node.param) params = [node.param];
  else if ('params' in node && node.type.includes('Function')) params = node.params;
  else return outer;
  const scope = outer.block();
  for (const name of params.flatMap(namesIn)) scope.declare(name, unknown);
  declareBlock(m, body, scope, changing);
  return scope;
}

/** Every node of a program in source order, with what is around it. */
export function placesIn(m: Machine, program: Program, top: Scope): Map<Node, Place> {
  top.frame.self = unknown;
  const changing = changingNames(program);
  declareBlock(m, program.body, top, changing);
  const places = new Map<Node, Place>();
  walk<Place>(program, { scope: top }, (node, place) => {
    places.set(node, place);
    return { parent: node, scope: scopeInside(m, node, place.scope, changing) };
  });
  return places;
}
