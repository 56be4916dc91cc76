/** Adding a statement to a script's `up`. */
import type { Node } from 'oxc-parser';
import { findIn, isFunctionNode, memberOf } from '../../js/syntax';
import { insert, together, type Replacements } from '../../source/replacements';
import type { UpFunction } from './up-function';

/** `first` is before all that `up` does. The others are beside one statement, under its conditions. */
export type Side = 'first' | 'before' | 'after';

const LOOP = /^(For|While|DoWhile)/;
const BRANCH = /^(If|Conditional|Logical|Switch|Try|Chain)/;

function madeAsync({ node, place }: UpFunction): Replacements {
  if (node.async) return [];
  const isMethod =
    node.type === 'FunctionExpression' && !place.text.startsWith('function', node.start);
  const returned = node.returnType && place.text.slice(node.returnType.start, node.returnType.end);
  return isMethod || (returned && !returned.includes('Promise<'))
    ? undefined
    : [insert(node.start, 'async ')];
}

/** Whether the last of these nested nodes may be passed over when the first one runs. */
function maySkip(path: Node[]): boolean {
  const end = path.at(-1)?.start ?? 0;
  const isEarlyReturn = (node: Node) => node.type === 'ReturnStatement' && node.end <= end;
  return path.some((node, at) => {
    if (!isFunctionNode(node)) return BRANCH.test(node.type);
    const parent = path[at - 1];
    const isHandler =
      parent?.type === 'CallExpression' &&
      memberOf(parent)?.name === (parent.arguments[0] === node ? 'catch' : 'then');
    return isHandler || (node.body !== null && findIn(node.body, isEarlyReturn).length > 0);
  });
}

/** What has to stand before an expression to wait for it. */
function waitingFor(node: Node | null): string | undefined {
  if (node?.type === 'AwaitExpression') return '';
  return node?.type === 'CallExpression' ? 'await ' : undefined;
}

/** Turns `=> call` into a block. */
function inExpression(up: UpFunction, added: string, side: Side): Replacements {
  const { body, node, path, place } = up;
  const arrow = place.text.lastIndexOf('=>', body.start) + 2;
  const old = place.text.slice(arrow, node.end).trimStart();
  const waiting = up.queues ? '' : waitingFor(body);
  if (old.startsWith('/') || (side !== 'first' && (waiting === undefined || maySkip(path))))
    return undefined;
  const outer = place.newLineAs(node.start);
  const line = `${outer}  `;
  const [opening, closing] =
    side === 'after' ? [waiting, line + added] : [`${added}${line}return `, ''];
  return [
    { start: arrow, end: node.end - old.length, text: ` {${line}${opening}` },
    insert(node.end, `;${closing}${outer}}`),
  ];
}

/** The statement of `up` itself that waits for what is at the end of the path. */
function anchorOf(up: UpFunction): Node | undefined {
  const { path } = up;
  const nested = path.findIndex(isFunctionNode);
  const own = nested < 0 ? path : path.slice(0, nested);
  const at = own.findLastIndex(({ type }) => type === 'BlockStatement') + 1;
  const statement = own[at];
  const waits =
    statement?.type === 'ExpressionStatement'
      ? statement.expression.type === 'AwaitExpression' || up.queues
      : statement?.type === 'ReturnStatement';
  const outer = own.slice(0, at);
  const isRepeated = outer.some(({ type }) => LOOP.test(type));
  return waits && !isRepeated && !maySkip(path.slice(at)) && !up.isShadowedIn(outer)
    ? statement
    : undefined;
}

function inBlock(up: UpFunction, statements: Node[], added: string, side: Side): Replacements {
  const { place } = up;
  const anchor = side === 'first' ? statements.find((each) => !isDirective(each)) : anchorOf(up);
  if (!anchor) return undefined;
  const line = place.newLineAs(anchor.start);
  if (side !== 'after') return [insert(place.above(anchor.start), added + line)];

  const semicolon = place.text[anchor.end - 1] === ';' ? [] : [insert(anchor.end, ';')];
  const below = place.below(anchor.end);
  if (anchor.type !== 'ReturnStatement') return [...semicolon, insert(below, line + added)];
  const waiting = up.queues ? '' : waitingFor(anchor.argument);
  if (waiting === undefined) return undefined;
  const keyword = /^return ?/.exec(place.text.slice(anchor.start, anchor.end))?.[0] ?? '';
  const leaving = anchor === statements.at(-1) ? '' : `${line}return;`;
  return [
    { start: anchor.start, end: anchor.start + keyword.length, text: waiting },
    ...semicolon,
    insert(below, line + added + leaving),
  ];
}

const isDirective = (node: Node): boolean => 'directive' in node && Boolean(node.directive);

export function addToScript(up: UpFunction, sql: string, side: Side): Replacements {
  const call = up.send(sql);
  if (!call) return undefined;
  const added = `${up.queues ? '' : 'await '}${call};`;
  const { body } = up;
  return together(
    up.queues ? [] : madeAsync(up),
    body.type === 'BlockStatement'
      ? inBlock(up, body.body, added, side)
      : inExpression(up, added, side),
  );
}
