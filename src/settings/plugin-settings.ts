/** What may stand in `settings['pg-migrations']`. */
export interface PluginSettings {
  /** Folders or globs that make one history; also the schema for application code. */
  migrations?: string | string[];
  /** Migrations before this one have shipped: they feed the catalog and get no reports. */
  since?: string | number;
  /** 12 or later. */
  postgresVersion?: number | string;
  /** Rows to assume in every table, or by table with `*` for the others. */
  rows?: number | string | Record<string, number | string>;
  /** A file written by `pg-migrations-lint snapshot`. */
  statistics?: string;
  /** A file written by `pg-migrations-lint calibrate`. */
  calibration?: string;
  /** Tables known to be smaller get no cost or lock reports. */
  smallTableRows?: number | string;
  sharedBuffers?: number | string;
  effectiveCacheSize?: number | string;
  workMem?: number | string;
  maintenanceWorkMem?: number | string;
  randomPageCost?: number;
  seqPageCost?: number;
  cpuIndexTupleCost?: number;
  /** The migration tool, where it isn't told from the files. */
  runner?: string;
  /** Whether the runner wraps a migration in a transaction. `'file'` says that each has one of its own. */
  transaction?: boolean | 'file';
  /** The kind of UUID with which the application fills keys that have no default. */
  applicationUuids?: 'random' | 'ordered';
  /** More template tags and function names that carry SQL. */
  sqlTags?: string[];
  /** Whether Knex snake-cases identifiers, where the knexfile can't be read. */
  snakeCase?: boolean;
  /** Values for template placeholders and psql variables in SQL. */
  placeholders?: Record<string, string>;
  /** The folder for the cache, or false for none. */
  cache?: string | boolean;
}
