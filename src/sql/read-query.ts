/** Reads SELECT, INSERT, UPDATE, DELETE and MERGE, and the conditions that policies, triggers and rules put on a row. */
import type {
  ColumnRef,
  DeleteStmt,
  InsertStmt,
  JoinExpr,
  MergeStmt,
  Node,
  RangeSubselect,
  RangeVar,
  ResTarget,
  ReturningClause,
  SelectStmt,
  SubLink,
  UpdateStmt,
  WithClause,
} from 'libpg-query';
import { bareConstant, conjuncts } from './expression';
import type { Expression, Name } from './operations';
import {
  isStar,
  type Grouping,
  type Output,
  type Query,
  type References,
  type ScopedExpression,
  type Scopes,
  type Source,
} from './query';
import {
  findNodes,
  nodesOf,
  readExpression,
  readRelation,
  readStrings,
  unwrap,
} from './read-nodes';
import { expands, resultName } from './result-names';

/** What surrounds a query. */
interface Context {
  scopes: Scopes;
  /** The queries that WITH has named, which hide tables. */
  named: ReadonlyMap<string, Query>;
}

/** A query that is being read, and what its expressions can see. */
interface Level extends Context {
  query: Query;
}

const ANY_COLUMNS: Output[] = [{ name: '*' }];

function emptyQuery(outputs = ANY_COLUMNS): Query {
  return { sources: [], terms: [], outputs, subqueries: [], stopsEarly: false };
}

/** A list of names after an alias renames the first columns. */
function withColumnNames(query: Query, names: readonly string[]): Query {
  if (names.length === 0) return query;
  const outputs = query.outputs.slice(0, names.length).some(isStar)
    ? ANY_COLUMNS
    : query.outputs.map((output, at) => ({ ...output, name: names[at] ?? output.name }));
  return { ...query, outputs };
}

function conjunctNodes(node: Node): Node[] {
  const { boolop, args = [] } = unwrap(node, 'BoolExpr') ?? {};
  return boolop === 'AND_EXPR' ? args.flatMap(conjunctNodes) : [node];
}

export const rowsOf = ({ valuesLists }: SelectStmt): Node[][] =>
  nodesOf(valuesLists, 'List').map(({ items = [] }) => items);

/** Notes where an index lets a SELECT stop after a few rows: at a LIMIT, or at the `min` or `max`. */
function noteEarlyStop(query: Query, select: SelectStmt, inExists: boolean): void {
  const { targetList, whereClause, sortClause, groupClause, limitCount } = select;
  if (limitCount) query.limit = Number(bareConstant(readExpression(limitCount)));
  const calls = findNodes(targetList, 'FuncCall');
  const named = (pattern: RegExp) =>
    calls.filter(({ funcname }) => pattern.test(readStrings(funcname).at(-1) ?? ''));
  if (groupClause ?? named(/^(count|sum|avg|\w+_agg|bool_\w+)$/).length > 0) return;
  const extremes = named(/^(min|max)$/).flatMap(({ args }) => args?.[0] ?? []);
  const isLimited = inExists || limitCount !== undefined;
  const sortKey = isLimited ? nodesOf(sortClause, 'SortBy')[0]?.node : undefined;
  const ends = extremes.concat(sortKey ?? []);
  // An index can be entered at one end, as it is for IS NOT NULL.
  for (const node of ends) {
    const args = [readExpression(node)];
    query.terms.push({ expression: { kind: 'operator', name: 'is not null', args } });
  }
  query.stopsEarly = isLimited && !whereClause && ends.length === 0;
}

function groupingOf(
  { groupClause = [] }: SelectStmt,
  sources: Source[],
  outputs: Output[],
): Grouping[] {
  const columnOf = ({ expression }: Output) =>
    expression?.kind === 'column' ? expression : undefined;
  const keys = groupClause.map(readExpression);
  // A name may be that of a result column, where no source has it.
  const isAlias = (name: string) =>
    outputs.some((each) => each.name === name && columnOf(each)?.name !== name);
  if (keys.length === 0 || !keys.every((key) => key.kind === 'column' && !isAlias(key.name)))
    return [];
  const selected = outputs.flatMap((output) => columnOf(output) ?? []);
  return [{ sources, keys, selected, starred: outputs.flatMap(({ allOf = [] }) => allOf) }];
}

