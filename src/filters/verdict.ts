/** Whether any index could serve a scan. Whatever isn't understood counts as served. */
import {
  columnNamed,
  columnsIn,
  isBtreeOrHash,
  isBuiltIn,
  type Catalog,
  type Index,
  type Table,
} from '../catalog';
import { walk } from '../sql/expression';
import type { Expression, IndexElement } from '../sql/operations';
import { adviceFor, definitionSql, type Advice } from './advice';
import { comparisonIn, takesParameter, type Comparison } from './comparison';
import { mayImply } from './implication';
import { misfitOf } from './key-fit';
import { FOREIGN, type Condition, type Scan } from './scan';

export type Reason =
  | 'noIndex'
  | 'notLeading'
  | 'function'
  | 'wildcard'
  | 'search'
  | 'hashRange'
  | 'operatorClass'
  | 'collation'
  | 'partial';

export interface Miss {
  condition: Condition;
  comparison: Comparison;
  reason: Reason;
  /** The index that comes closest. */
  near?: Index;
  advice: Advice;
  /** The index that is there already for the query as the advice rewrites it. */
  ready?: Index;
}

export interface Criteria {
  postgresVersion: number;
  /** Whether the index that it advises would be worth having. */
  isWorthReporting(miss: Miss): boolean;
}

/** From here on a B-tree can skip over its first columns. */
const FIRST_VERSION_WITH_SKIP_SCAN = 18;
const NEGATIONS = new Set(['<>', 'not in', '!~~', '!~~*']);

const overlap = (a: string[], b: string[]) => a.some((name) => b.includes(name));

/** Equality with a parameter tends to find the fewest rows; a written value is often a status. */
const rankOf = ({ comparison }: Miss) =>
  (comparison.kind === 'equal' ? 2 : 0) + Number(takesParameter(comparison));

class Judge {
  constructor(
    readonly catalog: Catalog,
    readonly table: Table,
    readonly criteria: Criteria,
  ) {}

  /** The keys on one of these columns that a search can start from. */
  entries(index: Index, columns: string[]): IndexElement[] {
    const skips =
      index.method !== 'btree' || this.criteria.postgresVersion >= FIRST_VERSION_WITH_SKIP_SCAN;
    const keys = skips ? index.keys : index.keys.slice(0, 1);
    return keys.filter(({ expression }) => overlap(columnsIn(expression), columns));
  }

  answers(index: Index, comparison: Comparison): boolean {
    const keys = this.entries(index, columnsIn(comparison.subject));
    return keys.some((key) => !misfitOf(this.table, index, key, comparison));
  }

  mayServe(index: Index, expression: Expression): boolean {
    const comparison = comparisonIn(this.catalog, expression);
    if (comparison) return this.answers(index, comparison);
    const isNegation = expression.kind === 'operator' && NEGATIONS.has(expression.name);
    // The planner turns `flag <> true` into an equality.
    const isIgnored = (key: Expression) =>
      isNegation &&
      isBtreeOrHash(index) &&
      key.kind === 'column' &&
      !isBuiltIn(columnNamed(this.table, key.name)?.type, 'bool');
    return this.entries(index, columnsIn(expression)).some((key) => !isIgnored(key.expression));
  }

  cause(comparison: Comparison, { key, rewrite }: Advice): Pick<Miss, 'reason' | 'near'> {
    const { table } = this;
    const { kind } = comparison;
    const columns = columnsIn(key);
    const partial = table.indexes.find((index) => this.answers(index, comparison));
    if (partial) return { reason: 'partial', near: partial };
    if (kind === 'search') return { reason: 'search' };
    if (kind === 'infix') return { reason: 'wildcard' };
    const attempts = table.indexes.flatMap((near) =>
      near.keys
        .filter(({ expression }) => overlap(columnsIn(expression), columns))
        .map((each) => ({ near, misfit: misfitOf(table, near, each, comparison) })),
    );
    const closest = attempts.find(({ misfit }) => misfit !== 'function');
    if (closest) {
      const { near, misfit = 'notLeading' } = closest;
      return { reason: misfit === 'method' ? 'hashRange' : misfit, near };
    }
    return { reason: rewrite || key.kind !== 'column' ? 'function' : 'noIndex' };
  }

