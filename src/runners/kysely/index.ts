import { toPromise } from '../../js/promises';
import { Native, record, unknown } from '../../js/values';
import { BY_ENVIRONMENT } from '../lock-timeouts';
import { byStem } from '../ordering';
import type { Invocation, Runner } from '../runner';
import { inTransaction, query } from '../script/client';
import { Handle } from '../script/handle';
import { UnreadBuilder } from '../script/unread-builder';

function invoke(): Invocation {
  const unread = new UnreadBuilder("Kysely's schema builder");
  const schema: Handle = new Handle('the schema builder', {}, (name, [subject], m) => {
    if (/^(?:create|alter|drop)Table$|^on$|^renameTo$/.test(name)) unread.note(m, subject);
    else if (/^(?:create|alter|drop)/.test(name)) unread.note(m);
    return name === 'execute' ? toPromise(m, unknown) : schema;
  });
  const db: Handle = new Handle('the Kysely connection', {
    schema,
    executeQuery: query,
    withSchema: () => db,
    transaction: () => record({ execute: new Native(inTransaction(() => db)) }),
  });
  return { args: [db], finish: (m) => unread.report(m) };
}

export const kysely: Runner = {
  name: 'kysely',
  title: 'Kysely',
  arrange: byStem,
  scripts: {
    recognises: (up) =>
      (up.imports('kysely') || (up.uses('schema') && /\.execute\(\)/.test(up.text))) && 'sure',
    invoke,
  },
  transaction: 'deploy',
  lockTimeout: BY_ENVIRONMENT,
  wayOut: { words: () => 'in a deploy whose Migrator has `disableTransactions: true`' },
  bookkeeping: {
    missing: 'Kysely will stop with “corrupted migrations”.',
    early:
      'Kysely will stop with “corrupted migrations”, unless `allowUnorderedMigrations` is set.',
  },
};
