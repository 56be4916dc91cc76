import type { Machine } from '../../js/machine';
import { getMember } from '../../js/members';
import { type Obj } from '../../js/values';
import { SCRIPT_NAME } from '../file-names';
import { BY_ENVIRONMENT } from '../lock-timeouts';
import { anyHas, setUpFiles } from '../project/set-up';
import type { Given, Invocation, Runner } from '../runner';
import { kyselyPackage, openConnection } from './connection';
import { KYSELY_EDITS, sendCall, sendImport } from './edits';
import { arrangeFiles } from './project';
import { kyselyWriter } from './writer';

function invoke(m: Machine, migration: Obj, given: Given): Invocation {
  const { snakeCase = false } = given;
  const optsOut = getMember(m, getMember(m, migration, 'config'), 'transaction') === false;
  const transaction = given.transaction !== false && !(given.perFile && optsOut);
  return { args: [openConnection(m, snakeCase, transaction)], transaction };
}

export const kysely: Runner = {
  name: 'kysely',
  title: 'Kysely',
  dependencies: { 'package.json': ['kysely'] },
  // A provider of the project's own may load anything.
  takes: (survey) =>
    survey.hasName(/\.sql$/) &&
    anyHas(setUpFiles(survey), /\bnew FileMigrationProvider\b|['"]kysely-ctl['"]/)
      ? { names: SCRIPT_NAME, like: '2024-01-01_name.ts' }
      : undefined,
  skipsSubfolders: true,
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
    sendImport,
    words: { raw: ' through the `sql` tag' },
    edits: KYSELY_EDITS,
  },
  transaction: 'deploy',
  lockTimeout: BY_ENVIRONMENT,
  wayOut: {
    words: () =>
      "in a deploy whose Migrator has `disableTransactions: true`, or, under `transactionMode: 'per-migration'`, in a migration that exports `config = { transaction: false }`",
  },
  bookkeeping: {
    missing: 'Kysely will stop with “corrupted migrations”.',
    early:
      'Kysely will stop with “corrupted migrations”, unless `allowUnorderedMigrations` is set.',
  },
  writer: kyselyWriter,
};
