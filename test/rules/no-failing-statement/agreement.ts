import { expect, test } from 'vitest';
import { lint } from '../../support/lint';
import { refusalsOf, sharedDatabase } from '../../support/oracle';
import { SCHEMA } from './schema';

/** Each statement, with what we say of it if the server refuses it. */
export function agreesWithServer(cases: [sql: string, words?: string][], settings = {}) {
  const emptyDatabase = sharedDatabase();
  test.each(cases)('agrees with the server on %s', async (sql, words) => {
    const database = await emptyDatabase();
    await database.exec(SCHEMA);
    expect(await refusalsOf(database, sql)).toBe(words ? 1 : 0);
    const findings = await lint([SCHEMA, sql], { only: 'no-failing-statement', settings });
    const messages = findings.map(({ message }) => message);
    expect(messages).toEqual(words ? [expect.stringContaining(words)] : []);
  });
}
