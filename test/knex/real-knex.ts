import { runInThisContext } from 'node:vm';
import { knex as createKnex, type Knex } from 'knex';

type Query = (sql: string, parameters: unknown[]) => Promise<{ rows: unknown[] }>;

/** Runs a CommonJS migration on the real Knex, which sends its statements to `query`. */
export async function runOnRealKnex(source: string, query: Query): Promise<void> {
  const knex = createKnex({ client: 'pg', log: { warn: () => undefined } });
  const connection = {
    query(
      { text, values }: { text: string; values: unknown[] },
      done: (error: unknown, result?: unknown) => void,
    ) {
      query(text, values).then((result) => done(null, result), done);
    },
  };
  Object.assign(knex.client as object, {
    acquireConnection: () => Promise.resolve(connection),
    releaseConnection: () => Promise.resolve(),
  });
  const migration = {} as { up(connection: Knex): unknown };
  (runInThisContext(`(exports) => {${source}\n}`) as (exports: object) => void)(migration);
  await migration.up(knex);
}

/** What the real Knex sends for a migration, in order. */
export async function realStatements(source: string): Promise<string[]> {
  const statements: string[] = [];
  await runOnRealKnex(source, (sql) => {
    statements.push(sql.trim());
    return Promise.resolve({ rows: [] });
  });
  return statements;
}
