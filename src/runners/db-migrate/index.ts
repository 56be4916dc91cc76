import { BY_ENVIRONMENT } from '../lock-timeouts';
import { byStem } from '../ordering';
import type { Runner } from '../runner';
import { dbMigratePackage, invokeWithDriver } from './connection';
import { dbMigrateWriter } from './writer';

const OWN_METHODS =
  'createTable|dropTable|renameTable|(?:add|remove|rename|change)(?:Column|Index|ForeignKey)';
const META = /\b_meta\s*[=:]/;

export const dbMigrate: Runner = {
  name: 'db-migrate',
  title: 'db-migrate',
  dependencies: { 'package.json': ['db-migrate'] },
  claims: (survey) => survey.scripts().some((text) => META.test(text)) && 'sure',
  arrange: byStem,
  scripts: {
    recognises: (up) =>
      META.test(up.text) || up.uses('runSql')
        ? 'sure'
        : (up.names(/^_?(?:cb|callback|done|next)$/, 1) || up.uses(OWN_METHODS)) && 'likely',
    // As `_meta = { version: 2 }` has it.
    entry: 'migrate',
    invoke: invokeWithDriver,
    packages: new Map([['db-migrate', dbMigratePackage]]),
  },
  transaction: 'file',
  lockTimeout: BY_ENVIRONMENT,
  wayOut: { words: () => "between `db.runSql('COMMIT')` and `db.runSql('BEGIN')`" },
  writer: dbMigrateWriter,
};
