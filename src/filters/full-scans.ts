/** Which tables a migration's query has to read whole, whatever plan the server picks. */
import {
  type Site,
  isPartlyUnread,
  columnNamed,
  columnsIn,
  isBtreeOrHash,
  type Catalog,
  type ChangeOf,
  type Index,
  type Table,
} from '../catalog';
import { conjuncts, describeExpression, isOperator, walk } from '../sql/expression';
import type { Expression, IndexElement } from '../sql/operations';
import { comparisonIn } from './comparison';
import { mayImply } from './implication';
import { joinGraphOf, type JoinGraph, type Reading } from './join-graph';
import { isLiteral, misfitOf, simplified } from './key-fit';
import { FOREIGN, PARAMETER } from './scan';

/** Tests of one value that a B-tree answers. */
const UNARY = new Set(['is null', 'is not null', 'is true', 'is false', 'not']);
const NEGATIONS = new Set(['<>', 'not', 'not in', '!~~', '!~~*', 'is null', 'is not null']);

/** The term as one reading sees it: the columns of those `reached` before it are values by then. */
function seenBy(
  reading: Reading,
  term: Expression,
  graph: JoinGraph,
  reached: Set<Reading>,
): Expression {
  if (term === PARAMETER || term.kind === 'constant') return term;
  if (term.kind !== 'column') {
    const args = term.args.map((arg) => seenBy(reading, arg, graph, reached));
    const name = isOperator(term, 'AEXPR_OP_ANY =') ? { name: 'in' } : {};
    return { ...term, args, ...name } as Expression;
  }
  const owner = graph.owners.get(term);
  return owner === reading ? term : owner && !reached.has(owner) ? FOREIGN : PARAMETER;
}

function isKey(table: Table, { expression }: IndexElement, subject: Expression): boolean {
  const [key, asked] = [simplified(table, expression), simplified(table, subject)];
  if (key.kind === 'column' || asked.kind === 'column' || (isLiteral(key) && isLiteral(asked)))
    return describeExpression(key) === describeExpression(asked);
  return columnsIn(key).join() === columnsIn(asked).join();
}

/** Any key of an index counts, not only the first: it at least spares the heap. */
function answers(catalog: Catalog, table: Table, index: Index, term: Expression): boolean {
  const keyFor = (subject: Expression) => index.keys.filter((key) => isKey(table, key, subject));
  if (term.kind === 'column') return keyFor(term).length > 0;
  if (term.kind !== 'operator') return false;
  if (!isBtreeOrHash(index) && !NEGATIONS.has(term.name))
    return term.args.some((arg) => keyFor(arg).length > 0);
  if (UNARY.has(term.name))
    return index.method === 'btree' && term.args.some((arg) => keyFor(arg).length > 0);
  const comparison = comparisonIn(catalog, term);
  const keys = comparison ? keyFor(comparison.subject) : [];
  return keys.some((key) => comparison && !misfitOf(table, index, key, comparison));
}

function isNarrowed(catalog: Catalog, table: Table, terms: Expression[], site: Site): boolean {
  const usable = terms.filter((term) => ![...walk(term)].includes(FOREIGN));
  const columns = usable.flatMap(columnsIn);
  // An index that the history hasn't seen may be on any column that is older than the history.
  const mayHaveUnseenIndex = (name: string) =>
    isPartlyUnread(catalog, table, site) ||
    (!table.site && !columnNamed(table, name)?.site) ||
    catalog.facts.maybeIndexed.includes(name);
  if (columns.some((name) => name === 'ctid' || mayHaveUnseenIndex(name))) return true;
  const isServed = table.indexes.some((index) =>
    index.predicate
      ? mayImply(catalog, table, usable, index.predicate)
      : usable.some((term) => answers(catalog, table, index, term)),
  );
  // A bitmap scan serves an OR if an index serves each arm.
  return (
    isServed ||
    terms.some(
      (term) =>
        isOperator(term, 'or') &&
        term.args.every((arm) => isNarrowed(catalog, table, conjuncts(arm), site)),
    )
  );
}

export interface FullScan {
  table: Table;
  /** It also changes the rows, with no condition but joins to leave some out. */
  changesAll?: Reading['changed'];
}

/** The scans of those tables that `isLarge` picks, a table that the query changes first. */
export function fullScansOf(
  catalog: Catalog,
  { query, tables, site }: ChangeOf<'query'>,
  isLarge: (table: Table) => boolean,
): FullScan[] {
  const graph = joinGraphOf(query, tables);
  // A plan can start from a few rows, and reach each further table through an index.
  const reached = new Set(
    graph.readings.filter(({ table, isBounded }) => isBounded || !isLarge(table)),
  );
  const isAbout = (reading: Reading) => (term: Expression) =>
    [...walk(term)].some((part) => graph.owners.get(part) === reading);
  const ownTerms = new Map(graph.readings.map((each) => [each, each.terms.filter(isAbout(each))]));
  const termsOf = (reading: Reading) =>
    (ownTerms.get(reading) ?? []).map((term) => seenBy(reading, term, graph, reached));
  for (let count = -1; count < reached.size;) {
    count = reached.size;
    for (const reading of graph.readings) {
      if (!reached.has(reading) && isNarrowed(catalog, reading.table, termsOf(reading), site))
        reached.add(reading);
    }
  }
  const isJoin = (term: Expression) =>
    isOperator(term, '=') && term.args.every((arg) => graph.owners.has(arg));
  const joinsUnfiltered = (term: Expression) =>
    isJoin(term) &&
    [...walk(term)].every((part) => graph.owners.get(part)?.terms.every(isJoin) ?? true);
  return graph.readings
    .filter((reading) => !reached.has(reading))
    .sort((a, b) => Number(!a.changed) - Number(!b.changed))
    .map(({ table, changed, terms }) => ({
      table,
      changesAll: terms.every(joinsUnfiltered) ? changed : undefined,
    }));
}
