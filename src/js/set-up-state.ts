import type { Node, Program } from 'oxc-parser';
import { childrenOf } from './children';
import { namesIn } from './patterns';
import type { Scope } from './scope';
import { declarationIn } from './statements';
import { isNullish, Unknown } from './values';

function* nodesIn(root: Node): Generator<Node> {
  const stack = [root];
  for (let node = stack.pop(); node; node = stack.pop()) {
    yield node;
    for (const child of childrenOf(node)) stack.push(child);
  }
}

function onlyThrows(node: Node): boolean {
  return (node.type === 'BlockStatement' ? node.body.at(-1) : node)?.type === 'ThrowStatement';
}

/**
 * An imported module may keep a variable that the program sets when it starts, and throw for as long
 * as that is empty. The program has started by the time that a script runs, so its value is unknown.
 */
export function forgetSetUpState(program: Program, scope: Scope): void {
  const empty = program.body
    .map(declarationIn)
    .flatMap((node) =>
      node.type === 'VariableDeclaration' && node.kind !== 'const' ? node.declarations : [],
    )
    .flatMap(({ id }) => namesIn(id))
    .filter((name) => isNullish(scope.own(name)?.value));
  if (empty.length === 0) return;
  for (const node of nodesIn(program)) {
    if (node.type !== 'IfStatement' || !onlyThrows(node.consequent)) continue;
    for (const part of nodesIn(node.test)) {
      const binding =
        part.type === 'Identifier' && empty.includes(part.name) && scope.own(part.name);
      if (binding) binding.value = new Unknown({ truthy: true });
    }
  }
}
