/** Puts an audit's plan into migrations. */
import { quotedName } from '../../catalog';
import type { Paragraph } from '../../runners/writing/writer';
import { doBlock, quoteIdentifier, quoteLiteral } from '../../sql/quote';
import {
  attachParts,
  buildIndex,
  buildSql,
  createSql,
  dropIndex,
  dropSql,
  qualifiedName,
  storedParts,
  type Action,
  type IndexSql,
} from '../actions';
import { draftOf, stagesOf, type Outside, type TitledDraft } from '../stages';
import type { PlannedIndex } from './plan';

/** An index on a table up to this size takes too little time to build for its lock to matter. */
const SMALL_TABLE_BYTES = 1024 * 1024;

export function sqlOf({ table, name, unique, definition, parts }: PlannedIndex): IndexSql {
  const quoted = quoteIdentifier(name);
  return {
    name: quoted,
    schemaPrefix: quotedName({ ...table, name }).slice(0, -quoted.length),
    table: quotedName(table),
    unique,
    definition,
    isOnHypertable: table.dimensions !== undefined,
    parts: parts?.map(sqlOf),
  };
}

export function actionsFor(index: PlannedIndex): Action[] {
  const { isDropped, table, name, columns, predicate, why: comment } = index;
  const change = { isDropped, schema: table.schema, table: table.name, name, columns, predicate };
  const stored = storedParts(index).map((part) =>
    isDropped
      ? dropIndex(sqlOf(part), ['drop', part.name])
      : buildIndex(sqlOf(part), ['index', part.table.name, ...columns]),
  );
  const all = index.parts ? [...stored, attachParts(sqlOf(index))] : stored;
  // An ORM knows a partitioned table, and not its partitions.
  return all.map((action) => ({ ...action, comment, ...(action === all.at(-1) && { change }) }));
}

/** For a runner with no way out of its transaction. It builds only where that is over at once, as on a new database. */
function guardedParts(indexes: PlannedIndex[]): Pick<TitledDraft, 'header' | 'up' | 'down'> {
  const guarded = (index: IndexSql): string[] => {
    const isInvalid = `SELECT NOT indisvalid FROM pg_index WHERE indexrelid = to_regclass(${quoteLiteral(qualifiedName(index))})`;
    const isLarge = `pg_relation_size(${quoteLiteral(index.table)}) > ${SMALL_TABLE_BYTES}`;
    const advice = quoteLiteral(`First run by hand: ${dropSql(index)}; ${buildSql(index)}`);
    const body = `BEGIN\n  IF coalesce((${isInvalid}), ${isLarge}) THEN\n    RAISE EXCEPTION USING MESSAGE = ${advice};\n  END IF;\nEND`;
    return [doBlock(body), createSql(index, 'IF NOT EXISTS')];
  };
  const paragraph = (index: PlannedIndex, builds: boolean): Paragraph => {
    const sql = sqlOf(index);
    const statements = builds ? guarded(sql) : [`DROP INDEX IF EXISTS ${qualifiedName(sql)}`];
    return { statements, underTimeout: true };
  };
  return {
    header: [
      'This runs in a transaction, where no index can be built concurrently. So it builds only on',
      'tables that are all but empty. Elsewhere it stops, until the index has been built by hand.',
      'eslint-disable pg-migrations/require-concurrent-index -- no table of any size gets this far',
    ],
    up: indexes.map((index) => ({ ...paragraph(index, !index.isDropped), comment: index.why })),
    down: indexes.toReversed().map((index) => paragraph(index, index.isDropped)),
  };
}

export function draftsOf(
  indexes: readonly PlannedIndex[],
  outside: Outside,
  timeout?: { seconds?: number },
): TitledDraft[] {
  const isForKeys = indexes.every(({ isForKey }) => isForKey);
  const title = isForKeys ? ['index', 'foreign', 'keys'] : ['mend', 'indexes'];
  return stagesOf(indexes.flatMap(actionsFor), outside).map((stage) => {
    const draft = draftOf(stage, outside, title, timeout);
    return outside === 'nothing' && stage.isOutside
      ? { ...draft, ...guardedParts(indexes.flatMap(storedParts)), isConcurrent: false }
      : draft;
  });
}