class QueryReader {
  readonly references: References = {
    tables: [],
    columns: [],
    targets: [],
    unknownAliases: [],
    expressions: [],
    groupings: [],
    outputs: ANY_COLUMNS,
  };
  /** A column that two sources have is no mistake in the clause that is being read. */
  #mayBeEither = false;
  /** Inside RETURNING, what it calls a row before and after the change. */
  #rowNames = new Set<string>();

  statement(node: Node | undefined, outer: Context, inExists = false): Query {
    const [body] = Object.values(node ?? {}) as ({ withClause?: WithClause } | undefined)[];
    const level = this.#with(body?.withClause, outer);
    if (!node) return level.query;
    if ('SelectStmt' in node) this.#select(node.SelectStmt, level, inExists);
    else if ('InsertStmt' in node) this.#insert(node.InsertStmt, level);
    else if ('UpdateStmt' in node) this.#change('UPDATE', node.UpdateStmt, level);
    else if ('DeleteStmt' in node) this.#change('DELETE', node.DeleteStmt, level);
    else if ('MergeStmt' in node) this.#merge(node.MergeStmt, level);
    return level.query;
  }

  /** Finds the columns and the subqueries in any part of a statement. */
  #visit(tree: unknown, level: Level): void {
    if (typeof tree !== 'object' || tree === null || 'A_Const' in tree) return;
    const node = tree as Node;
    if ('ColumnRef' in node) this.#column(node.ColumnRef, level.scopes);
    else if ('SubLink' in node) this.#subquery(node.SubLink, level, false);
    else for (const child of Object.values(tree)) this.#visit(child, level);
  }

  /** Notes an expression whose types have to fit together. */
  #typed(node: Node | undefined, scopes: Scopes): ScopedExpression | undefined {
    if (!node || 'SetToDefault' in node || 'MultiAssignRef' in node) return undefined;
    const scoped = { expression: readExpression(node), scopes };
    this.references.expressions.push(scoped);
    return scoped;
  }

  #column({ fields = [], location }: ColumnRef, scopes: Scopes): void {
    const { columns, unknownAliases } = this.references;
    const parts = readStrings(fields);
    const column = parts.length < fields.length ? undefined : parts.pop();
    const [alias] = parts;
    const sources = scopes.flat();
    if (alias === undefined) {
      if (column && (sources.some((each) => each.alias === column) || this.#rowNames.has(column)))
        return;
      const visible = column === undefined ? scopes.slice(0, 1) : scopes;
      columns.push({
        column,
        scopes: visible,
        qualified: false,
        mayBeEither: this.#mayBeEither,
        location,
      });
    } else if (parts.length === 1) {
      const source = sources.find((each) => each.alias === alias);
      if (source) columns.push({ column, scopes: [[source]], qualified: true, location });
      else if (sources.every((each) => each.alias) && !this.#rowNames.has(alias))
        unknownAliases.push(alias);
    }
  }

  #subquery({ subselect, subLinkType, testexpr }: SubLink, level: Level, joins: boolean): void {
    const query = this.statement(subselect, level, subLinkType === 'EXISTS_SUBLINK');
    const first = unwrap(testexpr, 'RowExpr')?.args?.[0] ?? testexpr;
    level.query.subqueries.push({
      query,
      joins,
      tested: joins && first ? readExpression(first) : undefined,
    });
    this.#visit(testexpr, level);
  }

  /** `narrows` are the only sources whose rows the condition can leave out, as in an outer join. */
  condition(clause: Node | undefined, level: Level, narrows?: Source[]): void {
    if (!clause) return;
    const whole = readExpression(clause);
    const terms = conjuncts(whole);
    conjunctNodes(clause).forEach((node, at) => {
      const link = unwrap(node, 'SubLink');
      if (link && !narrows && /^(EXISTS|ANY)_/.test(link.subLinkType ?? ''))
        return this.#subquery(link, level, true);
      level.query.terms.push({ expression: terms[at] ?? whole, narrows });
      this.#visit(node, level);
    });
    this.references.expressions.push({
      expression: whole,
      scopes: level.scopes,
      isCondition: true,
    });
  }

  #with(clause: WithClause | undefined, outer: Context): Level {
    const level = { ...outer, query: emptyQuery() };
    if (!clause) return level;
    const named = (level.named = new Map(outer.named));
    const definitions = nodesOf(clause.ctes, 'CommonTableExpr');
    for (const { ctename = '' } of clause.recursive ? definitions : [])
      named.set(ctename, emptyQuery());
    for (const { ctename = '', ctequery, aliascolnames, ...rest } of definitions) {
      const query = withColumnNames(this.statement(ctequery, level), readStrings(aliascolnames));
      // What changes rows runs once, whether or not its result is used.
      const isSelect = unwrap(ctequery, 'SelectStmt') !== undefined;
      if (!isSelect) level.query.subqueries.push({ query, joins: false });
      if (rest.search_clause ?? rest.cycle_clause)
        query.outputs = [...query.outputs, ...ANY_COLUMNS];
      named.set(ctename, isSelect ? query : emptyQuery());
    }
    return level;
  }

  #table(range: RangeVar = {}, named?: Context['named']): Source {
    const table = readRelation(range);
    const alias = range.alias?.aliasname ?? table.name;
    const query = table.schema ? undefined : named?.get(table.name);
    if (query) return { alias, query: withColumnNames(query, readStrings(range.alias?.colnames)) };
    this.references.tables.push(table);
    return { alias, table, isOpaque: range.alias?.colnames !== undefined };
  }

  #join(join: JoinExpr, level: Level, lateral: Map<Source, Node>): Source[] {
    const { jointype, larg, rarg, quals, alias, usingClause, isNatural } = join;
    const { sources: all, terms } = level.query;
    const sideOf = (item: Node | undefined) => {
      const from = all.length;
      return { visible: this.#fromItem(item, level, lateral), all: all.slice(from) };
    };
    const sides = [sideOf(larg), sideOf(rarg)] as const;
    const [left, right] = [sides[0].all, sides[1].all];
    const narrows = new Map([
      ['JOIN_LEFT', right],
      ['JOIN_RIGHT', left],
      ['JOIN_FULL', []],
    ]).get(jointype ?? '');
    const sources = sides.flatMap(({ visible }) => visible);
    const using = readStrings(usingClause);
    for (const source of (usingClause ?? isNatural) ? sources : []) {
      const { merged = [] } = source;
      source.merged = isNatural === true || merged === 'any' ? 'any' : [...merged, ...using];
    }
    this.condition(quals, { ...level, scopes: [sources, ...level.scopes] }, narrows);
    for (const name of using) {
      const equal = (...pair: Source[]): Expression => ({
        kind: 'operator',
        name: '=',
        args: pair.map(({ alias: table }) => ({ kind: 'column', name, table })),
      });
      for (const a of left) for (const b of right) terms.push({ expression: equal(a, b), narrows });
      // For names and types, each side counts as one source.
      const pair = sides.map(({ visible }, at) => {
        this.references.columns.push({ column: name, scopes: [visible], qualified: true });
        return { alias: String(at), query: emptyQuery([{ name: '*', allOf: visible }]) };
      });
      this.references.expressions.push({ expression: equal(...pair), scopes: [pair] });
    }
    if (alias) return [{ alias: alias.aliasname }];
    const shared = join.join_using_alias?.aliasname;
    return shared ? [...sources, { alias: shared, merged: 'any' }] : sources;
  }

  /** Returns the sources that names can lead to. `lateral` collects the items that can see the others. */
  #fromItem(item: Node | undefined, level: Level, lateral: Map<Source, Node>): Source[] {
    if (!item) return [];
    if ('JoinExpr' in item) return this.#join(item.JoinExpr, level, lateral);
    const { alias } = Object.values(item)[0] as Pick<RangeVar, 'alias'>;
    const subquery = unwrap(item, 'RangeSubselect');
    const source =
      'RangeVar' in item ? this.#table(item.RangeVar, level.named) : { alias: alias?.aliasname };
    if (subquery && !subquery.lateral) this.#fill(source, subquery, level);
    else if (!('RangeVar' in item)) lateral.set(Object.assign(source, { isOpaque: true }), item);
    level.query.sources.push(source);
    return [source];
  }

  #fill(source: Source, { subquery, alias }: RangeSubselect, level: Level): void {
    source.query = withColumnNames(this.statement(subquery, level), readStrings(alias?.colnames));
  }

  /** Returns the level at which the other clauses see the items, and the table that is written. */
  #from(items: (Node | undefined)[], outer: Level, written: Source[] = []): Level {
    const lateral = new Map<Source, Node>();
    outer.query.sources.push(...written);
    const sources = [...items.flatMap((item) => this.#fromItem(item, outer, lateral)), ...written];
    const level = { ...outer, scopes: [sources, ...outer.scopes] };
    for (const [source, item] of lateral) {
      this.#allowingEither(() =>
        'RangeSubselect' in item
          ? this.#fill(source, item.RangeSubselect, level)
          : this.#visit(item, level),
      );
      // In FROM, unnest takes any number of arrays.
      for (const { items: [call] = [] } of nodesOf(
        unwrap(item, 'RangeFunction')?.functions,
        'List',
      ))
        if (resultName(call) !== 'unnest') this.#typed(call, level.scopes);
    }
    return level;
  }

  #allowingEither(read: () => void): void {
    const before = this.#mayBeEither;
    this.#mayBeEither = true;
    read();
    this.#mayBeEither = before;
  }

  #output({ name, val }: ResTarget, scopes: Scopes): Output {
    if (!expands(val)) return { name: name ?? resultName(val), ...this.#typed(val, scopes) };
    const fields = unwrap(val, 'ColumnRef')?.fields;
    const [alias, other] = readStrings(fields);
    const sources = (scopes[0] ?? []).filter((each) => alias === undefined || each.alias === alias);
    const isPlain = alias === undefined ? !sources.some(({ merged }) => merged) : !other;
    return { name: '*', allOf: fields && isPlain && sources.length > 0 ? sources : undefined };
  }

  /** `store` gives each value its target, where the rows are those of an INSERT. */
  #values(rows: Node[][], { scopes }: Level, store?: Store): Output[] {
    const typedRows = rows
      .filter((row) => !row.some(expands))
      .map((row) => row.map((value) => this.#typed(value, scopes)));
    for (const row of typedRows) row.forEach((value, at) => store?.(value, at));
    const [first = []] = typedRows;
    const isText = (node: Node | undefined) => unwrap(node, 'A_Const')?.sval !== undefined;
    if (typedRows.length < rows.length) return ANY_COLUMNS;
    // Where several rows meet, each column takes a type that is common to them.
    return first.map((value, at) => ({
      name: `column${at + 1}`,
      ...((rows.length === 1 || rows.every((row) => isText(row[at]))) && value),
    }));
  }

  #select(select: SelectStmt, outer: Level, inExists: boolean, store?: Store): void {
    const { query } = outer;
    const {
      larg,
      rarg,
      fromClause = [],
      whereClause,
      targetList,
      havingClause,
      valuesLists,
    } = select;
    if (larg && rarg) {
      const arms = [larg, rarg].map((SelectStmt) => this.statement({ SelectStmt }, outer));
      query.subqueries.push(...arms.map((arm) => ({ query: arm, joins: false })));
      query.outputs = arms[0]?.outputs.map((first) => ({ name: first.name, first })) ?? ANY_COLUMNS;
      return noteEarlyStop(query, select, inExists);
    }
    const level = this.#from(fromClause, outer);
    const { scopes } = level;
    this.condition(whereClause, level);
    this.#visit(
      [
        targetList,
        valuesLists,
        havingClause,
        select.windowClause,
        select.limitCount,
        select.limitOffset,
      ],
      level,
    );
    const having = this.#typed(havingClause, scopes);
    if (having) having.isCondition = true;

    // These clauses may also name a result column.
    const targets = nodesOf(targetList, 'ResTarget');
    const hasOwnNames =
      valuesLists ??
      targets.some(({ name, val }) => name !== undefined || !unwrap(val, 'ColumnRef'));
    this.#allowingEither(() =>
      this.#visit(
        [select.sortClause, select.groupClause, select.distinctClause],
        hasOwnNames ? { ...level, scopes: [[{}], ...scopes] } : level,
      ),
    );
    const first = this.references.expressions.length;
    query.outputs = valuesLists
      ? this.#values(rowsOf(select), level, store)
      : targets.map((target) => this.#output(target, scopes));
    if (store && !valuesLists && !query.outputs.some(isStar))
      this.references.expressions.slice(first).forEach(store);
    this.references.groupings.push(...groupingOf(select, scopes[0] ?? [], query.outputs));
    noteEarlyStop(query, select, inExists);
  }

  #targets(list: { name?: string; location?: number }[], table: Name, near?: number): void {
    for (const { name: column, location = near } of list)
      if (column)
        this.references.targets.push({ column, scopes: [[{ table }]], qualified: true, location });
  }

  #assign(list: Node[] | undefined, table: Name, level: Level): void {
    this.#visit(list, level);
    this.#targets(nodesOf(list, 'ResTarget'), table);
    for (const { name = '', val, indirection } of nodesOf(list, 'ResTarget')) {
      const value = this.#typed(val, level.scopes);
      if (value && !indirection) value.target = { table, column: name };
    }
  }

  #returning(clause: ReturningClause | undefined, level: Level): void {
    const outer = this.#rowNames;
    const given = nodesOf(clause?.options, 'ReturningOption').map(({ value = '' }) => value);
    this.#rowNames = new Set(['old', 'new', ...given]);
    this.#visit(clause?.exprs, level);
    this.#rowNames = outer;
  }

  #change(changed: 'UPDATE' | 'DELETE', statement: UpdateStmt & DeleteStmt, outer: Level): void {
    const { relation, fromClause, usingClause, whereClause, targetList } = statement;
    const level = this.#from(fromClause ?? usingClause ?? [], outer, [
      { ...this.#table(relation), changed },
    ]);
    this.condition(whereClause, level);
    this.#assign(targetList, readRelation(relation), level);
    this.#returning(statement.returningClause, level);
  }

  #insert(insert: InsertStmt, level: Level): void {
    const target = this.#table(insert.relation);
    const table = readRelation(insert.relation);
    const select = unwrap(insert.selectStmt, 'SelectStmt');
    const columns = nodesOf(insert.cols, 'ResTarget');
    if (select) {
      const inValues = select.valuesLists !== undefined && !select.limitCount;
      const inner = this.#with(select.withClause, level);
      this.#select(select, inner, false, (value, at) => {
        if (value && !columns[at]?.indirection)
          value.target = { table, column: columns[at]?.name ?? at, inValues };
      });
      level.query.subqueries.push({ query: inner.query, joins: false });
    }
    const { infer, targetList, whereClause } = insert.onConflictClause ?? {};
    const own = { ...level, scopes: [[target], ...level.scopes] };
    const both = {
      ...level,
      scopes: [[target, { ...target, alias: 'excluded' }], ...level.scopes],
    };
    this.#targets([...columns, ...nodesOf(infer?.indexElems, 'IndexElem')], table, infer?.location);
    this.#visit(infer, own);
    this.#visit(whereClause, both);
    this.#assign(targetList, table, both);
    this.#returning(insert.returningClause, own);
  }

  #merge(
    { relation, sourceRelation, joinCondition, mergeWhenClauses }: MergeStmt,
    outer: Level,
  ): void {
    const target: Source = { ...this.#table(relation), changed: 'UPDATE' };
    const level = this.#from([sourceRelation], outer, [target]);
    const clauses = nodesOf(mergeWhenClauses, 'MergeWhenClause');
    const actsOn = (side: string) =>
      clauses.some(({ matchKind }) => matchKind === `MERGE_WHEN_NOT_MATCHED_BY_${side}`);
    // A side whose unmatched rows are acted on is read whole.
    const narrows = level.query.sources.filter(
      (each) => !actsOn(each === target ? 'SOURCE' : 'TARGET'),
    );
    this.condition(joinCondition, level, narrows);
    for (const { condition, targetList, values = [] } of clauses) {
      const assigned = nodesOf(targetList, 'ResTarget').map(({ val }) => val);
      for (const node of [condition, ...assigned, ...values]) this.#typed(node, [[{}]]);
    }
  }
}

/** Tells the value at some place in an INSERT's row which column it goes into. */
type Store = (value: ScopedExpression | undefined, at: number) => void;

export function readQuery(node: Node | undefined, columnNames: readonly string[] = []) {
  const reader = new QueryReader();
  const query = withColumnNames(
    reader.statement(node, { scopes: [], named: new Map() }),
    columnNames,
  );
  return { query, references: { ...reader.references, outputs: query.outputs } };
}

/** Reads the conditions and actions of a trigger, policy or rule. `rows` are the names under which they see the table's row. */
export function readRowReferences(
  table: Name,
  rows: string[],
  conditions: (Node | undefined)[],
  actions: Node[] = [],
): References {
  const reader = new QueryReader();
  const level = {
    query: emptyQuery(),
    scopes: rows.map((alias) => [{ alias, table }]),
    named: new Map(),
  };
  for (const condition of conditions) reader.condition(condition, level);
  for (const action of actions) reader.statement(action, level);
  return reader.references;
}
