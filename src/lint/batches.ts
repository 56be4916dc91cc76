/** Work that loops and series of statements spread over a table, and that adds up under one lock. */
import { columnNamed, type ChangeOf, type Step, type Table } from '../catalog';
import type { Migration } from '../history/migration';
import { BATCH_ROWS } from '../simulator';
import type { Loop } from '../source/sql-text';
import { bareColumn, bareConstant, isOperator } from '../sql/expression';
import type { Expression } from '../sql/operations';
import { queriesIn } from '../sql/query';

type QueryChange = ChangeOf<'query'>;

interface Repeats {
  /** How often the statement runs in its transaction; Infinity where only the database can tell. */
  turns: number;
  /** The SELECT for each of whose rows it runs, if its loop goes over such a list. */
  feed?: QueryChange;
}

function loopsAround({ loop }: Step): Loop[] {
  const loops: Loop[] = [];
  for (let each = loop; each; each = each.outer) loops.push(each);
  return loops;
}

const placeOf = ({ site: { origin }, tables }: QueryChange) =>
  [origin.file, origin.start, ...[...tables.values()].map(({ id }) => id)].join();

/** Tells how often each of a migration's queries runs. A loop that commits as it goes doesn't count. */
export function repeatsIn({ changes, shipsWith }: Migration): (change: QueryChange) => Repeats {
  const isNew = (table: Table, name: string) =>
    shipsWith(columnNamed(table, name)?.site?.step.migration ?? '');
  const committing = new Set<Loop>();
  const feeds = new Map<Loop, QueryChange | undefined>();
  const counts = new Map<string, number>();
  const backfills = new Set<Step>();
  let lastSelect: QueryChange | undefined;
  for (const change of changes) {
    const loops = loopsAround(change.site.step);
    for (const loop of loops) {
      if (change.kind === 'commit') committing.add(loop);
      if (!feeds.has(loop)) feeds.set(loop, lastSelect);
    }
    if (change.kind === 'updateColumns' && change.columns.some((name) => isNew(change.table, name)))
      backfills.add(change.site.step);
    if (change.kind !== 'query') continue;
    if (change.verb === 'SELECT') lastSelect = change;
    counts.set(placeOf(change), (counts.get(placeOf(change)) ?? 0) + 1);
  }
  return (change) => {
    const all = loopsAround(change.site.step);
    const loops = all.filter((loop) => !committing.has(loop));
    const open = loops.filter(({ turns }) => turns === Infinity);
    if (open.some(({ overItems }) => !overItems)) return { turns: Infinity };
    const feed = open.map((loop) => feeds.get(loop)).findLast(Boolean);
    if (feed) return { turns: Infinity, feed };
    // A builder's SELECT isn't recorded, but a loop that fills a new column goes through all the rows.
    if (open.length > 0 && backfills.has(change.site.step)) return { turns: Infinity };
    // A long loop's statements aren't all recorded, so a counting loop is asked for its turns.
    const seen = loops.length < all.length ? 1 : (counts.get(placeOf(change)) ?? 1);
    const [loop] = loops;
    const isCounted = seen > 1 && loop && !loop.overItems && loop.turns < Infinity;
    return { turns: isCounted ? Math.max(seen, loop.turns) : seen };
  };
}

const termsOf = ({ query }: QueryChange) =>
  queriesIn(query).flatMap(({ terms }) => terms.map(({ expression }) => expression));

/** The limits that a term sets on a column, with NaN for one that is no whole number. */
function boundsIn(term: Expression): { column: string; low?: number; high?: number }[] {
  if (term.kind !== 'operator') return [];
  const column = bareColumn(term.args[0]);
  const [first, second] = term.args.slice(1).map((arg) => Number(bareConstant(arg)));
  if (column === undefined) return [];
  if (term.name === 'between') return [{ column, low: first, high: (second ?? NaN) + 1 }];
  const edge = (first ?? NaN) + Number(term.name === '>' || term.name === '<=');
  if (term.name.startsWith('>')) return [{ column, low: edge }];
  return /^<=?$/.test(term.name) ? [{ column, high: edge }] : [];
}

