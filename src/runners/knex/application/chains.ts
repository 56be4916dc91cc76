/** Follows a builder through the code: along its chain of calls, and through a variable that holds it. */
import type { CallExpression, Node } from 'oxc-parser';
import type { Place } from '../../../js/places';
import { dottedName, isFunctionNode, memberOf, type AnyFunction } from '../../../js/syntax';
import { methodSet } from '../compiler';
import { isReplayed } from '../query-builder';

export interface Link {
  method: string;
  node: CallExpression;
}

export interface Chain {
  /** Calls under a condition are among them, so a filter counts as served if any of its terms may be. */
  links: Link[];
  /** Code that isn't seen gets the builder, and may add joins and conditions. */
  isOpen: boolean;
}

/** These leave the SQL's tables and conditions as they are. */
const NEUTRAL = methodSet(
  'transacting timeout debug options connection queryContext comment hintComment queryBuilder',
);
const SENDS = methodSet('then catch finally stream pipe asCallback');
/** After one of these a query is taken to be whole, even if it is returned before it is sent. */
const FINISHES = methodSet('first pluck insert update del delete increment decrement');
const TRANSPARENT = /^(?:TS(?:As|NonNull|Satisfies)Expression|ChainExpression)$/;

export const continuesChain = (method: string): boolean =>
  isReplayed(method) || NEUTRAL.has(method) || method === 'modify';

export class Chains {
  private mentions?: Map<string, Node[]>;

  constructor(private readonly places: ReadonlyMap<Node, Place>) {}

  private parentOf(node: Node): Node | undefined {
    return this.places.get(node)?.parent;
  }

  private functionAround(node: Node, skipArrows = false): AnyFunction | undefined {
    for (let outer = this.parentOf(node); outer; outer = this.parentOf(outer)) {
      const isSkipped = skipArrows && outer.type === 'ArrowFunctionExpression';
      if (isFunctionNode(outer) && !isSkipped) return outer;
    }
    return undefined;
  }

  /** The places in which a name, or `this`, stands for a value. */
  private mentionsOf(name: string): Node[] {
    if (!this.mentions) {
      this.mentions = new Map();
      for (const [node, { parent }] of this.places) {
        if (node.type !== 'Identifier' && node.type !== 'ThisExpression') continue;
        const isKey =
          parent?.type === 'MemberExpression'
            ? parent.property === node && !parent.computed
            : parent?.type === 'Property' && parent.value !== node && !parent.shorthand;
        const key = dottedName(node);
        if (!isKey) (this.mentions.get(key) ?? this.mentions.set(key, []).get(key))?.push(node);
      }
    }
    return this.mentions.get(name) ?? [];
  }

  private usesOf(declared: Node): Node[] {
    const name = dottedName(declared);
    const bindingAt = (node: Node) => this.places.get(node)?.scope.find(name);
    const binding = bindingAt(declared);
    return this.mentionsOf(name).filter((use) => use !== declared && bindingAt(use) === binding);
  }

  /** The call of a method on this expression, if one follows it. */
  linkAfter(node: Node): Link | undefined {
    const member = this.parentOf(node);
    const call = member && this.parentOf(member);
    if (call?.type !== 'CallExpression' || call.callee !== member) return undefined;
    const { object, name = '' } = memberOf(call) ?? {};
    return object === node ? { method: name, node: call } : undefined;
  }

  /** Adds the calls that follow `start`, and gives the whole expression that they make. */
  private climb(start: Node, chain: Chain): Node {
    for (let node = start; ;) {
      const parent = this.parentOf(node);
      const link = this.linkAfter(node);
      if (parent && TRANSPARENT.test(parent.type)) node = parent;
      else if (!link || !continuesChain(link.method)) return node;
      else {
        if (link.method === 'modify') this.modify(link, chain);
        else if (!NEUTRAL.has(link.method)) chain.links.push(link);
        node = link.node;
      }
    }
  }

  private modify({ node }: Link, chain: Chain): void {
    const [callback] = node.arguments;
    if (callback && isFunctionNode(callback)) this.followCallback(callback, chain);
    else chain.isOpen = true;
  }

