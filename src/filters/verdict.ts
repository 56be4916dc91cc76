/** Whether any index could serve a filter. Whatever isn't understood counts as served. */
import {
  allowedValueCount,
  columnNamed,
  columnsIn,
  functionsIn,
  isBtreeOrHash,
  isBuiltIn,
  keyColumn,
  type Catalog,
  type Index,
  type Table,
} from '../catalog';
import { allowedValues, conjuncts } from '../sql/expression';
import type { IndexElement } from '../sql/operations';
import { quoteIdentifier, quoteLiteral } from '../sql/quote';
import type { ColumnReference, Filter, Term } from './filter';

export type Reason =
  'noIndex' | 'notLeading' | 'function' | 'wildcard' | 'search' | 'hashRange' | 'partial';

export interface Miss {
  term: Term;
  column: string;
  reason: Reason;
  /** The index that comes closest. */
  near?: Index;
  /** What follows `CREATE INDEX ON table` for one that would serve. */
  wanted: string;
  /** The function can't be indexed, so the query has to change too. */
  needsBareColumn: boolean;
}

type Test = NonNullable<Term['test']>;

/** From here on a B-tree can skip over its first columns. */
const FIRST_VERSION_WITH_SKIP_SCAN = 18;
const INDEXABLE_WRAPPERS = new Set(['lower', 'upper', 'md5', 'abs', 'to_tsvector']);
const TIME_WRAPPERS = new Set(['date', '::date', 'date_trunc', 'date_part']);
/** With fewer values than this, the planner would pass over the index anyway. */
const MIN_VALUES = 11;

function wantedIndex({ column, comparison, wrapper, wrapperArguments }: Test): string | undefined {
  const name = quoteIdentifier(column.name);
  if (wrapper && TIME_WRAPPERS.has(wrapper)) return `(${name})`;
  if (wrapper && !INDEXABLE_WRAPPERS.has(wrapper)) return undefined;
  // Without a configuration to_tsvector isn't immutable.
  if (wrapper === 'to_tsvector' && wrapperArguments.length === 0) return undefined;
  const key = wrapper
    ? `${wrapper}(${[...wrapperArguments.map(quoteLiteral), name].join(', ')})`
    : name;
  if (comparison === 'search') return `USING gin (${key})`;
  if (comparison === 'infix') return `USING gin (${key} gin_trgm_ops)`;
  return comparison === 'prefix' ? `(${key} text_pattern_ops)` : `(${key})`;
}

class Judge {
  constructor(
    readonly catalog: Catalog,
    readonly table: Table,
    readonly alias: string,
    readonly version: number,
  ) {}

  own(columns: ColumnReference[]): string[] {
    return columns
      .filter(
        ({ table = this.alias, name }) => table === this.alias && columnNamed(this.table, name),
      )
      .map(({ name }) => name);
  }

  searchable(index: Index): IndexElement[] {
    const skips = index.method !== 'btree' || this.version >= FIRST_VERSION_WITH_SKIP_SCAN;
    return skips ? index.keys : index.keys.slice(0, 1);
  }

  /** A partial index is out if the query says nothing of a column in its predicate, or contradicts it. */
  mayHold({ predicate }: Index, terms: Term[]): boolean {
    const mentioned = terms.flatMap((term) => this.own(term.columns));
    return (predicate ? conjuncts(predicate) : []).every((part) => {
      const allowed = allowedValues(part);
      const contradicts = ({ test }: Term) =>
        test?.comparison === 'equal' &&
        test.column.name === allowed?.column &&
        test.constant !== undefined &&
        !allowed.values.includes(test.constant);
      return columnsIn(part).some((name) => mentioned.includes(name)) && !terms.some(contradicts);
    });
  }

