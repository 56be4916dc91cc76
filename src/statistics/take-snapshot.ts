import { collectSnapshot } from './collect';
import { connect, reasonOf } from './connect';
import type { Snapshot } from './snapshot';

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
export async function takeSnapshot(url: string | undefined): Promise<Snapshot> {
  const { client, failure } = await connect(url);
  try {
    await client.query(BEGIN);
    return await collectSnapshot(async <Row>(sql: string) => {
      const { rows } = await client.query(sql);
      return rows as Row[];
    });
  } catch (error) {
    const isLocked = (error as NodeJS.ErrnoException).code === LOCK_NOT_AVAILABLE;
    const reason = isLocked ? 'a table is locked exclusively; try again later' : reasonOf(error);
    throw failure('read statistics from', reason);
  } finally {
    await client.end();
  }
}
