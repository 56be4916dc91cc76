import { collectSnapshot } from './collect';
import { connect, reasonOf } from './connect';
import { RELATIONS, type Relation } from './queries';
import type { Snapshot } from './snapshot';
import { readStatements, type Statements } from './statements';

const LOCK_NOT_AVAILABLE = '55P03';

/**
 * Measuring a table takes ACCESS SHARE on it for a moment, so the lock timeout keeps a snapshot
 * from hanging behind a migration. The search path keeps users' functions out of the queries.
 */
const BEGIN = `
  BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY;
  SET LOCAL lock_timeout = '5s';
  SET LOCAL statement_timeout = '2min';
  SET LOCAL search_path = pg_catalog`;

/** Reads a live database's statistics. No error that it throws contains the password. */
export interface Taken {
  snapshot: Snapshot;
  /** Where they were asked for. They are for reducing to shapes, and not for storing. */
  statements?: Statements & { relations: Relation[] };
}

export async function takeSnapshot(
  url: string | undefined,
  withStatements = false,
): Promise<Taken> {
  const { client, failure } = await connect(url);
  try {
    await client.query(BEGIN);
    const query = async <Row>(sql: string) => (await client.query(sql)).rows as Row[];
    const snapshot = await collectSnapshot(query);
    if (!withStatements) return { snapshot };
    // The statements come last, because a refusal to show them ends the transaction.
    const relations = await query<Relation>(RELATIONS);
    return { snapshot, statements: { relations, ...(await readStatements(query)) } };
  } catch (error) {
    const isLocked = (error as NodeJS.ErrnoException).code === LOCK_NOT_AVAILABLE;
    const reason = isLocked ? 'a table is locked exclusively; try again later' : reasonOf(error);
    throw failure('read statistics from', reason);
  } finally {
    await client.end();
  }
}
