import { byVersion } from './ordering';
import type { Runner } from './runner';

export const golangMigrate: Runner = {
  name: 'golang-migrate',
  title: 'golang-migrate',
  claims: (survey) => survey.hasName(/\.up\.sql$/),
  arrange: byVersion,
  sql: { send: () => ({ atOnce: true }) },
  transaction: 'none',
};
