/** Finds the open transactions that the deploy's locks would wait for. Their queries may hold values, and aren't read. */
import { LOCK_MODES, type LockMode } from '../simulator';
import type { Locks } from './follow';
import type { Server } from './server';

export interface OpenTransaction {
  /** Null for a prepared transaction. */
  pid: number | null;
  /** These are null where the role may not see them. */
  user: string | null;
  application: string | null;
  state: string | null;
  seconds: number | null;
  /** Empty where it holds only a snapshot, which a concurrent build waits for. */
  locks: { table: string; mode: LockMode }[];
}

/** For each mode, those that it conflicts with, by their places in LOCK_MODES. */
const CONFLICTS = ['7', '67', '4567', '34567', '23567', '234567', '1234567', '01234567'];

/** Autovacuum gives way to a lock that waits for it. */
const HOLDERS = `
  SELECT pid, usename AS user, application_name AS application, state,
    floor(extract(epoch FROM clock_timestamp() - xact_start))::int AS seconds, held.locks,
    backend_xmin IS NOT NULL AS "hasSnapshot"
  FROM (
    SELECT pid, jsonb_agg(jsonb_build_object('oid', relation::int8, 'mode', mode)) AS locks
    FROM pg_locks WHERE locktype = 'relation' AND granted AND relation = ANY ($1)
      AND database = (SELECT oid FROM pg_database WHERE datname = current_database())
    GROUP BY pid
  ) AS held FULL JOIN (
    SELECT * FROM pg_stat_activity WHERE datname = current_database()
  ) AS session USING (pid)
  WHERE pid IS DISTINCT FROM pg_backend_pid() AND backend_type IS DISTINCT FROM 'autovacuum worker'
    AND (held.locks IS NOT NULL OR $2 AND backend_xmin IS NOT NULL)
  ORDER BY xact_start`;

type Row = Omit<OpenTransaction, 'locks'> & {
  locks: { oid: number; mode: string }[] | null;
  hasSnapshot: boolean;
};

/** From pg_locks's `RowExclusiveLock` to `ROW EXCLUSIVE`. */
const modeNamed = (name: string) =>
  name
    .replace(/Lock$/, '')
    .replace(/\B(?=[A-Z])/g, ' ')
    .toUpperCase() as LockMode;

export async function openTransactions(
  server: Server,
  { modes, buildsConcurrently }: Locks,
): Promise<OpenTransaction[]> {
  const wanted = new Map(
    [...modes].flatMap(([{ oid, stored = '' }, mode]) => (oid ? [[oid, { stored, mode }]] : [])),
  );
  const rows = await server.read(['pg_catalog'], (query) =>
    query<Row>(HOLDERS, [[...wanted.keys()], buildsConcurrently]),
  );
  return rows.flatMap(({ hasSnapshot, ...row }) => {
    const locks = (row.locks ?? []).flatMap(({ oid, mode: name }) => {
      const [own, mode] = [wanted.get(oid), modeNamed(name)];
      const conflicts = own && CONFLICTS[LOCK_MODES.indexOf(own.mode)];
      return own && conflicts?.includes(String(LOCK_MODES.indexOf(mode)))
        ? { table: own.stored, mode }
        : [];
    });
    return locks.length > 0 || (buildsConcurrently && hasSnapshot) ? { ...row, locks } : [];
  });
}
