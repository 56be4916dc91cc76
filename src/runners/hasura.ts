import { byNumber } from './ordering';
import type { Runner } from './runner';
import { nearestMatch } from './survey';
import { pairedFiles } from './writing/sql-text';

/** Its command line names a migration by the milliseconds since 1970. */
const GENERATED_NAME = /^\d{13}_[^/]*\/up\.sql$/;
const NAME = /^\d+_[^/]*(?:\/|\.)up\.sql$/;
const CONFIG = /^(?:metadata|migrations)_directory:|^version: *[123]\b[^]*^endpoint:/m;

export const hasura: Runner = {
  name: 'hasura',
  title: 'Hasura',
  dependencies: { 'package.json': ['hasura-cli'] },
  claims(survey) {
    if (!survey.hasName(NAME)) return false;
    if (nearestMatch(survey.files, survey.folder, 'config.yaml', CONFIG)) return 'sure';
    return survey.hasName(GENERATED_NAME) && 'likely';
  },
  takes: () => ({ names: NAME, like: '1700000000000_name/up.sql' }),
  arrange: byNumber,
  sql: { send: () => ({ atOnce: true }) },
  transaction: 'file',
  wayOut: {
    words: () => 'by hand before the deploy, as Hasura runs every migration in a transaction',
  },
  writer: {
    leavesTransaction: () => false,
    write: (draft, site) => pairedFiles(draft, site, (part) => `/${part}.sql`),
  },
};
