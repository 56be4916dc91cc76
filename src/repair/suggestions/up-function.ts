import type { Node } from 'oxc-parser';
import { namesIn } from '../../js/patterns';
import { findIn, isFunctionNode, type AnyFunction } from '../../js/syntax';
import { jsString } from '../../runners/quoting';
import type { Span } from '../../source/sql-text';
import type { Place } from './place';
import { pathTo } from './syntax';

const BOUND_TO_UP = /\bup\s*(?::[^=;]*)?[=:]\s*$|\bup\s*$/;

function declares(node: Node, name: string): boolean {
  const isDeclaration = (each: Node) =>
    each.type === 'VariableDeclarator' && namesIn(each.id).includes(name);
  if (isFunctionNode(node)) return node.params.flatMap(namesIn).includes(name);
  return node.type === 'BlockStatement' && findIn(node, isDeclaration).length > 0;
}

/** The `up` function of a migration, seen from one place in it. */
export class UpFunction {
  private constructor(
    readonly place: Place,
    readonly node: AnyFunction,
    readonly body: Node,
    /** What it calls its connection. */
    readonly handle: string,
    /** The nodes from its body down to the span that it was found by. */
    readonly path: Node[],
  ) {}

  /** Undefined unless the span lies in `up` itself, rather than in a helper. */
  static around(place: Place, span: Span): UpFunction | undefined {
    const { analysis, migration, text } = place;
    if (place.isSqlFile || span.file !== analysis.file || !migration.runner.scripts)
      return undefined;
    const path = pathTo(analysis, span);
    const node = path.find(isFunctionNode);
    const [parameter] = node?.params ?? [];
    const isMethod = path[path.findIndex(isFunctionNode) - 1]?.type === 'MethodDefinition';
    const self = isMethod && !parameter && migration.runner.scripts.queues ? 'this' : undefined;
    const handle = parameter?.type === 'Identifier' ? parameter.name : self;
    if (!node?.body || node.generator || handle === undefined) return undefined;
    const isUp =
      node.type === 'FunctionDeclaration'
        ? node.id?.name === 'up'
        : BOUND_TO_UP.test(text.slice(Math.max(0, node.start - 80), node.start));
    return isUp
      ? new UpFunction(place, node, node.body, handle, path.slice(path.indexOf(node) + 1))
      : undefined;
  }

  /** Whether the connection's name means something else inside these nodes. */
  isShadowedIn(nodes: Node[]): boolean {
    return nodes.some((node) => declares(node, this.handle));
  }

  get queues(): boolean {
    return this.place.migration.runner.scripts?.queues === true;
  }

  /** The call that sends the SQL. */
  send(sql: string, handle = this.handle): string | undefined {
    const literal = jsString(sql);
    const { migration, text } = this.place;
    return literal && migration.runner.scripts?.sendCall?.(handle, literal, text);
  }
}