  private isReturned(end: Node): boolean {
    const parent = this.parentOf(end);
    return parent?.type === 'ReturnStatement' || parent?.type === 'ArrowFunctionExpression';
  }

  /** Whether nothing can be added to the builder that this expression gives. */
  private isSent(end: Node, { links }: Chain): boolean {
    const parent = this.parentOf(end);
    if (!parent) return false;
    if (/^(?:Await|Yield)Expression$/.test(parent.type)) return true;
    if (SENDS.has(this.linkAfter(end)?.method ?? '')) return true;
    if (parent.type === 'ConditionalExpression')
      return this.isSent(parent, { links, isOpen: false });
    if (parent.type === 'ArrayExpression') {
      const call = this.parentOf(parent);
      return call?.type === 'CallExpression' && dottedName(call.callee).startsWith('Promise.');
    }
    if (!this.isReturned(end)) return false;
    const { async, returnType } = this.functionAround(end) ?? {};
    const type = returnType?.typeAnnotation;
    const givesPromise =
      type?.type === 'TSTypeReference' && dottedName(type.typeName) === 'Promise';
    return async === true || givesPromise || links.some(({ method }) => FINISHES.has(method));
  }

  /** Adds what is done with the builder at each of its uses. `callback` is the function that was lent it. */
  private followUses(uses: Node[], chain: Chain, callback?: AnyFunction): void {
    const ends = new Set(uses.map((use) => this.climb(use, chain)));
    const isOwn = (node: Node) => ends.has(node);
    for (const end of ends) {
      const parent = this.parentOf(end);
      const isKept =
        parent?.type === 'ExpressionStatement' ||
        (parent?.type === 'AssignmentExpression' && isOwn(parent.left) && isOwn(parent.right)) ||
        (callback !== undefined && this.isReturned(end));
      if (!isKept && !this.isSent(end, chain)) chain.isOpen = true;
    }
  }

  /** What a callback does with the builder that it gets, as its first parameter and as `this`. */
  followCallback(callback: AnyFunction, chain: Chain = { links: [], isOpen: false }): Chain {
    const [first] = callback.params.filter((param) => dottedName(param) !== 'this');
    const selves = this.mentionsOf('this').filter(
      (node) => node.type === 'ThisExpression' && this.functionAround(node, true) === callback,
    );
    if (first && first.type !== 'Identifier') chain.isOpen = true;
    const uses = [...(first?.type === 'Identifier' ? this.usesOf(first) : []), ...selves];
    this.followUses(
      uses.sort((a, b) => a.start - b.start),
      chain,
      callback,
    );
    return chain;
  }

  /** The calls that directly follow the start of a builder, and the expression that they make. */
  inline(start: Node): Chain & { end: Node } {
    const chain: Chain = { links: [], isOpen: false };
    const end = this.climb(start, chain);
    return { ...chain, end };
  }

  /** All that the file does with the builder that starts at this node. */
  follow(start: Node): Chain {
    const { end, ...chain } = this.inline(start);
    const parent = this.parentOf(end);
    if (parent?.type !== 'VariableDeclarator' || parent.id.type !== 'Identifier') {
      return { ...chain, isOpen: chain.isOpen || !this.isSent(end, chain) };
    }
    const uses = this.usesOf(parent.id);
    const own = [...chain.links];
    this.followUses(uses, chain);
    const declaration = this.parentOf(parent);
    const around = declaration && this.parentOf(declaration);
    // Other files see an export, and code outside the block sees a `var`.
    const isVar = declaration?.type === 'VariableDeclaration' && declaration.kind === 'var';
    const isSeenOutside =
      around?.type === 'ExportNamedDeclaration' ||
      (isVar && around?.type !== 'Program' && around !== this.functionAround(parent)?.body);
    if (isSeenOutside) chain.isOpen = true;
    const isReplaced = uses.some((use) => {
      const assignment = this.parentOf(use);
      const isTarget = assignment?.type === 'AssignmentExpression' && assignment.left === use;
      return isTarget && !uses.some((other) => this.inline(other).end === assignment.right);
    });
    // Once the variable holds another builder, the calls on it may be about other tables.
    return isReplaced ? { links: own, isOpen: true } : chain;
  }
}
