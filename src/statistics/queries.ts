/**
 * What a snapshot reads. Nothing here selects from a user's table, or the columns of pg_stats that
 * hold its values. Numbers are cast to float8, which the driver returns as numbers.
 */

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
}

export const ANALYSES = `
  SELECT c.oid::text AS "tableId", s.attname AS name, s.inherited, s.avg_width AS "averageBytes",
         s.null_frac::float8 AS "nullShare", s.n_distinct::float8 AS distinct,
         s.correlation::float8 AS correlation
  FROM pg_stats s
  JOIN pg_namespace n ON n.nspname = s.schemaname
  JOIN pg_class c ON c.relnamespace = n.oid AND c.relname = s.tablename
  WHERE ${USER_SCHEMA}`;

export interface IndexRow {
  readonly id: string;
  readonly parentIds: readonly string[];
  readonly tableId: string;
  readonly name: string;
  readonly scans: number;
  readonly bytes: number;
}

export const INDEXES = `
  SELECT c.oid::text AS id, i.indrelid::text AS "tableId", c.relname AS name,
         ARRAY(SELECT inhparent::text FROM pg_inherits WHERE inhrelid = c.oid) AS "parentIds",
         pg_stat_get_numscans(c.oid)::float8 AS scans,
         coalesce(pg_relation_size(c.oid), 0)::float8 AS bytes
  FROM pg_index i
  JOIN pg_class c ON c.oid = i.indexrelid
  JOIN pg_namespace n ON n.oid = c.relnamespace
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
