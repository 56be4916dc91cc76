/**
 * What a snapshot reads. Nothing here selects from a user's table. The values that pg_stats samples
 * are reduced to shares on the server, and never sent. Numbers are cast to float8, which the driver
 * returns as numbers.
 */
import type { IndexOutline, IntegerKey } from './snapshot';

export type Query = <Row>(sql: string) => Promise<Row[]>;

const USER_SCHEMA = `n.nspname <> 'information_schema' AND n.nspname !~ '^pg_'`;

const setting = (name: string) => `current_setting('${name}')::float8`;
const memory = (name: string) => `pg_size_bytes(current_setting('${name}'))::float8`;

export const SERVER = `
  SELECT current_setting('server_version_num')::int / 10000 AS "postgresVersion",
         ${memory('shared_buffers')} AS "sharedBuffers",
         ${memory('effective_cache_size')} AS "effectiveCacheSize",
         ${memory('work_mem')} AS "workMem",
         ${memory('maintenance_work_mem')} AS "maintenanceWorkMem",
         ${setting('random_page_cost')} AS "randomPageCost",
         ${setting('seq_page_cost')} AS "seqPageCost",
         ${setting('cpu_tuple_cost')} AS "cpuTupleCost",
         ${setting('cpu_index_tuple_cost')} AS "cpuIndexTupleCost",
         ${setting('cpu_operator_cost')} AS "cpuOperatorCost"`;

export interface LockTimeoutRow {
  readonly isOfRole: boolean;
  /** As it was written, such as `5s`. */
  readonly value: string;
}

/** A setting for this database comes before one for all databases, which it overrides. */
export const LOCK_TIMEOUTS = `
  SELECT setrole <> 0 AS "isOfRole", split_part(setting, '=', 2) AS value
  FROM pg_db_role_setting, unnest(setconfig) setting
  WHERE setting ~ '^lock_timeout='
    AND setrole IN (0, (SELECT oid FROM pg_roles WHERE rolname = session_user))
    AND setdatabase IN (0, (SELECT oid FROM pg_database WHERE datname = current_database()))
  ORDER BY setdatabase DESC`;

export interface ClockRow {
  readonly nowSeconds: number;
  readonly resetSeconds: number | null;
}

export const CLOCK = `
  SELECT extract(epoch FROM now())::float8 AS "nowSeconds",
         extract(epoch FROM stats_reset)::float8 AS "resetSeconds"
  FROM pg_stat_database WHERE datname = current_database()`;

export interface TableRow {
  readonly id: string;
  readonly parentIds: readonly string[];
  readonly schema: string;
  readonly name: string;
  /** pg_class.relkind: ordinary, partitioned, materialized view or foreign. */
  readonly kind: 'r' | 'p' | 'm' | 'f';
  readonly pages: number;
  /** As of the last VACUUM or ANALYZE. */
  readonly countedRows: number;
  readonly countedPages: number;
  readonly liveRows: number;
  readonly seqScans: number;
  readonly seqTuplesRead: number;
  readonly indexScans: number;
}

export const TABLES = `
  SELECT c.oid::text AS id, n.nspname AS schema, c.relname AS name, c.relkind::text AS kind,
         ARRAY(SELECT inhparent::text FROM pg_inherits WHERE inhrelid = c.oid ORDER BY inhseqno)
           AS "parentIds",
         (coalesce(pg_relation_size(c.oid), 0) / ${setting('block_size')}) AS pages,
         c.reltuples::float8 AS "countedRows", c.relpages::float8 AS "countedPages",
         coalesce(s.n_live_tup, 0)::float8 AS "liveRows",
         coalesce(s.seq_scan, 0)::float8 AS "seqScans",
         coalesce(s.seq_tup_read, 0)::float8 AS "seqTuplesRead",
         coalesce(s.idx_scan, 0)::float8 AS "indexScans"
  FROM pg_class c
  JOIN pg_namespace n ON n.oid = c.relnamespace
  LEFT JOIN pg_stat_all_tables s ON s.relid = c.oid
  WHERE (c.relkind IN ('r', 'p', 'm') OR c.relkind = 'f' AND c.relispartition) AND ${USER_SCHEMA}
  ORDER BY n.nspname, c.relname`;

