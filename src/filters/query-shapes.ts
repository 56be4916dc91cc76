/**
 * Reduces the statements that a server has run to what each asks of each table. Only names that the
 * server's catalog has get through, so no value can.
 */
import { walk, withoutCasts } from '../sql/expression';
import type { Expression, Name } from '../sql/operations';
import { parseStatement } from '../sql/postgres-parser';
import type { Query, Source } from '../sql/query';
import { readQuery } from '../sql/read-query';
import type { Relation } from '../statistics/queries';
import type { Predicate, QueryStatistics } from '../statistics/snapshot';
import type { StatementRow } from '../statistics/statements';

const MAX_LENGTH = 100_000;
const KINDS = new Map<string, Predicate['kind']>([
  ['=', 'equal'],
  ['in', 'equal'],
  ['AEXPR_OP_ANY =', 'equal'],
  ...['<', '<=', '>', '>=', 'between'].map((name) => [name, 'range'] as const),
]);

type Column = Expression & { kind: 'column' };
type Shape = Pick<QueryStatistics, 'schema' | 'table' | 'predicates'>;

const columnsOf = (expression: Expression) =>
  [...walk(expression)].filter((part): part is Column => part.kind === 'column');

/** The server doesn't say what the search path was. */
function relationFor({ schema, name }: Name, relations: readonly Relation[]): Relation | undefined {
  const named = relations.filter(
    (each) => each.name === name && each.schema === (schema ?? each.schema),
  );
  return named.length === 1 ? named[0] : named.find((each) => each.schema === 'public');
}

function predicatesIn(term: Expression, isOwn: (column: Column) => boolean): Predicate[] {
  const own = columnsOf(term).filter(isOwn);
  const kind = term.kind === 'operator' ? KINDS.get(term.name) : undefined;
  const [column] = own;
  if (!kind || !column || own.length > 1 || !('args' in term))
    return own.map(({ name }) => ({ column: name, kind: 'other' }));
  const at = term.args.findIndex((arg) => columnsOf(arg).includes(column));
  const side = term.args[at];
  const isSubject =
    at === 0 || (term.args.length === 2 && 'name' in term && /^[<=>]/.test(term.name));
  const isLower =
    side?.kind === 'call' &&
    side.name === 'lower' &&
    side.args[0] &&
    withoutCasts(side.args[0]) === column;
  const isJoin = columnsOf(term).length > 1;
  if (isSubject && side === column)
    return [{ column: column.name, kind: !isJoin ? kind : kind === 'equal' ? 'join' : 'other' }];
  return [
    {
      column: column.name,
      kind: isSubject && isLower && !isJoin && kind === 'equal' ? 'equal-lower' : 'other',
    },
  ];
}

function* shapesIn(query: Query, relations: readonly Relation[]): Generator<Shape> {
  const relationOf = ({ table }: Source) => table && relationFor(table, relations);
  for (const source of query.sources) {
    const relation = relationOf(source);
    if (!relation) continue;
    const isOwn = ({ name, table = source.alias }: Column) =>
      table === source.alias && relation.columns.includes(name);
    const all = query.terms
      .filter(({ narrows }) => narrows?.includes(source) ?? true)
      .flatMap(({ expression }) => predicatesIn(expression, isOwn));
    const distinct = new Map(all.map((each) => [`${each.column} ${each.kind}`, each]));
    const predicates = [...distinct].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, each]) => each);
    if (predicates.length > 0) yield { schema: relation.schema, table: relation.name, predicates };
  }
  for (const inner of [...query.sources, ...query.subqueries])
    if (inner.query) yield* shapesIn(inner.query, relations);
}

/** Statements of one shape are added up. The most blocks come first. */
export function queryShapes(
  statements: readonly StatementRow[],
  relations: readonly Relation[],
): QueryStatistics[] {
  const totals = new Map<string, QueryStatistics>();
  for (const { text, calls, blocks } of statements) {
    const parsed = text.length <= MAX_LENGTH ? parseStatement(text) : undefined;
    const shapes =
      parsed && 'node' in parsed ? [...shapesIn(readQuery(parsed.node).query, relations)] : [];
    for (const [key, shape] of new Map(shapes.map((each) => [JSON.stringify(each), each]))) {
      const before = totals.get(key);
      totals.set(key, {
        ...shape,
        calls: calls + (before?.calls ?? 0),
        blocksRead: blocks + (before?.blocksRead ?? 0),
      });
    }
  }
  return [...totals.values()].sort((a, b) => b.blocksRead - a.blocksRead);
}
