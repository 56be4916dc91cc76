/** The ways to give every connection of a tool a lock_timeout. Each completes "set it once …". */

/** libpq reads this variable, and so do node-postgres, lib/pq and sqlx. */
export const BY_ENVIRONMENT = "with `PGOPTIONS='-c lock_timeout=5s'` on the migration command";

/** For a tool whose driver, or one of whose drivers, may not read PGOPTIONS. */
export const BY_URL =
  "with `options=-c%20lock_timeout%3D5s` in the migration command's database URL";
