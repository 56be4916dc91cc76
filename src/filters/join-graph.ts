/** Flattens a query, with its subqueries and views, into the tables that it reads and their conditions. */
import { columnNamed, type Table } from '../catalog';
import { UNKNOWN } from '../source/sql-text';
import { walk } from '../sql/expression';
import type { Expression, Name } from '../sql/operations';
import type { Query, Source } from '../sql/query';
import { PARAMETER } from './scan';

/** One mention of a table. */
export interface Reading {
  table: Table;
  changed?: Source['changed'];
  /** The query stops after a few rows, or has a condition that can't be read. */
  isBounded: boolean;
  /** The conditions that may leave out its rows. */
  terms: Expression[];
}

export interface JoinGraph {
  readings: Reading[];
  /** Whose each column in the terms is. */
  owners: Map<Expression, Reading>;
}

interface Scope {
  query: Query;
  outer?: Scope;
  members: Map<Source, { reading?: Reading; inner?: Scope; readings: Reading[] }>;
}

/** A WITH query is expanded wherever it is used, so a chain of them can multiply. */
const MAX_EXPANSIONS = 500;

class Flattener {
  readonly readings: Reading[] = [];
  readonly owners = new Map<Expression, Reading>();
  #expansions = 0;

  constructor(readonly tables: ReadonlyMap<Name, Table>) {}

  get gaveUp(): boolean {
    return this.#expansions > MAX_EXPANSIONS;
  }

  /** Returns what `action` does, and the readings that it has added. */
  #collecting<Result>(action: () => Result): [Result, Reading[]] {
    const from = this.readings.length;
    return [action(), this.readings.slice(from)];
  }

  /** `joined` are the outer query's readings, which the conditions of an EXISTS may narrow too. */
  add(query: Query, outer?: Scope, joined: Reading[] = []): Scope {
    const scope: Scope = { query, outer, members: new Map() };
    if (++this.#expansions > MAX_EXPANSIONS) return scope;
    for (const source of query.sources) {
      const [member, readings] = this.#collecting(() => this.#addSource(source, scope));
      scope.members.set(source, { ...member, readings });
    }
    const readingsOf = (sources: Source[]) =>
      sources.flatMap((source) => scope.members.get(source)?.readings ?? []);
    const own = readingsOf(query.sources);
    if (query.stopsEarly) for (const reading of own) reading.isBounded = true;
    for (const { expression, narrows } of query.terms) {
      const narrowed = narrows ? readingsOf(narrows) : [...own, ...joined];
      narrow(narrowed, this.#resolve(expression, scope));
    }
    for (const { query: inner, joins, tested } of query.subqueries) {
      const [within, readings] = this.#collecting(() => this.add(inner, scope, joins ? own : []));
      const result = inner.outputs[0]?.expression ?? PARAMETER;
      if (!tested) continue;
      const args = [this.#resolve(tested, scope), this.#resolve(result, within)];
      narrow([...own, ...joined, ...readings], { kind: 'operator', name: '=', args });
    }
    return scope;
  }

  #addSource({ table: name, query, changed }: Source, scope: Scope) {
    const table = name && this.tables.get(name);
    if (query) return { inner: this.add(query, scope) };
    if (table?.kind === 'view')
      return { inner: table.definition && this.add(table.definition.query) };
    if (!table) return {};
    const reading = { table, changed, isBounded: false, terms: [] };
    this.readings.push(reading);
    return { reading };
  }

  /** What is no column of a table, such as a variable or a function's result, becomes a parameter. */
  #resolve(expression: Expression, scope: Scope): Expression {
    if (expression.kind === 'constant') return expression;
    if (expression.kind !== 'column') {
      const args = expression.args.map((arg) => this.#resolve(arg, scope));
      return { ...expression, args } as Expression;
    }
    if (expression.name.includes(UNKNOWN)) return expression;
    for (let each: Scope | undefined = scope; each; each = each.outer) {
      const found = this.#column(expression, each);
      if (found) return found;
    }
    return PARAMETER;
  }

  #column({ name, table: alias }: { name: string; table?: string }, scope: Scope) {
    const members = [...scope.members].flatMap(([source, member]) =>
      alias === undefined || source.alias === alias ? member : [],
    );
    const owner =
      members.find(({ reading }) => reading && columnNamed(reading.table, name)) ??
      members.find(({ inner }) => inner?.query.outputs.some((output) => output.name === name)) ??
      members.find(
        ({ reading, inner }) => inner ?? (name === 'ctid' || reading?.table.moreColumns),
      );
    if (owner?.inner) return this.#output(name, owner.inner) ?? (alias && PARAMETER);
    if (!owner?.reading) return alias !== undefined && members.length > 0 ? PARAMETER : undefined;
    const column: Expression = { kind: 'column', name };
    this.owners.set(column, owner.reading);
    return column;
  }

  #output(name: string, scope: Scope): Expression | undefined {
    const { outputs } = scope.query;
    const named = outputs.find((output) => output.name === name)?.expression;
    // Not looked for further out, where the name would lead back to this very result column.
    if (named) return (named.kind === 'column' && this.#column(named, scope)) || PARAMETER;
    const hasStar = outputs.some((output) => output.name === '*');
    return (hasStar && this.#column({ name }, scope)) || undefined;
  }
}

function narrow(readings: Reading[], term: Expression): void {
  const isUnread = [...walk(term)].some(
    (part) => part.kind === 'column' && part.name.includes(UNKNOWN),
  );
  for (const reading of readings) {
    reading.terms.push(term);
    reading.isBounded ||= isUnread;
  }
}

export function joinGraphOf(query: Query, tables: ReadonlyMap<Name, Table>): JoinGraph {
  const flattener = new Flattener(tables);
  flattener.add(query);
  return { readings: flattener.gaveUp ? [] : flattener.readings, owners: flattener.owners };
}