export interface ColumnRow {
  readonly tableId: string;
  readonly name: string;
  readonly type: string;
  readonly isArray: boolean;
  readonly isEnum: boolean;
}

export const COLUMNS = `
  SELECT c.oid::text AS "tableId", a.attname AS name, coalesce(e.typname, t.typname) AS type,
         e.oid IS NOT NULL AS "isArray", coalesce(e.typtype, t.typtype) = 'e' AS "isEnum"
  FROM pg_class c
  JOIN pg_namespace n ON n.oid = c.relnamespace
  JOIN pg_attribute a ON a.attrelid = c.oid AND a.attnum > 0 AND NOT a.attisdropped
  JOIN pg_type t ON t.oid = a.atttypid
  LEFT JOIN pg_type e ON e.oid = t.typelem AND t.typcategory = 'A'
  WHERE c.relkind IN ('r', 'p', 'm') AND ${USER_SCHEMA}
  ORDER BY c.oid, a.attnum`;

export interface AnalysisRow {
  readonly tableId: string;
  readonly name: string;
  /** Whether the row describes the table together with its children. */
  readonly inherited: boolean;
  readonly averageBytes: number;
  readonly nullShare: number;
  /** A count, or if negative a share of the rows; 0 if unknown. */
  readonly distinct: number;
  readonly correlation: number | null;
  readonly trueShare: number | null;
  /** The version of each sampled value of a key: 0 where it has none, and null if it is no UUID. */
  readonly versions: readonly (number | null)[] | null;
}

const SAMPLED_VALUES = `unnest(s.histogram_bounds::text::text[] || s.most_common_vals::text::text[]) value`;

/** The commonest boolean is listed first, and all else that isn't null is the other one. */
export const ANALYSES = `
  SELECT c.oid::text AS "tableId", s.attname AS name, s.inherited, s.avg_width AS "averageBytes",
         s.null_frac::float8 AS "nullShare", s.n_distinct::float8 AS distinct,
         s.correlation::float8 AS correlation,
         CASE WHEN t.typcategory = 'B' AND s.null_frac < 1 THEN
           abs((s.most_common_vals::text ~ '^.f')::int - s.most_common_freqs[1] / (1 - s.null_frac))
         END::float8 AS "trueShare",
         CASE WHEN t.typcategory IN ('S', 'U') AND t.typdelim = ',' AND k.conkey[1] = a.attnum THEN ARRAY(
           SELECT CASE WHEN value ~* '^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12} *$'
             THEN coalesce(substring(lower(value) FROM '^.{14}([1-8]).{4}[89ab]')::int, 0) END
           FROM ${SAMPLED_VALUES})
         END AS versions
  FROM pg_stats s
  JOIN pg_namespace n ON n.nspname = s.schemaname
  JOIN pg_class c ON c.relnamespace = n.oid AND c.relname = s.tablename
  JOIN pg_attribute a ON a.attrelid = c.oid AND a.attname = s.attname
  JOIN pg_type t ON t.oid = a.atttypid
  LEFT JOIN pg_constraint k ON k.conrelid = c.oid AND k.contype = 'p'
  WHERE ${USER_SCHEMA}`;

export interface IntegerKeyRow extends IntegerKey {
  readonly tableId: string;
}

/** It also guards a cast, which the planner may evaluate before the WHERE clause. A domain counts. */
const IS_NARROW = `t.typoutput IN ('int2out'::regproc, 'int4out'::regproc)`;

/**
 * A column's sequence is the one that it owns, or that its default names. Negative keys are hashes,
 * or come from a sequence that was turned round, so their largest says nothing of what is left.
 */