  keyServes(index: Index, key: IndexElement, { columns, test }: Term): boolean {
    if (!columnsIn(key.expression).some((name) => this.own(columns).includes(name))) return false;
    if (!test) return true;
    const { wrapper, comparison, column } = test;
    const isFree =
      wrapper?.startsWith('::') &&
      isBuiltIn(columnNamed(this.table, column.name)?.type, 'text', 'varchar');
    const called = functionsIn(key.expression);
    const fits =
      keyColumn(key) === undefined
        ? called.length === 0 ||
          (wrapper !== undefined && (called.includes(wrapper) || TIME_WRAPPERS.has(wrapper)))
        : wrapper === undefined || isFree;
    if (!fits || !isBtreeOrHash(index)) return fits === true;
    return index.method === 'hash'
      ? comparison === 'equal'
      : comparison !== 'infix' && comparison !== 'search';
  }

  explain(term: Term, test: Test): Miss | undefined {
    const { name } = test.column;
    const wanted = wantedIndex(test);
    const values = allowedValueCount(this.catalog, this.table, name) ?? Infinity;
    if (!wanted || values < MIN_VALUES || this.own([test.column]).length === 0) return undefined;
    const { indexes } = this.table;
    const miss = (reason: Reason, near?: Index): Miss => ({
      term,
      column: name,
      reason,
      near,
      wanted,
      needsBareColumn: TIME_WRAPPERS.has(test.wrapper ?? ''),
    });
    const partial = indexes.find(
      (index) =>
        index.predicate && this.searchable(index).some((key) => this.keyServes(index, key, term)),
    );
    if (partial) return miss('partial', partial);
    if (test.comparison === 'search') return miss('search');
    if (test.comparison === 'infix') return miss('wildcard');
    if (test.wrapper) return miss('function');
    const holding = indexes.filter(({ keys }) => keys.some((key) => keyColumn(key) === name));
    const hash = holding.find(({ method }) => method === 'hash');
    if (hash) return miss('hashRange', hash);
    return holding[0] ? miss('notLeading', holding[0]) : miss('noIndex');
  }

  /** `around` are the terms that hold beside these, when these are an arm of an OR. */
  judge(terms: Term[], around: Term[] = []): Miss | 'served' | undefined {
    const misses: Miss[] = [];
    for (const index of this.table.indexes) {
      if (!this.mayHold(index, [...around, ...terms])) continue;
      const serves = (term: Term) =>
        !term.arms && this.searchable(index).some((key) => this.keyServes(index, key, term));
      if (index.predicate || terms.some(serves)) return 'served';
    }
    for (const term of terms) {
      const arms = term.arms?.map((arm) => this.judge(arm, [...around, ...terms]));
      if (arms?.every((arm) => arm === 'served')) return 'served';
      // An index helps an OR only if every arm has one.
      const found = arms
        ? arms.includes(undefined)
          ? undefined
          : arms.find((arm) => arm !== 'served')
        : term.test && this.explain(term, term.test);
      if (found) misses.push(found);
    }
    return misses.find(({ term }) => term.test?.comparison === 'equal') ?? misses[0];
  }
}

/** Why no index serves the filter on one of its tables, if that is certain. */
export function missOf(
  catalog: Catalog,
  table: Table,
  alias: string,
  { terms, drivers }: Filter,
  version: number,
): Miss | undefined {
  const judge = new Judge(catalog, table, alias, version);
  const partitionColumns = [
    ...(table.partitionBy ?? []).flatMap(columnsIn),
    ...(table.dimensions ?? []).map(({ column }) => column),
  ];
  const isPruned = terms.some(({ columns }) =>
    judge.own(columns).some((name) => partitionColumns.includes(name)),
  );
  const hasOwnIndexes = catalog
    .partitionsOf(table)
    .some(({ indexes }) => indexes.some(({ parent }) => parent === undefined));
  if (isPruned || hasOwnIndexes || drivers.some(({ name }) => name === '*')) return undefined;
  const verdict = judge.judge([...terms, { start: 0, end: 0, columns: drivers }]);
  return verdict === 'served' ? undefined : verdict;
}
