/** Finds the tables, columns and expressions of a query, each with the sources that it can see. */
import type {
  ColumnRef,
  InsertStmt,
  JoinExpr,
  Node,
  RangeVar,
  ResTarget,
  ReturningClause,
  SelectStmt,
  WithClause,
} from 'libpg-query';
import type { Expression, Name } from '../operations';
import { nodesOf, readExpression, readRelation, readStrings, unwrap } from '../read-nodes';
import type { Output, References, Scopes, Source, Term } from './query-model';
import { expands, resultName } from './result-names';

/** The clauses of SELECT, UPDATE and DELETE, which are read alike. */
type Clauses = SelectStmt & {
  relation?: RangeVar;
  usingClause?: Node[];
  returningClause?: ReturningClause;
};

interface Surroundings {
  scopes: Scopes;
  /** The names that WITH has given, which hide tables. */
  hidden: ReadonlyMap<string, Output[] | undefined>;
}

const UNTOLD: Output[] = [{ allOf: undefined }];

/** A list of names after an alias renames the first columns. */
export function renamed(outputs: Output[], names: readonly string[]): Output[] {
  if (outputs.slice(0, names.length).some((output) => 'allOf' in output)) return UNTOLD;
  return outputs.map((output, at) => (at < names.length ? { ...output, name: names[at] } : output));
}

/** Where several rows or queries meet, each column takes a type that is common to them. */
const untyped = (outputs: Output[]): Output[] =>
  outputs.some((output) => 'allOf' in output)
    ? UNTOLD
    : outputs.map((output) => ({ ...output, term: undefined }));

class ReferenceReader {
  readonly query: References = {
    tables: [],
    columns: [],
    strays: [],
    terms: [],
    groupings: [],
    outputs: UNTOLD,
  };
  #mayBeEither = false;
  /** Inside RETURNING, what it calls a row before and after the change. */
  #rowNames = new Set<string>();

  /** Returns the result columns, where it is a SELECT. */
  visit(value: unknown, around: Surroundings): Output[] {
    if (typeof value !== 'object' || value === null || 'A_Const' in value) return UNTOLD;
    const node = value as Node;
    if ('SelectStmt' in node) return this.#clauses(node.SelectStmt, around);
    if ('ColumnRef' in node) this.#column(node.ColumnRef, around.scopes);
    else if ('UpdateStmt' in node) this.#clauses(node.UpdateStmt, around);
    else if ('DeleteStmt' in node) this.#clauses(node.DeleteStmt, around);
    else if ('InsertStmt' in node) this.#insert(node.InsertStmt, around);
    else if (!('MergeStmt' in node)) {
      for (const child of Object.values(value)) this.visit(child, around);
    }
    return UNTOLD;
  }

  term(node: Node | undefined, scopes: Scopes, isCondition = false): Term | undefined {
    if (!node || 'SetToDefault' in node || 'MultiAssignRef' in node) return undefined;
    const term = { expression: readExpression(node), scopes, isCondition };
    this.query.terms.push(term);
    return term;
  }

  #column({ fields = [], location }: ColumnRef, scopes: Scopes): void {
    const parts = readStrings(fields);
    const column = parts.length < fields.length ? undefined : parts.pop();
    const [alias] = parts;
    const sources = scopes.flat();
    if (alias === undefined) {
      const visible = column === undefined ? scopes.slice(0, 1) : scopes;
      const isRow =
        sources.some((source) => source.alias === column) || this.#rowNames.has(column ?? '');
      if (column && isRow) return;
      this.query.columns.push({
        column,
        scopes: visible,
        qualified: false,
        mayBeEither: this.#mayBeEither,
        location,
      });
    } else if (parts.length === 1) {
      const source = sources.find((each) => each.alias === alias);
      if (source)
        this.query.columns.push({ column, scopes: [[source]], qualified: true, location });
      else if (sources.every((each) => each.alias) && !this.#rowNames.has(alias))
        this.query.strays.push(alias);
    }
  }

