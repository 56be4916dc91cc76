/** Edits to the `up` function of a Knex or TypeORM migration. */
import type { ArrowFunctionExpression, Function as PlainFunction, Node } from 'oxc-parser';
import { parseScript } from '../js/parse';
import type { Analysis } from '../plugin/analysis';
import type { Span } from '../source/sql-text';
import { isPlaceholder } from '../sql/placeholders';
import { insert, type Place, type Replacements } from './place';

const SENDING_METHODS = new Map([
  ['knex', 'raw'],
  ['typeorm', 'query'],
]);
const BOUND_TO_UP = /\bup\s*(?::[^=;]*)?[=:]\s*$|\bup\s*$/;

const programs = new WeakMap<Analysis, Node>();

function childrenOf(node: Node): Node[] {
  return (Object.values(node).flat() as unknown[]).filter(
    (child): child is Node => typeof child === 'object' && child !== null && 'type' in child,
  );
}

const isFunction = (node: Node): node is ArrowFunctionExpression | PlainFunction =>
  /^(ArrowFunctionExpression|Function(Expression|Declaration))$/.test(node.type);

function returnsIn(node: Node): Node[] {
  if (node.type === 'ReturnStatement') return [node];
  return isFunction(node) ? [] : childrenOf(node).flatMap(returnsIn);
}

/** A JavaScript string. Knex takes a bare `?` in raw SQL for a binding. */
export function jsString(sql: string): string | undefined {
  if (sql.includes('?') || isPlaceholder(sql)) return undefined;
  const json = JSON.stringify(sql);
  return sql.includes("'") ? json : `'${json.slice(1, -1).replaceAll('\\"', '"')}'`;
}

export class UpFunction {
  private constructor(
    readonly place: Place,
    readonly node: ArrowFunctionExpression | PlainFunction,
    readonly body: Node,
    /** What it calls its connection. */
    readonly handle: string,
    /** The nodes from its body down to the span that it was found by. */
    readonly path: Node[],
  ) {}

  /** Undefined unless the span lies in `up` itself, rather than in a helper. */
  static around(place: Place, { file, start, end }: Span): UpFunction | undefined {
    const { analysis, migration, text } = place;
    if (place.isSqlFile || file !== analysis.file || !SENDING_METHODS.has(migration.runner))
      return undefined;
    const program = programs.get(analysis) ?? parseScript(file, text).program;
    programs.set(analysis, program);
    const path: Node[] = [];
    for (
      let node: Node | undefined = program;
      node;
      node = childrenOf(node).find((child) => child.start <= start && end <= child.end)
    ) {
      path.push(node);
    }
    const node = path.find(isFunction);
    const [parameter] = node?.params ?? [];
    if (!node?.body || node.generator || parameter?.type !== 'Identifier') return undefined;
    const isUp =
      node.type === 'FunctionDeclaration'
        ? node.id?.name === 'up'
        : BOUND_TO_UP.test(text.slice(Math.max(0, node.start - 80), node.start));
    return isUp
      ? new UpFunction(place, node, node.body, parameter.name, path.slice(path.indexOf(node) + 1))
      : undefined;
  }

  /** The call that sends the SQL. */
  send(sql: string): string | undefined {
    const literal = jsString(sql);
    return (
      literal && `${this.handle}.${SENDING_METHODS.get(this.place.migration.runner)}(${literal})`
    );
  }

  #makeAsync(): Replacements {
    const { node, place } = this;
    if (node.async) return [];
    const isMethod =
      node.type === 'FunctionExpression' && !place.text.startsWith('function', node.start);
    const returned =
      node.returnType && place.text.slice(node.returnType.start, node.returnType.end);
    return isMethod || (returned && !returned.includes('Promise<'))
      ? undefined
      : [insert(node.start, 'async ')];
  }

  /** Makes it send the SQL before, or after, all that it does now. */
  add(sql: string, when: 'first' | 'last'): Replacements {
    const { body, node, place } = this;
    const call = this.send(sql);
    const async = this.#makeAsync();
    if (!call || !async) return undefined;
    const added = `await ${call};`;
    if (body.type !== 'BlockStatement') {
      const arrow = place.text.lastIndexOf('=>', body.start) + 2;
      const old = place.text.slice(arrow, node.end).trim();
      if (old.startsWith('/')) return undefined;
      const line = place.newLineAs(node.start);
      const statements = when === 'first' ? [added, `await ${old};`] : [`await ${old};`, added];
      const text = ` {${statements.map((each) => `${line}  ${each}`).join('')}${line}}`;
      const needsBrackets = /^(Conditional|Logical|Binary|Assignment)/.test(body.type);
      return needsBrackets ? undefined : [...async, { start: arrow, end: node.end, text }];
    }
    const [first] = body.body;
    const last = body.body.at(-1);
    if (!first || !last || ('directive' in first && first.directive)) return undefined;
    const line = place.newLineAs(first.start);
    if (when === 'first') return [...async, insert(first.start, added + line)];
    if (returnsIn(body).some((each) => each !== last)) return undefined;
    const after = insert(last.end, (place.text[last.end - 1] === ';' ? '' : ';') + line + added);
    if (last.type !== 'ReturnStatement') return [...async, after];
    if (last.argument?.type !== 'CallExpression') return undefined;
    return [
      ...async,
      { start: last.start, end: last.start + 'return'.length, text: 'await' },
      after,
    ];
  }
}