  miss(condition: Condition): Miss | undefined {
    const comparison = comparisonIn(this.catalog, condition.expression);
    const advice = comparison && adviceFor(this.catalog, this.table, comparison);
    if (!advice) return undefined;
    const kind = advice.rewrite === 'range' ? 'range' : comparison.kind;
    const ready = this.table.indexes.find(
      (index) =>
        !index.predicate && this.answers(index, { ...comparison, kind, subject: advice.key }),
    );
    const miss = { condition, comparison, advice, ready, ...this.cause(comparison, advice) };
    return this.criteria.isWorthReporting(miss) ? miss : undefined;
  }

  /**
   * What has to change for an index to serve these conditions: nothing if one may already, and
   * undefined if there is no advice to give. `around` holds beside them, in an arm of an OR.
   */
  judge(conditions: Condition[], around: Expression[]): Miss[] | undefined {
    const { catalog, table } = this;
    const terms = [...around, ...conditions.map(({ expression }) => expression)];
    const isServed = table.indexes.some((index) =>
      // A partial index narrows the search by its predicate alone.
      index.predicate
        ? mayImply(catalog, table, terms, index.predicate)
        : conditions.some(({ expression, arms }) => !arms && this.mayServe(index, expression)),
    );
    if (isServed) return [];
    const remedies = conditions.flatMap((condition) => {
      if (!condition.arms) {
        const miss = this.miss(condition);
        return miss ? [[miss]] : [];
      }
      const beside = terms.filter((term) => term !== condition.expression);
      const arms = condition.arms.map((arm) => (isSwitch(arm) ? [] : this.judge(arm, beside)));
      const isOwn = columnsIn(condition.expression).length > 0;
      return isOwn && arms.every((arm) => arm !== undefined) ? [arms.flat()] : [];
    });
    const rank = (misses: Miss[]) => Math.max(...misses.map(rankOf));
    return remedies.sort((a, b) => a.length - b.length || rank(b) - rank(a))[0];
  }
}

/** An arm like `$1 IS NULL`, which is gone once the planner has the parameters. */
function isSwitch(arm: Condition[]): boolean {
  return arm.some(({ expression }) =>
    [...walk(expression)].every((part) => part.kind !== 'column' && part !== FOREIGN),
  );
}

function partitionColumns(catalog: Catalog, table: Table): string[] {
  return [
    ...(table.partitionBy ?? []).flatMap(columnsIn),
    ...(table.dimensions ?? []).map(({ column }) => column),
    ...catalog.partitionsOf(table).flatMap((partition) => partitionColumns(catalog, partition)),
  ];
}

/** Whether an index may find the rows of a scan by its conditions. */
export function isServed(
  catalog: Catalog,
  { table, conditions }: Scan,
  postgresVersion: number,
): boolean {
  const judge = new Judge(catalog, table, { postgresVersion, isWorthReporting: () => false });
  return judge.judge(conditions, [])?.length === 0;
}

/** Why no index serves a scan, if that is certain: one miss, or one for each index that an OR lacks. */
export function missesOf(catalog: Catalog, scan: Scan, criteria: Criteria): Miss[] {
  const { table, conditions, drivers } = scan;
  const judge = new Judge(catalog, table, criteria);
  const used = [...drivers, ...conditions.flatMap(({ expression }) => columnsIn(expression))];
  // A virtual column stands for its expression, which an index may hold.
  const virtual = table.columns.filter(({ generation }) => generation === 'virtual');
  const otherWaysIn = [
    ...partitionColumns(catalog, table),
    ...catalog.facts.maybeIndexed,
    ...virtual.map(({ name }) => name),
  ];
  if (overlap(used, otherWaysIn)) return [];
  if (table.indexes.some((index) => !index.predicate && judge.entries(index, drivers).length > 0))
    return [];
  // A join by a column implies that it isn't null, which may be all that a partial index asks.
  const joined = drivers.map((name): Expression => ({ kind: 'column', name }));
  const joins: Expression = { kind: 'other', name: 'join', args: joined };
  const misses = judge.judge(conditions, [joins]) ?? [];
  const definitions = misses.map(({ advice }) => definitionSql(advice));
  return misses.filter(({ advice }, at) => definitions.indexOf(definitionSql(advice)) === at);
}