  #returning(clause: ReturningClause | undefined, around: Surroundings): void {
    const outer = this.#rowNames;
    const given = nodesOf(clause?.options, 'ReturningOption').map(({ value = '' }) => value);
    this.#rowNames = new Set(['old', 'new', ...given]);
    this.visit(clause?.exprs, around);
    this.#rowNames = outer;
  }

  #with(clause: WithClause | undefined, outer: Surroundings): Surroundings {
    if (!clause) return outer;
    const named = nodesOf(clause.ctes, 'CommonTableExpr');
    const hidden = new Map(outer.hidden);
    for (const { ctename = '' } of named) hidden.set(ctename, undefined);
    for (const {
      ctename = '',
      ctequery,
      aliascolnames,
      search_clause: search,
      cycle_clause: cycle,
    } of named) {
      const outputs = this.visit(ctequery, { ...outer, hidden });
      if (!(search ?? cycle)) hidden.set(ctename, renamed(outputs, readStrings(aliascolnames)));
    }
    return { ...outer, hidden };
  }

  #table(range: RangeVar, hidden?: Surroundings['hidden']): Source {
    const table = readRelation(range);
    const alias = range.alias?.aliasname ?? table.name;
    if (!table.schema && hidden?.has(table.name)) {
      return {
        alias,
        outputs: renamed(hidden.get(table.name) ?? UNTOLD, readStrings(range.alias?.colnames)),
      };
    }
    this.query.tables.push(table);
    return { alias, table: range.alias?.colnames ? undefined : table };
  }

  #join(join: JoinExpr, around: Surroundings, later: Node[]): Source[] {
    const { larg, rarg, quals, alias, usingClause, isNatural, join_using_alias: shared } = join;
    const sides = [larg, rarg].map((side) => this.#sources(side, around, later));
    const sources = sides.flat();
    for (const name of readStrings(usingClause)) {
      for (const side of sides)
        this.query.columns.push({ column: name, scopes: [side], qualified: true });
      const pair = sides.map((side, at) => ({ alias: String(at), outputs: [{ allOf: side }] }));
      const args = pair.map(({ alias: table }): Expression => ({ kind: 'column', name, table }));
      this.query.terms.push({ expression: { kind: 'operator', name: '=', args }, scopes: [pair] });
    }
    for (const source of (usingClause ?? isNatural) ? sources : []) {
      const { merged = [] } = source;
      source.merged =
        isNatural === true || merged === 'any' ? 'any' : [...merged, ...readStrings(usingClause)];
    }
    const scopes = [sources, ...around.scopes];
    this.visit(quals, { ...around, scopes });
    this.term(quals, scopes, true);
    if (alias) return [{ alias: alias.aliasname }];
    return shared ? [...sources, { alias: shared.aliasname, merged: 'any' }] : sources;
  }

  /** `later` collects the expressions that can see the sources. */
  #sources(item: Node | undefined, around: Surroundings, later: Node[]): Source[] {
    if (!item) return [];
    if ('RangeVar' in item) return [this.#table(item.RangeVar, around.hidden)];
    if ('JoinExpr' in item) return this.#join(item.JoinExpr, around, later);
    const subquery = unwrap(item, 'RangeSubselect');
    const { alias } = Object.values(item)[0] as Pick<RangeVar, 'alias'>;
    if (subquery && !subquery.lateral) {
      const outputs = renamed(this.visit(subquery.subquery, around), readStrings(alias?.colnames));
      return [{ alias: alias?.aliasname, outputs }];
    }
    later.push(item);
    return [{ alias: alias?.aliasname }];
  }

  #outputs(targets: ResTarget[], scopes: Scopes): Output[] {
    return targets.map(({ name, val }): Output => {
      if (!expands(val)) return { name: name ?? resultName(val), term: this.term(val, scopes) };
      const fields = unwrap(val, 'ColumnRef')?.fields;
      const [alias, other] = readStrings(fields);
      const sources = (scopes[0] ?? []).filter(
        (each) => alias === undefined || each.alias === alias,
      );
      const isPlain = alias === undefined ? !sources.some(({ merged }) => merged) : !other;
      return { allOf: fields && isPlain && sources.length > 0 ? sources : undefined };
    });
  }

  #assign(targets: ResTarget[], table: Name, scopes: Scopes): void {
    for (const { name = '', val, indirection } of targets) {
      const term = this.term(val, scopes);
      if (term && !indirection) term.target = { table, column: name };
    }
  }

  #values(rows: Node[][], scopes: Scopes): Output[] {
    const [first = []] = rows;
    if (first.some(expands)) return UNTOLD;
    const isText = (node: Node | undefined) => unwrap(node, 'A_Const')?.sval !== undefined;
    return first.map((value, at) => ({
      name: `column${at + 1}`,
      term:
        rows.length === 1 || rows.every((row) => isText(row[at]))
          ? this.term(value, scopes)
          : undefined,
    }));
  }

  #group({ groupClause = [] }: Clauses, sources: Source[], outputs: Output[]): void {
    const columnOf = (output: Output | undefined) => {
      const value = output && 'name' in output ? output.term?.expression : undefined;
      return value?.kind === 'column' ? value : undefined;
    };
    const keys = groupClause.map(readExpression);
    // A name may be that of a result column, where no source has it.
    const isAlias = (name: string) =>
      outputs.some((each) => 'name' in each && each.name === name && columnOf(each)?.name !== name);
    if (keys.length === 0 || !keys.every((key) => key.kind === 'column' && !isAlias(key.name)))
      return;
    this.query.groupings.push({
      sources,
      keys,
      selected: outputs.flatMap((output) => columnOf(output) ?? []),
      starred: outputs.flatMap((output) => ('allOf' in output && output.allOf) || []),
    });
  }

  #clauses(clauses: Clauses, outer: Surroundings): Output[] {
    const { withClause, relation, fromClause, usingClause, larg, rarg, ...rest } = clauses;
    const around = this.#with(withClause, outer);
    if (larg && rarg) {
      const [outputs = UNTOLD] = [larg, rarg].map((side) => this.#clauses(side, around));
      return untyped(outputs);
    }
    const later: Node[] = [];
    const sources = (fromClause ?? usingClause ?? []).flatMap((item) =>
      this.#sources(item, around, later),
    );
    const written = relation && this.#table(relation);
    if (written) sources.push(written);
    // These may also name a result column.
    const { sortClause, groupClause, distinctClause, returningClause, ...others } = rest;
    const targets = nodesOf(rest.targetList, 'ResTarget');
    const results = targets.some(
      ({ name, val }) => name !== undefined || !unwrap(val, 'ColumnRef'),
    );
    const scopes = [sources, ...around.scopes];
    const mayBeEither = this.#mayBeEither;
    this.visit(others, { ...around, scopes });
    this.#returning(returningClause, { ...around, scopes });
    this.#mayBeEither = true;
    this.visit(later, { ...around, scopes });
    this.visit([sortClause, groupClause, distinctClause], {
      ...around,
      scopes: results || rest.valuesLists ? [[{}], ...scopes] : scopes,
    });
    this.#mayBeEither = mayBeEither;
    for (const { items: [call] = [] } of nodesOf(later, 'RangeFunction').flatMap(({ functions }) =>
      nodesOf(functions, 'List'),
    )) {
      // In FROM it takes any number of arrays.
      if (resultName(call) !== 'unnest') this.term(call, scopes);
    }
    for (const condition of [rest.whereClause, rest.havingClause])
      this.term(condition, scopes, true);
    if (written?.table) this.#assign(targets, written.table, scopes);
    if (written) return UNTOLD;
    if (rest.valuesLists) return this.#values(rowsOf(rest), scopes);
    const outputs = this.#outputs(targets, scopes);
    this.#group(clauses, sources, outputs);
    return outputs;
  }

  #insert(insert: InsertStmt, outer: Surroundings): void {
    const around = this.#with(insert.withClause, outer);
    const target = this.#table(insert.relation ?? {});
    const table = readRelation(insert.relation);
    const select = unwrap(insert.selectStmt, 'SelectStmt');
    const columns = nodesOf(insert.cols, 'ResTarget');
    const store = (term: Term | undefined, at: number) => {
      if (term && !columns[at]?.indirection)
        term.target = {
          table,
          column: columns[at]?.name ?? at,
          inValues: !!select?.valuesLists && !select.limitCount,
        };
    };
    if (select?.valuesLists && !select.withClause) {
      this.visit(select.valuesLists, around);
      for (const row of rowsOf(select).filter((each) => !each.some(expands)))
        row.forEach((value, at) => store(this.term(value, around.scopes), at));
    } else {
      const outputs = this.visit(insert.selectStmt, around);
      if (outputs.every((each) => 'name' in each))
        outputs.forEach(({ term }, at) => store(term, at));
    }
    const { infer, targetList, whereClause } = insert.onConflictClause ?? {};
    const both = [[target, { ...target, alias: 'excluded' }], ...around.scopes];
    const own = { ...around, scopes: [[target], ...around.scopes] };
    this.visit(infer, own);
    this.#returning(insert.returningClause, own);
    this.visit([targetList, whereClause], { ...around, scopes: both });
    this.#assign(nodesOf(targetList, 'ResTarget'), table, both);
  }
}

export const rowsOf = ({ valuesLists }: SelectStmt): Node[][] =>
  nodesOf(valuesLists, 'List').map(({ items = [] }) => items);

export function readReferences(tree: unknown): References {
  const reader = new ReferenceReader();
  reader.query.outputs = reader.visit(tree, { scopes: [], hidden: new Map() });
  return reader.query;
}

/** For what hangs on a table. `rows` gives the names under which it sees that table's row. */
export function readRowReferences(
  table: Name,
  rows: string[],
  conditions: (Node | undefined)[],
  actions?: Node[],
): References {
  const reader = new ReferenceReader();
  const scopes = rows.map((alias) => [{ alias, table }]);
  reader.visit([conditions, actions], { scopes, hidden: new Map() });
  for (const condition of conditions) reader.term(condition, scopes, true);
  return reader.query;
}
