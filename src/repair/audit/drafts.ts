/** Puts a plan in SQL that blocks nothing for long, and that can be run again after a failure. */
import { quotedName } from '../../catalog';
import type { Draft, IndexChange, Paragraph } from '../../runners/writing/writer';
import { quoteIdentifier, quoteLiteral } from '../../sql/quote';
import type { PlannedIndex } from './plan';

/** How a runner takes statements that can't run in a transaction. */
export type Sending = 'together' | 'alone' | 'never';

export interface TitledDraft extends Draft {
  words: string[];
}

const LOCK_TIMEOUT = "SET lock_timeout = '5s'";
/** An index on a table up to this size takes too little time to build for its lock to matter. */
const SMALL_TABLE_BYTES = 1024 * 1024;
const MAX_TITLE_WORDS = 8;

const nameOf = ({ table, name }: PlannedIndex) => quotedName({ ...table, name });

function create(index: PlannedIndex, how: string, only = ''): string {
  const { unique, name, table, definition } = index;
  const words = ['CREATE', unique && 'UNIQUE', 'INDEX', how, quoteIdentifier(name), 'ON', only];
  return [...words, quotedName(table), definition].filter(Boolean).join(' ');
}

/** A hypertable has no concurrent build. It can lock one chunk at a time instead. */
export function buildSql(index: PlannedIndex): string {
  return index.table.dimensions
    ? `${create(index, '')} WITH (timescaledb.transaction_per_chunk)`
    : create(index, 'CONCURRENTLY');
}

export function dropSql(index: PlannedIndex): string {
  return `DROP INDEX ${index.table.dimensions ? '' : 'CONCURRENTLY '}IF EXISTS ${nameOf(index)}`;
}

/** Those on tables that hold rows themselves. */
export function storedParts(index: PlannedIndex): PlannedIndex[] {
  return index.parts ? index.parts.flatMap(storedParts) : [index];
}

function changeOf({ isDropped, table, name, columns, predicate }: PlannedIndex): IndexChange {
  return { isDropped, schema: table.schema, table: table.name, name, columns, predicate };
}

function concurrentDraft(indexes: PlannedIndex[], sending: Sending): Omit<Draft, 'changes'> {
  // A build that fails leaves an invalid index, which IF NOT EXISTS would keep.
  const build = (index: PlannedIndex) => [
    ...(sending === 'alone' ? [] : [dropSql(index)]),
    buildSql(index),
  ];
  const [built] = indexes.filter(({ isDropped }) => !isDropped);
  const retry =
    sending === 'alone'
      ? [
          'A build that fails leaves an invalid index. Before a retry, run',
          `${built && dropSql(built)}`,
        ]
      : ['A build that fails leaves an invalid index, so each is dropped first.'];
  return {
    isConcurrent: true,
    header: built ? retry : [],
    up: indexes.map((index) => ({
      comment: index.why,
      statements: index.isDropped ? [dropSql(index)] : build(index),
    })),
    down: indexes
      .toReversed()
      .map((index) => ({ statements: index.isDropped ? build(index) : [dropSql(index)] })),
  };
}

function briefly(paragraphs: Paragraph[]): Paragraph[] {
  return [{ statements: [LOCK_TIMEOUT] }, ...paragraphs, { statements: ['RESET lock_timeout'] }];
}

const dropped = (index: PlannedIndex): Paragraph => ({
  statements: [`DROP INDEX IF EXISTS ${nameOf(index)}`],
});

/** For a runner with no way out of its transaction. It builds only where that is over at once, as on a new database. */
function guardedDraft(indexes: PlannedIndex[]): Omit<Draft, 'changes'> {
  const guarded = (index: PlannedIndex): Paragraph => {
    const isInvalid = `SELECT NOT indisvalid FROM pg_index WHERE indexrelid = to_regclass(${quoteLiteral(nameOf(index))})`;
    const isLarge = `pg_relation_size(${quoteLiteral(quotedName(index.table))}) > ${SMALL_TABLE_BYTES}`;
    const advice = quoteLiteral(`First run by hand: ${dropSql(index)}; ${buildSql(index)}`);
    const body = `BEGIN\n  IF coalesce((${isInvalid}), ${isLarge}) THEN\n    RAISE EXCEPTION USING MESSAGE = ${advice};\n  END IF;\nEND`;
    let tag = '$$';
    while (body.includes(tag)) tag = `$_${tag.slice(1)}`;
    return { statements: [`DO ${tag} ${body} ${tag}`, create(index, 'IF NOT EXISTS')] };
  };
  return {
    isConcurrent: false,
    header: [
      'This runs in a transaction, where no index can be built concurrently. So it builds only on',
      'tables that are all but empty. Elsewhere it stops, until the index has been built by hand.',
      'eslint-disable pg-migrations/require-concurrent-index -- no table of any size gets this far',
    ],
    up: briefly(
      indexes.map((index) => ({
        ...(index.isDropped ? dropped : guarded)(index),
        comment: index.why,
      })),
    ),
    down: briefly(
      indexes.toReversed().map((index) => (index.isDropped ? guarded : dropped)(index)),
    ),
  };
}

function attaching(index: PlannedIndex): string[] {
  if (!index.parts) return [];
  return [
    create(index, 'IF NOT EXISTS', 'ONLY'),
    ...index.parts.flatMap((part) => [
      ...attaching(part),
      `ALTER INDEX ${nameOf(index)} ATTACH PARTITION ${nameOf(part)}`,
    ]),
  ];
}

/** A migration of its own, because an attached index can't be dropped for a retry of its build. */
function attachingDraft(parents: PlannedIndex[]): TitledDraft {
  return {
    words: ['attach', 'partition', 'indexes'],
    isConcurrent: false,
    header: [
      "Joins the partitions' indexes into one on their table. Nothing is built, so each lock is brief.",
    ],
    up: briefly(parents.map((index) => ({ comment: index.why, statements: attaching(index) }))),
    down: briefly(parents.map(dropped)),
    changes: parents.map(changeOf),
  };
}

function wordsFor(indexes: readonly PlannedIndex[]): string[] {
  const [only] = indexes;
  if (!only || indexes.length > 1) {
    const isForKeys = indexes.every(({ isDropped, predicate }) => !isDropped && !predicate);
    return isForKeys ? ['index', 'foreign', 'keys'] : ['mend', 'indexes'];
  }
  const names = only.isDropped ? ['drop', only.name] : ['index', only.table.name, ...only.columns];
  const words = names
    .join(' ')
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .toLowerCase()
    .match(/[a-z\d]+/g);
  return words?.slice(0, MAX_TITLE_WORDS) ?? [];
}

export function draftsOf(indexes: readonly PlannedIndex[], sending: Sending): TitledDraft[] {
  const stored = indexes.flatMap(storedParts);
  const parents = indexes.filter(({ parts }) => parts);
  const groups =
    sending === 'alone' || stored.length === 0 ? stored.map((index) => [index]) : [stored];
  const drafts = groups.map((group) => {
    const draft = sending === 'never' ? guardedDraft(group) : concurrentDraft(group, sending);
    // An ORM knows a partitioned table, and not its partitions.
    const changes = group.filter((index) => indexes.includes(index)).map(changeOf);
    return { ...draft, changes, words: wordsFor(group) };
  });
  return parents.length > 0 ? [...drafts, attachingDraft(parents)] : drafts;
}
