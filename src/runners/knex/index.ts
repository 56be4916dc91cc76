/** Knex. Builder calls are replayed on its own compiler; start at `connection.ts`. */
import { globalValue } from '../../js/library/globals';
import type { Machine } from '../../js/machine';
import { getMember } from '../../js/members';
import type { Obj } from '../../js/values';
import { byName } from '../ordering';
import type { Invocation, Runner } from '../runner';
import { serverOf } from '../script/server';
import { Connection, KNEX_PACKAGES } from './connection';
import { KNEX_EDITS, optOut } from './edits';
import { snakeCase } from './identifier-case';
import { knexConfigFor } from './knexfile';

function invoke(m: Machine, migration: Obj): Invocation {
  const config = knexConfigFor(m.files, m.file);
  const own = getMember(m, getMember(m, migration, 'config'), 'transaction');
  const shared = config.disableTransactions === undefined ? undefined : !config.disableTransactions;
  const setting = serverOf(m).options.snakeCase;
  const forced = setting ? (name: string) => snakeCase(name) : undefined;
  const mapIdentifier = setting === undefined ? config.mapIdentifier : forced;
  return {
    transaction: typeof own === 'boolean' ? own : shared,
    // Before version 0.18 Knex also passed its promise library.
    args: [new Connection({ mapIdentifier }), globalValue(m, 'Promise')],
  };
}

export const knex: Runner = {
  name: 'knex',
  title: 'Knex',
  arrange: byName,
  scripts: {
    recognises: (up) => (up.names(/^knex$/i) ? 'sure' : up.uses('raw|schema') && 'possible'),
    invoke,
    packages: KNEX_PACKAGES,
    sendMethod: 'raw',
    words: {
      raw: ' through `knex.raw`',
      keepNullability: ', with `.alter({ alterNullable: false })`',
    },
    edits: KNEX_EDITS,
  },
  transaction: 'deploy',
  wayOut: {
    words: () => 'in a migration that exports `config = { transaction: false }`',
    edit: optOut,
    coversDown: true,
  },
};
