/** The ways to give every connection of a tool a lock_timeout. */

export interface TimeoutSetting {
  line: string;
  /** Completes "add this …". */
  where: string;
}

/** libpq reads this variable, and so do node-postgres, lib/pq and sqlx. */
export const BY_ENVIRONMENT: TimeoutSetting = {
  line: "PGOPTIONS='-c lock_timeout=5s'",
  where: 'before the migration command in package.json, a Makefile or a script',
};

/** For a tool whose driver, or one of whose drivers, may not read PGOPTIONS. */
export const BY_URL: TimeoutSetting = {
  line: 'options=-c%20lock_timeout%3D5s',
  where: "to the migration command's database URL, in package.json, a Makefile or a script",
};

/** It holds however the migrations are started, and whatever form `connection` has. */
export const BY_KNEXFILE: TimeoutSetting = {
  line: `pool: { afterCreate: (client, done) => client.query("SET lock_timeout = '5s'", (error) => done(error, client)) },`,
  where: 'to the knexfile, in the config that only migrations use',
};
