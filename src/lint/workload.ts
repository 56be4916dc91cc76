/** The indexes that a snapshot's real queries lack, in the schema as the history leaves it. */
import { columnNamed, columnsIn, type Table } from '../catalog';
import type { Costs } from '../costs';
import { definitionSql } from '../filters/advice';
import { knownTable } from '../filters/known-table';
import { PARAMETER, type Condition } from '../filters/scan';
import { missesOf } from '../filters/verdict';
import type { Expression } from '../sql/operations';
import type { Predicate, QueryStatistics } from '../statistics/snapshot';

/** A call that reads less of a table than this has found some other way in. A LIMIT ends a scan halfway. */
const SCANNED_SHARE = 0.25;

export interface Wanted {
  table: Table;
  column: string;
  /** What follows `CREATE INDEX ON table`. */
  definition: string;
  /** Only joins ask for it, and a join of two whole tables is better off without. */
  isForJoins: boolean;
  calls: number;
  blocksRead: number;
}

function conditionOf({ column: name, kind }: Predicate): Condition {
  const column: Expression = { kind: 'column', name };
  const subject: Expression =
    kind === 'equal-lower' ? { kind: 'call', name: 'lower', args: [column] } : column;
  const expression: Expression =
    kind === 'other'
      ? { kind: 'other', name: 'predicate', args: [column] }
      : { kind: 'operator', name: kind === 'range' ? '<' : '=', args: [subject, PARAMETER] };
  return { expression, start: 0, end: 0 };
}

function wantedBy(query: QueryStatistics, costs: Costs, fewValues: number): Wanted | undefined {
  const { catalog, settings } = costs;
  const table = knownTable(catalog, query.table, query.schema);
  if (!table || !query.predicates.every(({ column }) => columnNamed(table, column)))
    return undefined;
  const shape = costs.shape(table);
  const { small, statistics } = shape.size;
  if (small || !statistics || query.blocksRead < query.calls * statistics.pages * SCANNED_SHARE)
    return undefined;

  const valuesOf = ({ column }: Predicate) => shape.distinctKeys([column]) ?? 0;
  const missAmong = (predicates: Predicate[]) =>
    missesOf(
      catalog,
      {
        table,
        conditions: predicates.sort((a, b) => valuesOf(b) - valuesOf(a)).map(conditionOf),
        drivers: [],
      },
      {
        postgresVersion: settings.server.postgresVersion,
        isWorthReporting: ({ advice }) =>
          (shape.distinctKeys(columnsIn(advice.key)) ?? Infinity) > fewValues &&
          costs.missingIndex(table, columnsIn(advice.key)[0] ?? '').plan !== 'Seq Scan',
      },
    )[0];
  const byValue = missAmong(query.predicates.filter(({ kind }) => kind !== 'join'));
  const advice = (byValue ?? missAmong([...query.predicates]))?.advice;
  return (
    advice && {
      table,
      column: columnsIn(advice.key)[0] ?? '',
      definition: definitionSql(advice),
      isForJoins: !byValue,
      calls: query.calls,
      // The server counts blocks for a whole statement, of which the rest went on other tables.
      blocksRead: Math.min(query.blocksRead, query.calls * statistics.pages),
    }
  );
}

/** A column with no more than `fewValues` isn't worth an index. */
export function wantedIndexes(
  queries: readonly QueryStatistics[],
  costs: Costs,
  fewValues: number,
): Wanted[] {
  const all = new Map<string, Wanted>();
  for (const wanted of queries.flatMap((query) => wantedBy(query, costs, fewValues) ?? [])) {
    const key = `${wanted.table.id} ${wanted.definition}`;
    const { calls = 0, blocksRead = 0, isForJoins = true } = all.get(key) ?? {};
    all.set(key, {
      ...wanted,
      isForJoins: isForJoins && wanted.isForJoins,
      calls: calls + wanted.calls,
      blocksRead: blocksRead + wanted.blocksRead,
    });
  }
  return [...all.values()];
}
