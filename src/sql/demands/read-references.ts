/** Finds the tables and columns that a query names, each column with the sources that it may be in. */
import type { ColumnRef, InsertStmt, Node, RangeVar, SelectStmt, WithClause } from 'libpg-query';
import type { Name } from '../operations';
import { nodesOf, readRelation, readStrings, unwrap } from '../read-nodes';
import type { References, Source } from './model';

/** The clauses of SELECT, UPDATE and DELETE, which are read alike. */
type Clauses = SelectStmt & { relation?: RangeVar; usingClause?: Node[] };

interface Surroundings {
  scopes: Source[][];
  /** The names that WITH has given, which hide tables. */
  hidden: string[];
}

class ReferenceReader {
  readonly query: References = { tables: [], columns: [] };

  visit(value: unknown, around: Surroundings): void {
    if (typeof value !== 'object' || value === null || 'A_Const' in value) return;
    const node = value as Node;
    if ('ColumnRef' in node) this.#column(node.ColumnRef, around.scopes);
    else if ('SelectStmt' in node) this.#clauses(node.SelectStmt, around);
    else if ('UpdateStmt' in node) this.#clauses(node.UpdateStmt, around);
    else if ('DeleteStmt' in node) this.#clauses(node.DeleteStmt, around);
    else if ('InsertStmt' in node) this.#insert(node.InsertStmt, around);
    else if (!('MergeStmt' in node)) {
      for (const child of Object.values(value)) this.visit(child, around);
    }
  }

  #column({ fields = [], location }: ColumnRef, scopes: Source[][]): void {
    const parts = readStrings(fields);
    const column = parts.length < fields.length ? undefined : parts.pop();
    const [alias] = parts;
    if (alias === undefined) {
      const isWholeRow = scopes.some((scope) => scope.some((source) => source.alias === column));
      const visible = column === undefined ? scopes.slice(0, 1) : scopes;
      if (!column || !isWholeRow) {
        this.query.columns.push({ column, scopes: visible, qualified: false, location });
      }
      return;
    }
    const source = scopes.flat().find((each) => each.alias === alias);
    if (source && parts.length === 1) {
      this.query.columns.push({ column, scopes: [[source]], qualified: true, location });
    }
  }

  #with(clause: WithClause | undefined, outer: Surroundings): Surroundings {
    const named = nodesOf(clause?.ctes, 'CommonTableExpr');
    const hidden = [...outer.hidden, ...named.map(({ ctename = '' }) => ctename)];
    for (const { ctequery } of named) this.visit(ctequery, { ...outer, hidden });
    return { ...outer, hidden };
  }

  #table(range: RangeVar, hidden: string[]): Source {
    const table = readRelation(range);
    const alias = range.alias?.aliasname ?? table.name;
    if (!table.schema && hidden.includes(table.name)) return { alias };
    this.query.tables.push(table);
    return { alias, table: range.alias?.colnames ? undefined : table };
  }

  /** `later` collects the expressions that can see the sources. */
  #sources(item: Node | undefined, around: Surroundings, later: unknown[]): Source[] {
    if (!item) return [];
    if ('RangeVar' in item) return [this.#table(item.RangeVar, around.hidden)];
    if ('JoinExpr' in item) {
      const { larg, rarg, quals, alias, usingClause, join_using_alias: shared } = item.JoinExpr;
      const sides = [larg, rarg].map((side) => this.#sources(side, around, later));
      for (const column of readStrings(usingClause)) {
        for (const side of sides)
          this.query.columns.push({ column, scopes: [side], qualified: true });
      }
      this.visit(quals, { ...around, scopes: [sides.flat(), [{}], ...around.scopes] });
      if (alias) return [{ alias: alias.aliasname }];
      return shared ? [...sides.flat(), { alias: shared.aliasname }] : sides.flat();
    }
    const subquery = unwrap(item, 'RangeSubselect');
    if (subquery && !subquery.lateral) this.visit(subquery.subquery, around);
    else later.push(item);
    const { alias } = Object.values(item)[0] as Pick<RangeVar, 'alias'>;
    return [{ alias: alias?.aliasname }];
  }

  #clauses(clauses: Clauses, outer: Surroundings): void {
    const { withClause, relation, fromClause, usingClause, larg, rarg, ...rest } = clauses;
    const around = this.#with(withClause, outer);
    if (larg && rarg) return [larg, rarg].forEach((side) => this.#clauses(side, around));
    const later: unknown[] = [];
    const sources = (fromClause ?? usingClause ?? []).flatMap((item) =>
      this.#sources(item, around, later),
    );
    if (relation) sources.push(this.#table(relation, []));
    // These may also name a result column.
    const { sortClause, groupClause, distinctClause, ...others } = rest;
    const results = nodesOf(rest.targetList, 'ResTarget').some(
      ({ name, val }) => name !== undefined || !unwrap(val, 'ColumnRef'),
    );
    const scopes = [sources, ...around.scopes];
    this.visit([later, others], { ...around, scopes });
    this.visit([sortClause, groupClause, distinctClause], {
      ...around,
      scopes: results ? [[{}], ...scopes] : scopes,
    });
  }

  #insert(insert: InsertStmt, outer: Surroundings): void {
    const around = this.#with(insert.withClause, outer);
    const target = this.#table(insert.relation ?? {}, []);
    this.visit(insert.selectStmt, around);
    const scopes = [[target], [{ ...target, alias: 'excluded' }], ...around.scopes];
    this.visit([insert.onConflictClause, insert.returningClause], { ...around, scopes });
  }
}

/** `rows` gives the names under which an expression sees the row of the table that it belongs to. */
export function readReferences(tree: unknown, table?: Name, rows: string[] = []): References {
  const reader = new ReferenceReader();
  const scopes = rows.map((alias) => [{ alias, table }]);
  reader.visit(tree, { scopes, hidden: [] });
  return reader.query;
}
