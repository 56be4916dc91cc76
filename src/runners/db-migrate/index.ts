import { BY_ENVIRONMENT } from '../lock-timeouts';
import { byStem } from '../ordering';
import type { Runner } from '../runner';
import { dbMigratePackage, invokeWithDriver } from './connection';
import { dbMigrateWriter } from './writer';

const OWN_METHODS =
  'runSql|createTable|dropTable|renameTable|(?:add|remove|rename|change)(?:Column|Index|ForeignKey)';

export const dbMigrate: Runner = {
  name: 'db-migrate',
  title: 'db-migrate',
  arrange: byStem,
  scripts: {
    recognises: (up) =>
      (up.names(/^_?(?:cb|callback|done|next)$/, 1) ||
        /\b_meta\b/.test(up.text) ||
        up.uses(OWN_METHODS)) &&
      'likely',
    invoke: invokeWithDriver,
    packages: new Map([['db-migrate', dbMigratePackage]]),
  },
  transaction: 'file',
  lockTimeout: BY_ENVIRONMENT,
  wayOut: { words: () => "between `db.runSql('COMMIT')` and `db.runSql('BEGIN')`" },
  writer: dbMigrateWriter,
};
