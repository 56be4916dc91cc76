import type { Machine } from '../../js/machine';
import { type Obj } from '../../js/values';
import { BY_ENVIRONMENT } from '../lock-timeouts';
import type { Given, Invocation, Runner } from '../runner';
import { kyselyPackage, openConnection } from './connection';
import { KYSELY_EDITS, sendCall } from './edits';
import { arrangeFiles } from './project';
import { kyselyWriter } from './writer';

function invoke(m: Machine, _migration: Obj, given: Given): Invocation {
  const { transaction = true, snakeCase = false } = given;
  return { args: [openConnection(m, snakeCase, transaction)], transaction };
}

export const kysely: Runner = {
  name: 'kysely',
  title: 'Kysely',
  arrange: arrangeFiles,
  scripts: {
    recognises: (up) =>
      (up.imports('kysely') ||
        /\bKysely</.test(up.text) ||
        (up.uses('schema') && /\.execute\(\)/.test(up.text))) &&
      'sure',
    invoke,
    packages: new Map([['kysely', kyselyPackage]]),
    sendCall,
    words: { raw: ' through the `sql` tag' },
    edits: KYSELY_EDITS,
  },
  transaction: 'deploy',
  lockTimeout: BY_ENVIRONMENT,
  wayOut: { words: () => 'in a deploy whose Migrator has `disableTransactions: true`' },
  bookkeeping: {
    missing: 'Kysely will stop with “corrupted migrations”.',
    early:
      'Kysely will stop with “corrupted migrations”, unless `allowUnorderedMigrations` is set.',
  },
  writer: kyselyWriter,
};
