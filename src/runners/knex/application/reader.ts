/** Turns the chains of builder calls in application code into the SQL that Knex compiles them to. */
import type { CallExpression, Node } from 'oxc-parser';
import { evaluate } from '../../../js/expressions';
import { call } from '../../../js/functions';
import type { Machine } from '../../../js/machine';
import type { Place } from '../../../js/places';
import { isFunctionNode, memberOf } from '../../../js/syntax';
import { Closure, isUnknown, Native, toPlain, unknown, type Value } from '../../../js/values';
import { UNKNOWN, type Span, type SqlText } from '../../../source/sql-text';
import { isStatement } from '../../script/sql-shape';
import type { Link as ConnectionLink } from '../compiler';
import { Connection } from '../connection';
import { identifierMapperFor } from '../knexfile';
import { QueryBuilder, TABLES, type Call } from '../query-builder';
import { Anchors, pastAnchors } from './anchors';
import { Chains, continuesChain, type Chain, type Link } from './chains';
import { isConnection } from './names';

/** Stand for what unseen code may add, so that no rule takes the rest for all of the query. */
const UNSEEN_CALLS: Call[] = [
  { method: 'joinRaw', args: [`cross join ${UNKNOWN}`] },
  { method: 'whereRaw', args: [UNKNOWN] },
];

export class QueryReader {
  private readonly chains: Chains;
  private readonly anchors = new Anchors();
  /** The starts of the builders that have been read as part of another query. */
  private readonly nested = new Set<Node>();
  private known?: ConnectionLink;
  /** Whether a callback or a subquery of the query being read passes its builder on. */
  private hasGap = false;

  constructor(
    private readonly m: Machine,
    private readonly places: ReadonlyMap<Node, Place>,
  ) {
    this.chains = new Chains(places);
  }

  private get link(): ConnectionLink {
    if (this.known) return this.known;
    const map = identifierMapperFor(this.m);
    return (this.known = { mapIdentifier: map && pastAnchors(map) });
  }

  private evaluate(node: Node): Value {
    const scope = this.places.get(node)?.scope;
    return scope ? evaluate(this.m, node, scope) : unknown;
  }

  /** From the method's name, so without the chain before it. */
  private spanOf(node: CallExpression): Span {
    return this.m.at(node, () => this.m.callSpan);
  }

  /** Whether a builder may start here: at `db('t')`, at `orders(db)`, or at the `db` of `db.select()`. */
  private isStart(node: Node): boolean {
    const isFollowed = () => continuesChain(this.chains.linkAfter(node)?.method ?? '');
    if (
      node.type === 'Identifier' ||
      node.type === 'MemberExpression' ||
      node.type === 'LogicalExpression'
    )
      return isFollowed() && isConnection(node);
    if (node.type !== 'CallExpression') return false;
    const last = node.arguments.at(-1);
    if (isConnection(node.callee)) return true;
    const isLink = continuesChain(memberOf(node)?.name ?? '');
    return last !== undefined && !isLink && isFollowed() && isConnection(last);
  }

  /** The calls that the start of a builder stands for. Undefined if it makes no builder that we know. */
  private opening(start: Node): Call[] | undefined {
    if (start.type !== 'CallExpression') return [];
    if (isConnection(start.callee))
      return start.arguments.length > 0 ? [this.callOf({ method: 'table', node: start })] : [];
    const helper = this.evaluate(start.callee);
    if (!(helper instanceof Closure)) return undefined;
    const args = start.arguments.slice(0, -1).map((arg) => this.evaluate(arg));
    const made = call(this.m, helper, [...args, new Connection(this.link)], unknown);
    // A helper that does more than name the table may do so under conditions that aren't followed.
    const isPlain =
      made instanceof QueryBuilder && made.calls.every(({ method }) => TABLES.has(method));
    return isPlain ? made.calls : undefined;
  }

  /** The builder that this expression is, if it is written out in full. */
  private subquery(node: Node): QueryBuilder | undefined {
    let start: Node | undefined = node;
    while (start && !this.isStart(start))
      start = start.type === 'CallExpression' ? memberOf(start)?.object : undefined;
    const chain = start && this.chains.inline(start);
    const opening = start && chain?.end === node && this.opening(start);
    if (!start || !chain || !opening) return undefined;
    this.nested.add(start);
    return new QueryBuilder(this.link, [...opening, ...this.callsOf(chain)]);
  }

  private raw(node: CallExpression): Value {
    const { object, name = '' } = memberOf(node) ?? {};
    if (!object || !/^(?:raw|ref)$/.test(name) || !isConnection(object)) return undefined;
    const args = node.arguments.map((arg) => this.argument(arg));
    // A whole statement is checked as the string that it is.
    if (isStatement(toPlain(args[0], this.m))) return unknown;
    return call(this.m, new Connection(this.link).get(name), args);
  }

  private argument(node: Node): Value {
    if (isFunctionNode(node)) {
      const calls = this.callsOf(this.chains.followCallback(node));
      return new Native(([builder]) => {
        if (builder instanceof QueryBuilder) builder.calls.push(...calls);
        return undefined;
      });
    }
    if (node.type === 'ArrayExpression' && node.elements.length > 0)
      return node.elements.flatMap((each) => (each ? this.spread(each) : []));
    const written = node.type === 'CallExpression' && (this.raw(node) ?? this.subquery(node));
    if (written) return written;
    const value = this.evaluate(node);
    // A builder or a function from elsewhere isn't seen whole, and an empty list is yet to be filled.
    const isPartial =
      value instanceof QueryBuilder ||
      value instanceof Closure ||
      (Array.isArray(value) && value.length === 0);
    return isPartial || value === undefined ? unknown : value;
  }

  private spread(node: Node): Value[] {
    if (node.type !== 'SpreadElement') return [this.argument(node)];
    const items = this.argument(node.argument);
    return Array.isArray(items) ? items : [unknown];
  }

  private callOf({ method, node }: Link): Call {
    let args = node.arguments.flatMap((arg) => this.spread(arg));
    // Knex would ignore a limit that is no number, and a direction that is unknown wouldn't parse.
    if (/^(?:limit|offset)$/.test(method)) args = [1];
    if (method === 'orderBy') args = args.slice(0, 1);
    return { method, args: this.anchors.mark(this.m, method, args, this.spanOf(node)) };
  }

  private callsOf({ links, isOpen }: Chain): Call[] {
    this.hasGap ||= isOpen;
    return links.map((link) => this.callOf(link));
  }

  /** The query whose builder starts at this node, if one does. */
  queryFrom(start: Node): SqlText | undefined {
    if (this.nested.has(start) || !this.isStart(start)) return undefined;
    const { links, isOpen } = this.chains.follow(start);
    this.hasGap = false;
    const opening = links.length > 0 && this.opening(start);
    if (!opening) return undefined;
    // Other libraries have methods of these names too, but none of their tables is a known string.
    const sources = links
      .filter(({ method }) => TABLES.has(method))
      .map((link) => this.callOf(link));
    const isNamed = ({ args }: Call) => !isUnknown(args[0]);
    if (![...opening, ...sources].some(isNamed)) return undefined;
    const calls = [...opening, ...this.callsOf({ links, isOpen: false })];
    if (this.hasGap) return undefined;
    if (isOpen) calls.push(...UNSEEN_CALLS);
    const compiled = new QueryBuilder(this.link, calls).compile(this.m);
    return compiled ? this.anchors.resolve(compiled, this.m.spanOf(start)) : undefined;
  }
}
