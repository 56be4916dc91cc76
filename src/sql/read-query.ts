import type { Node, RangeVar, SelectStmt, SubLink, WithClause } from 'libpg-query';
import { bareConstant } from './expression';
import type { Expression, Operation } from './operations';
import { tablesIn, type Query, type QueryVerb, type Source } from './query';
import {
  findNodes,
  nodesOf,
  readExpression,
  readRelation,
  readStrings,
  unwrap,
} from './read-nodes';

/** The queries that WITH has named. */
type Named = ReadonlyMap<string, Query>;

function emptyQuery(): Query {
  return { sources: [], terms: [], outputs: [], subqueries: [], stopsEarly: false };
}

function termsOf(node: Node | undefined): Node[] {
  const { boolop, args = [] } = unwrap(node, 'BoolExpr') ?? {};
  return boolop === 'AND_EXPR' ? args.flatMap(termsOf) : node ? [node] : [];
}

/** The subqueries in an expression, but not those inside them. */
function outerSubLinks(tree: unknown): SubLink[] {
  if (typeof tree !== 'object' || tree === null) return [];
  const link = unwrap(tree as Node, 'SubLink');
  return link
    ? [link, ...outerSubLinks(link.testexpr)]
    : Object.values(tree).flatMap(outerSubLinks);
}

/** An index can be entered at one end, as it is for `IS NOT NULL`. */
function fromOneEnd(node: Node): Expression {
  return { kind: 'operator', name: 'is not null', args: [readExpression(node)] };
}

class QueryReader {
  readonly query = emptyQuery();
  readonly #named: Map<string, Query>;

  constructor(outer: Named, clause: WithClause | undefined) {
    this.#named = new Map(outer);
    for (const { ctename = '', ctequery, aliascolnames } of nodesOf(
      clause?.ctes,
      'CommonTableExpr',
    )) {
      if (clause?.recursive) this.#named.set(ctename, emptyQuery());
      const query = this.#inner(ctequery, aliascolnames);
      // What changes rows runs once, whether or not its result is used.
      const isSelect = unwrap(ctequery, 'SelectStmt') !== undefined;
      if (!isSelect) this.query.subqueries.push({ query, joins: false });
      this.#named.set(ctename, isSelect ? query : emptyQuery());
    }
  }

  #inner(node: Node | undefined, columnNames?: Node[], inExists = false): Query {
    const query = readQuery(node, this.#named, inExists);
    const names = readStrings(columnNames);
    const outputs = query.outputs.map((each, at) => ({ ...each, name: names[at] ?? each.name }));
    return { ...query, outputs };
  }

  table(relation: RangeVar | undefined, changed?: Source['changed']): Source[] {
    const table = readRelation(relation);
    const query = table.schema || changed ? undefined : this.#named.get(table.name);
    const alias = relation?.alias?.aliasname ?? table.name;
    return this.#add(query ? { alias, query } : { alias, table, changed });
  }