/** The rows of a statement that takes a LIMIT or a range of values: NaN if that can't be told, and undefined for any other. */
function batchRowsOf(change: QueryChange): number | undefined {
  const limit = queriesIn(change.query).findLast((query) => query.limit !== undefined)?.limit;
  if (limit !== undefined && limit !== 1) return limit;
  const bounds = termsOf(change).flatMap(boundsIn);
  for (const { column, low } of bounds) {
    const high = bounds.find((each) => each.column === column && each.high !== undefined)?.high;
    if (low !== undefined && high !== undefined) return Math.max(1, high - low);
  }
  return undefined;
}

/** Whether the query leaves out no rows but by tests for NULL, as a backfill does. */
function takesAllRows(change: QueryChange): boolean {
  const isNullTest = (term: Expression) =>
    isOperator(term, 'is null') || isOperator(term, 'is not null');
  return batchRowsOf(change) === undefined && termsOf(change).every(isNullTest);
}

/** Whether each term compares with a value that is written out, so that every turn finds the same rows. */
function isFixed(change: QueryChange): boolean {
  const isWritten = (term: Expression) =>
    isOperator(term, '=') && term.args.some((arg) => bareConstant(arg) !== undefined);
  return batchRowsOf(change) === undefined && termsOf(change).every(isWritten);
}

/** The rows that each statement of a loop is taken to handle. */
function rowsPerTurn(change: QueryChange): number {
  const isLookup = termsOf(change).some((term) => isOperator(term, '='));
  return (batchRowsOf(change) ?? (isLookup ? 1 : NaN)) || BATCH_ROWS;
}

/** The table in use whose rows the statement changes, or copies. */
function subjectOf(
  { verb, query, tables }: QueryChange,
  isInUse: (table: Table) => boolean,
): { table: Table; changed?: 'UPDATE' | 'DELETE' } | undefined {
  const sources = queriesIn(query).flatMap((each) => each.sources);
  const source =
    sources.find(({ changed }) => changed) ??
    (verb === 'INSERT' ? sources.find(({ table }) => table) : undefined);
  const table = source?.table && tables.get(source.table);
  return table && isInUse(table) ? { table, changed: source.changed } : undefined;
}

/** Statements that each take a part of a table, and together take too much of it. */
export interface Series {
  first: QueryChange;
  table: Table;
  changed?: 'UPDATE' | 'DELETE';
  batchRows: number;
  /** Its statements, and the SELECT that feeds them. */
  members: Set<QueryChange>;
}

/** `locked` are the queries that run under a blocking lock. A series has `manyRows` rows or more. */
export function seriesAmong(
  migration: Migration,
  locked: readonly QueryChange[],
  isInUse: (table: Table) => boolean,
  manyRows: number,
): Series[] {
  const repeatsOf = repeatsIn(migration);
  const found = new Map<unknown, Map<number, Series & { rows: number }>>();
  const counted = new Set<string>();
  for (const change of locked) {
    const subject = subjectOf(change, isInUse);
    const { turns, feed } = repeatsOf(change);
    const size = batchRowsOf(change);
    const isFedWhole = feed && takesAllRows(feed) && [...feed.tables.values()].some(isInUse);
    const isPart = turns < Infinity ? size !== undefined || turns >= manyRows : !isFixed(change);
    if (!subject || !isPart || (feed && !isFedWhole && size === undefined)) continue;
    // One range of dates or of text may hold any number of rows.
    if (turns === 1 && Number.isNaN(size)) continue;
    const owner = migration.transactions.get(change.site.step);
    const byTable = found.get(owner) ?? new Map<number, Series & { rows: number }>();
    const batchRows = rowsPerTurn(change);
    const members = new Set<QueryChange>();
    const series = byTable.get(subject.table.id) ?? {
      first: change,
      ...subject,
      batchRows,
      members,
      rows: 0,
    };
    found.set(owner, byTable.set(subject.table.id, series));
    for (const member of isFedWhole ? [change, feed] : [change]) series.members.add(member);
    if (!counted.has(placeOf(change))) series.rows += turns * batchRows;
    counted.add(placeOf(change));
  }
  return [...found.values()]
    .flatMap((byTable) => [...byTable.values()])
    .filter(({ rows, members }) => rows === Infinity || (members.size > 1 && rows >= manyRows));
}
