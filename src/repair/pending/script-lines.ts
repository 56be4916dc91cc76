/** Adds lines of code to a script's `up` or `down`. */
import type { Node } from 'oxc-parser';
import { findIn } from '../../js/syntax';
import { applied, insert, type Replacement } from '../../source/replacements';
import { nodesIn, ScriptSource, type PartFunction, type PartName } from './script-source';

export interface Lines {
  before: string[];
  after: string[];
}

export interface Style {
  indent: string;
  /** What stands before a call to wait for it. */
  waiting: string;
  punctuated(code: string): string;
}

const joined = (lines: readonly string[], newLine: string) =>
  lines
    .join('\n')
    .replace(/^\n/, '')
    .replaceAll('\n', newLine)
    .replace(/[ \t]+(?=\r?\n)/g, '');

/** For a part that is given lines which await. */
export const madeAsync = (
  { node, start }: PartFunction,
  lines: readonly string[],
): Replacement[] =>
  !node.async && lines.some((line) => /\bawait /.test(line)) ? [insert(start, 'async ')] : [];

/** `anchor` is a statement of the part, or its body where that is an expression. If it `isGone`, the lines take its place. */
export function linesBeside(
  source: ScriptSource,
  { node, body }: PartFunction,
  anchor: Node,
  { before, after }: Lines,
  isGone: boolean,
  { indent, waiting, punctuated }: Style,
): Replacement[] {
  const { text } = source;
  const isBody = anchor === body;
  const outer = source.newLineAt(isBody ? node.start : anchor.start);
  const newLine = isBody ? outer + indent : outer;
  const all = joined([...before, ...after], newLine);
  const leading = before.length > 0 ? joined(before, newLine) + newLine : '';
  const trailing = after.length > 0 ? newLine + joined(after, newLine) : '';
  if (isBody) {
    const start = text.lastIndexOf('=>', body.start) + 2;
    if (isGone) return [{ start, end: node.end, text: ` {${newLine}${all}${outer}}` }];
    const end = text.slice(start).search(/\S/) + start;
    return [
      { start, end, text: ` {${newLine}${leading}${waiting}` },
      insert(node.end, `${punctuated(';')}${trailing}${outer}}`),
    ];
  }
  const { start, end } = anchor;
  if (isGone) return [{ start, end, text: all }];
  const comment = /^[ \t]*\/\/.*/.exec(text.slice(end))?.[0] ?? '';
  const returned = anchor.type === 'ReturnStatement' && trailing && anchor.argument;
  const isAwaited = returned && returned.type === 'AwaitExpression';
  return [
    insert(start, leading),
    ...(returned ? [{ start, end: start + 'return '.length, text: isAwaited ? '' : waiting }] : []),
    insert(end + comment.length, trailing),
  ];
}

/** Puts lines before and after all that a part does. */
export function surrounded(file: string, text: string, lines: Lines, style: Style): string {
  const source = new ScriptSource(file, text);
  const part = source.part('up');
  if (!part || lines.before.length + lines.after.length === 0) return text;
  const beside = (anchor: Node | undefined, own: Partial<Lines>) =>
    anchor
      ? linesBeside(source, part, anchor, { before: [], after: [], ...own }, false, style)
      : [];
  const { body } = part;
  const keyword = madeAsync(part, [...lines.before, ...lines.after]);
  if (body.type !== 'BlockStatement') return applied(text, [...keyword, ...beside(body, lines)]);
  const statements = body.body.filter((each) => !('directive' in each && each.directive));
  // The comments above the first statement stay with it.
  const [first] = statements;
  const top = source.comments.find(
    ({ start, end }) => start > body.start && end <= (first?.start ?? 0),
  );
  return applied(text, [
    ...keyword,
    ...beside(first && { ...first, start: top?.start ?? first.start }, { before: lines.before }),
    ...beside(statements.at(-1), { after: lines.after }),
  ]);
}

/** Puts all that `up` does into a callback. `opening` is the code up to its arrow. */
export function wrapped(file: string, text: string, opening: string, style: Style): string {
  const source = new ScriptSource(file, text);
  const part = source.part('up');
  if (!part) return text;
  const { body, node } = part;
  if (body.type !== 'BlockStatement')
    return applied(text, [insert(body.start, `${opening} `), insert(body.end, ')')]);
  // A line that starts within a template is part of a string.
  const strings = [...nodesIn(body)].flatMap(([each]) =>
    each.type === 'TemplateLiteral' ? each : [],
  );
  const lineStarts = Array.from(
    source.textOf(body).matchAll(/\n(?=[^\r\n])/g),
    ({ index }) => body.start + index + 1,
  ).filter((at) => !strings.some(({ start, end }) => start < at && at < end));
  const outer = source.newLineAt(node.start);
  return applied(text, [
    ...madeAsync(part, ['await ']),
    insert(body.start, `{${outer}${style.indent}await ${opening} `),
    ...lineStarts.map((at) => insert(at, style.indent)),
    insert(body.end, `${style.punctuated(');')}${outer}}`),
  ]);
}

/** Makes a part async where it no longer returns the promise that its runner waits for. */
export function withRightSignature(
  file: string,
  text: string,
  name: PartName,
  waits: boolean,
): string {
  const part = new ScriptSource(file, text).part(name);
  if (!part) return text;
  const { node, body, start } = part;
  const isReturn = (each: Node) => each.type === 'ReturnStatement' && each.argument !== null;
  const returns = body.type !== 'BlockStatement' || findIn(body, isReturn).length > 0;
  const isAsync = node.async || (!returns && waits);
  const type = node.returnType;
  const isTypeWrong =
    type &&
    isAsync &&
    !returns &&
    !/Promise<(void|any|unknown)>/.test(text.slice(type.start, type.end));
  return applied(text, [
    ...(isAsync && !node.async ? [insert(start, 'async ')] : []),
    ...(isTypeWrong ? [{ start: type.start, end: type.end, text: ': Promise<void>' }] : []),
  ]);
}
