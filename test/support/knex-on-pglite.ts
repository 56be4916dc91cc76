import type { PGlite } from '@electric-sql/pglite';
import knex, { type Knex } from 'knex';
import PostgresClient from 'knex/lib/dialects/postgres';

/** Real Knex, with its PostgreSQL dialect, sending to an embedded server. */
export function knexOn(database: PGlite, config: Knex.Config = {}) {
  class Client extends PostgresClient {
    acquireRawConnection = async () => ({});
    destroyRawConnection = async () => undefined;
    async _query(_connection, query) {
      // Like the pg driver, it uses the simple protocol where there is nothing to bind.
      const result = query.bindings?.length
        ? await database.query(query.sql, query.bindings)
        : (await database.exec(query.sql)).at(-1);
      const command = /\w+/.exec(query.sql)?.[0].toUpperCase();
      query.response = { rows: result?.rows ?? [], rowCount: result?.affectedRows, command };
      return query;
    }
  }
  return knex({
    ...config,
    client: Client,
    version: '18',
    connection: {},
    pool: { min: 0, max: 1 },
  });
}