  #add(source: Source): Source[] {
    this.query.sources.push(source);
    return [source];
  }

  from(node: Node | undefined): Source[] {
    if (!node) return [];
    if ('RangeVar' in node) return this.table(node.RangeVar);
    if ('RangeSubselect' in node) {
      const { alias, subquery } = node.RangeSubselect;
      return this.#add({ alias: alias?.aliasname, query: this.#inner(subquery, alias?.colnames) });
    }
    if (!('JoinExpr' in node)) {
      if ('RangeFunction' in node) this.subqueriesIn(node);
      return this.#add({ alias: unwrap(node, 'RangeFunction')?.alias?.aliasname });
    }
    const { jointype, larg, rarg, quals, usingClause } = node.JoinExpr;
    const [left, right] = [this.from(larg), this.from(rarg)];
    const sides = new Map([
      ['JOIN_LEFT', right],
      ['JOIN_RIGHT', left],
      ['JOIN_FULL', []],
    ]);
    const narrows = sides.get(jointype ?? '');
    this.where(quals, narrows);
    for (const name of readStrings(usingClause)) {
      const column = ({ alias }: Source): Expression => ({ kind: 'column', name, table: alias });
      for (const args of left.flatMap((a) => right.map((b) => [column(a), column(b)]))) {
        this.query.terms.push({ expression: { kind: 'operator', name: '=', args }, narrows });
      }
    }
    return [...left, ...right];
  }

  where(clause: Node | undefined, narrows?: Source[]): void {
    for (const node of termsOf(clause)) {
      const link = unwrap(node, 'SubLink');
      const isJoin = /^(EXISTS|ANY)_/.test(link?.subLinkType ?? '') && !narrows;
      if (link && isJoin) {
        this.#subquery(link, true);
      } else {
        this.query.terms.push({ expression: readExpression(node), narrows });
        this.subqueriesIn(node);
      }
    }
  }

  #subquery({ subselect, subLinkType, testexpr }: SubLink, joins: boolean): void {
    const query = this.#inner(subselect, undefined, subLinkType === 'EXISTS_SUBLINK');
    const first = unwrap(testexpr, 'RowExpr')?.args?.[0] ?? testexpr;
    const tested = joins && first ? readExpression(first) : undefined;
    this.query.subqueries.push({ query, joins, tested });
  }

  subqueriesIn(tree: unknown): void {
    for (const link of outerSubLinks(tree)) this.#subquery(link, false);
  }

  arm(node: Node | undefined): void {
    this.query.subqueries.push({ query: this.#inner(node), joins: false });
  }

  select(select: SelectStmt, inExists: boolean): void {
    const { query } = this;
    const { larg, rarg, targetList, whereClause, sortClause, groupClause } = select;
    for (const SelectStmt of larg && rarg ? [larg, rarg] : []) this.arm({ SelectStmt });
    for (const node of select.fromClause ?? []) this.from(node);
    this.where(whereClause);
    this.subqueriesIn([targetList, select.valuesLists, select.havingClause]);
    for (const { name, val } of nodesOf(targetList, 'ResTarget')) {
      const expression = val && readExpression(val);
      const own = expression?.kind === 'column' ? expression.name : undefined;
      if (expression) query.outputs.push({ name: name ?? own, expression });
    }
    if (select.limitCount) query.limit = Number(bareConstant(readExpression(select.limitCount)));
    if (groupClause) return;
    const calls = findNodes(targetList, 'FuncCall');
    const named = (pattern: RegExp) =>
      calls.filter(({ funcname }) => pattern.test(readStrings(funcname).at(-1) ?? ''));
    const totals = named(/^(count|sum|avg|\w+_agg|bool_\w+)$/).length > 0;
    if (totals) return;
    const extremes = named(/^(min|max)$/).flatMap(({ args }) => args?.[0] ?? []);
    const isLimited = inExists || select.limitCount !== undefined;
    const sortKey = isLimited ? nodesOf(sortClause, 'SortBy')[0]?.node : undefined;
    const ends = extremes.concat(sortKey ?? []);
    query.terms.push(...ends.map((node) => ({ expression: fromOneEnd(node) })));
    query.stopsEarly = isLimited && !whereClause && ends.length === 0;
  }
}

export function readQuery(
  node: Node | undefined,
  named: Named = new Map(),
  inExists = false,
): Query {
  const [body] = Object.values(node ?? {}) as ({ withClause?: WithClause } | undefined)[];
  const reader = new QueryReader(named, body?.withClause);
  if (!node) return reader.query;
  if ('SelectStmt' in node) {
    reader.select(node.SelectStmt, inExists);
  } else if ('InsertStmt' in node) {
    reader.arm(node.InsertStmt.selectStmt);
  } else if ('UpdateStmt' in node) {
    const { relation, fromClause = [], whereClause, targetList } = node.UpdateStmt;
    reader.table(relation, 'UPDATE');
    for (const each of fromClause) reader.from(each);
    reader.where(whereClause);
    reader.subqueriesIn(targetList);
  } else if ('DeleteStmt' in node) {
    const { relation, usingClause = [], whereClause } = node.DeleteStmt;
    reader.table(relation, 'DELETE');
    for (const each of usingClause) reader.from(each);
    reader.where(whereClause);
  } else if ('MergeStmt' in node) {
    const { relation, sourceRelation, joinCondition, mergeWhenClauses } = node.MergeStmt;
    const [target, source] = [reader.table(relation, 'UPDATE'), reader.from(sourceRelation)];
    const kinds = nodesOf(mergeWhenClauses, 'MergeWhenClause').map(({ matchKind }) => matchKind);
    // A side whose unmatched rows are acted on is read whole.
    reader.where(joinCondition, [
      ...(kinds.includes('MERGE_WHEN_NOT_MATCHED_BY_SOURCE') ? [] : target),
      ...(kinds.includes('MERGE_WHEN_NOT_MATCHED_BY_TARGET') ? [] : source),
    ]);
  }
  return reader.query;
}

/** The operation for a SELECT, INSERT, UPDATE, DELETE or MERGE, if it reads any table. */
export function readQueryStatement(node: Node): Operation[] {
  const verb = Object.keys(node)[0]?.replace('Stmt', '').toUpperCase() as QueryVerb;
  const query = readQuery(node);
  return tablesIn(query).length > 0 ? [{ kind: 'query', verb, query }] : [];
}