export const INTEGER_KEYS = `
  WITH fills AS (
    SELECT refobjid AS relation, refobjsubid AS attnum, objid AS sequence FROM pg_depend
    WHERE classid = 'pg_class'::regclass AND refclassid = classid AND deptype IN ('a', 'i')
    UNION
    SELECT adrelid, adnum, refobjid FROM pg_attrdef f JOIN pg_depend ON objid = f.oid
    WHERE classid = 'pg_attrdef'::regclass AND refclassid = 'pg_class'::regclass
  ), sequences AS (
    SELECT relation, attnum, max(
      CASE WHEN has_sequence_privilege(q.oid, 'SELECT, USAGE') AND q.relpersistence = 'p'
        THEN pg_sequence_last_value(q.oid) END) AS reached, bool_or(seqcycle OR seqincrement < 0) AS turns
    FROM fills JOIN pg_sequence ON seqrelid = sequence JOIN pg_class q ON q.oid = sequence
    GROUP BY relation, attnum
  ), keys AS (
    SELECT c.oid, a.attnum, a.attname, a.attlen, greatest(q.reached, CASE WHEN ${IS_NARROW} THEN (
      SELECT CASE WHEN min(value::bigint) >= 0 THEN max(value::bigint) END
      FROM pg_stats s, ${SAMPLED_VALUES}
      WHERE s.schemaname = n.nspname AND s.tablename = c.relname AND s.attname = a.attname
    ) END) AS reached
    FROM pg_class c
    JOIN pg_namespace n ON n.oid = c.relnamespace
    JOIN pg_attribute a ON a.attrelid = c.oid AND a.attnum > 0
    JOIN pg_type t ON t.oid = a.atttypid
    LEFT JOIN sequences q ON q.relation = c.oid AND q.attnum = a.attnum
    LEFT JOIN pg_constraint k ON k.conrelid = c.oid AND k.contype = 'p'
    WHERE c.relkind IN ('r', 'p') AND ${USER_SCHEMA} AND ${IS_NARROW}
      AND coalesce(NOT q.turns, k.conkey = ARRAY[a.attnum]) AND coalesce(q.reached, 0) >= 0
  )
  SELECT oid::text AS "tableId", attname AS column, attlen::int AS bytes,
         least(1, floor(100 * reached::float8 / (2 ^ (8 * attlen - 1) - 1)) / 100) AS "usedShare"
  FROM keys WHERE reached IS NOT NULL ORDER BY oid, attnum`;

export interface IndexRow extends Omit<IndexOutline, 'whereNotNull'> {
  readonly id: string;
  readonly parentIds: readonly string[];
  readonly tableId: string;
  readonly name: string;
  readonly scans: number;
  readonly bytes: number;
  readonly whereNotNull: readonly string[] | null;
}

const NOT_NULL_TERM = '[(]("([^"]|"")+"|[a-z_0-9]+) IS NOT NULL[)]';

export const INDEXES = `
  SELECT c.oid::text AS id, i.indrelid::text AS "tableId", c.relname AS name,
         ARRAY(SELECT inhparent::text FROM pg_inherits WHERE inhrelid = c.oid) AS "parentIds",
         pg_stat_get_numscans(c.oid)::float8 AS scans,
         coalesce(pg_relation_size(c.oid), 0)::float8 AS bytes,
         m.amname AS method, i.indisunique AS unique, i.indisvalid AS valid,
         i.indpred IS NOT NULL AS partial,
         ARRAY(SELECT attname::text FROM generate_series(0, i.indnkeyatts - 1) place
               LEFT JOIN pg_attribute ON attrelid = i.indrelid AND attnum = i.indkey[place]
               ORDER BY place) AS columns,
         CASE WHEN regexp_replace(predicate, '${NOT_NULL_TERM}', '', 'g') ~ '^([()]| AND )*$' THEN ARRAY(
           SELECT attname::text FROM pg_attribute
           WHERE attrelid = i.indrelid AND strpos(predicate, format('(%I IS NOT NULL)', attname)) > 0
           ORDER BY attnum)
         END AS "whereNotNull"
  FROM pg_index i
  JOIN pg_class c ON c.oid = i.indexrelid
  JOIN pg_am m ON m.oid = c.relam
  JOIN pg_namespace n ON n.oid = c.relnamespace
  CROSS JOIN pg_get_expr(i.indpred, i.indrelid) predicate
  WHERE ${USER_SCHEMA}
  ORDER BY c.relname`;

export interface Relation {
  readonly schema: string;
  readonly name: string;
  readonly columns: readonly string[];
}

export const RELATIONS = `
  SELECT n.nspname AS schema, c.relname AS name,
         ARRAY(SELECT attname::text FROM pg_attribute WHERE attrelid = c.oid AND attnum > 0) AS columns
  FROM pg_class c
  JOIN pg_namespace n ON n.oid = c.relnamespace
  WHERE c.relkind IN ('r', 'p', 'm') AND ${USER_SCHEMA}`;
