/** Statements that leave a script go into a copy of it, so that they keep their code and what that refers to. */
import type { Node } from 'oxc-parser';
import { childrenOf } from '../../js/children';
import { findIn, isFunctionNode, memberOf } from '../../js/syntax';
import { NOTHING_TO_UNDO } from '../../runners/writing/writer';
import type { Replacement } from '../../source/replacements';
import type { ScriptFile } from './script-file';
import { holds, type PartFunction, type PartName } from './script-source';
import type { Sent } from '../../history/clauses';

/** The statements of a part that may do something to the database, though no SQL of theirs can be seen. */
export function silentCode(file: ScriptFile, name: PartName, statements: readonly Sent[]): Node[] {
  const { source } = file;
  const part = file.part(name);
  const calls = statements.map((sent) => file.callOf(sent));
  const helpers = calls.flatMap((call) => {
    const [, top] = holds(part.body, call) ? [] : source.pathTo(call);
    return (top && /\b(?:function|const|let|var)\s+([\w$]+)/.exec(source.textOf(top))?.[1]) ?? [];
  });
  const sends = (node: Node) =>
    calls.some((call) => holds(node, call)) ||
    helpers.some((helper) => source.textOf(node).includes(helper));
  const has = (node: Node, type: RegExp) => findIn(node, (each) => type.test(each.type)).length > 0;

  const hasEffect = (node: Node) => {
    const text = source.textOf(node);
    const isGuard = node.type === 'IfStatement' && has(node, /^(Return|Throw)Statement$/);
    if (isGuard || isFunctionNode(node) || /\.(commit|rollback|transaction)\(\)/.test(text))
      return false;
    if (has(node, /^AwaitExpression$/)) return true;
    const isUsed = node.type === 'ReturnStatement' || !node.type.match(/Statement$|Declaration$/);
    return (
      has(node, /^CallExpression$/) &&
      (isUsed || (node.type !== 'VariableDeclaration' && text.includes(`${part.handle}.`)))
    );
  };
  const within = (node: Node): Node[] => {
    const isList = node.type === 'BlockStatement' || node.type === 'ArrayExpression';
    const isSilentCallback =
      node.type === 'CallExpression' &&
      memberOf(node)?.name === 'then' &&
      !node.arguments.some(sends);
    return [
      ...(isSilentCallback ? [node] : []),
      ...childrenOf(node).flatMap((child) =>
        sends(child) ? within(child) : isList && hasEffect(child) ? child : [],
      ),
    ];
  };
  return within(part.body);
}

/**
 * The migration that each piece of silent code goes into. Code follows the statement before it, but a
 * declaration reads something for the statement after it.
 */
export function homesOf(
  file: ScriptFile,
  silent: readonly Node[],
  homes: ReadonlyMap<Sent, number>,
): Map<Node, number> {
  const placed = Array.from(homes, ([sent, home]) => ({ at: file.callOf(sent).end, home })).sort(
    (a, b) => a.at - b.at,
  );
  return new Map(
    silent.map((node) => {
      const next =
        node.type === 'VariableDeclaration' ? placed.find(({ at }) => at > node.end) : undefined;
      const earlier = placed.filter((each) => each.at <= node.end || each === next);
      return [node, Math.max(0, ...earlier.map(({ home }) => home))];
    }),
  );
}

/** Leaves a `down` that does nothing. */
export function emptied(
  { source, style }: ScriptFile,
  { node, start, isMethod }: PartFunction,
): Replacement {
  const outer = source.newLineAt(start);
  const body = `{${outer}${style.indent}// ${NOTHING_TO_UNDO}${outer}}`;
  const type = node.returnType ? ': Promise<void>' : '';
  let head = `async function ${node.id?.name ?? ''}()${type}`;
  if (isMethod) head = `${node.async ? '' : 'async '}down()${type}`;
  else if (node.type === 'ArrowFunctionExpression') head = `async ()${type} =>`;
  return { start, end: node.end, text: `${head} ${body}` };
}
