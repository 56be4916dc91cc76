/** Knex. Builder calls are replayed on its own compiler; start at `connection.ts`. */
import { globalValue } from '../../js/library/globals';
import type { Machine } from '../../js/machine';
import { getMember } from '../../js/members';
import type { Obj } from '../../js/values';
import type { Files } from '../../source/files';
import { BY_KNEXFILE } from '../lock-timeouts';
import { hasVersionFrom } from '../project/versions';
import type { Invocation, Runner } from '../runner';
import { nearestMatch } from '../survey';
import { Connection, KNEX_PACKAGES } from './connection';
import { KNEX_EDITS, optOut } from './edits';
import { arrangeFiles, directoriesOf } from './files';
import { identifierMapperFor, knexConfigFor } from './knexfile';
import { knexWriter } from './writer';

/** From 3.2 on, Knex's command line overrides the knexfile's `disableTransactions`. Its API doesn't. */
function runsCommandLine(files: Files, folder: string): boolean {
  const command = /\bknex\b[^"\n]*\bmigrate:(?:latest|up)\b(?![^"\n]*--disable-transactions)/;
  return (
    nearestMatch(files, folder, 'package.json', command) !== undefined &&
    hasVersionFrom(files, folder, 'knex', '3.2') === true
  );
}

function invoke(m: Machine, migration: Obj): Invocation {
  const config = knexConfigFor(m.files, m.file);
  const own = getMember(m, getMember(m, migration, 'config'), 'transaction');
  const { disableTransactions, folder = '' } = config;
  const isHeeded = disableTransactions !== undefined && !runsCommandLine(m.files, folder);
  const shared = isHeeded ? !disableTransactions : undefined;
  return {
    transaction: typeof own === 'boolean' ? own : shared,
    mayBeWrapped: typeof own !== 'boolean' && shared === false,
    // Before version 0.18 Knex also passed its promise library.
    args: [new Connection({ mapIdentifier: identifierMapperFor(m) }), globalValue(m, 'Promise')],
  };
}

export const knex: Runner = {
  name: 'knex',
  title: 'Knex',
  dependencies: { 'package.json': ['knex'] },
  claims: (survey) => directoriesOf(survey) !== undefined && 'sure',
  skipsSubfolders: true,
  folders: directoriesOf,
  arrange: arrangeFiles,
  scripts: {
    recognises: (up) => (up.names(/^knex$/i) ? 'sure' : up.uses('raw|schema') && 'possible'),
    invoke,
    packages: KNEX_PACKAGES,
    sendCall: (handle, literal) => `${handle}.raw(${literal})`,
    words: {
      raw: ' through `knex.raw`',
      keepNullability: ', with `.alter({ alterNullable: false })` from Knex 1 on',
      keepType: ', with `.alter({ alterType: false })` from Knex 1 on',
    },
    edits: KNEX_EDITS,
  },
  transaction: 'deploy',
  lockTimeout: BY_KNEXFILE,
  optOutSplitsDeploy: true,
  wayOut: {
    words: () => 'in a migration that exports `config = { transaction: false }`',
    edit: optOut,
    coversDown: true,
  },
  bookkeeping: {
    missing:
      'Knex will stop with “The migration directory is corrupt”, because the file is missing.',
  },
  writer: knexWriter,
};
