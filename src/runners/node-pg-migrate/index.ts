import { byVersion } from '../ordering';
import type { Runner } from '../runner';
import { downPartsAt } from '../sql-parts';
import { invokeWithBuilder } from './pgm';

export const nodePgMigrate: Runner = {
  name: 'node-pg-migrate',
  title: 'node-pg-migrate',
  claims: (survey) => survey.hasMarker(/^[ \t]*--[\s-]*up migration\b/im),
  arrange: byVersion,
  sql: { downParts: downPartsAt(/^[ \t]*--+[ \t]*(up|down)(?:[ \t]+migration)?[ \t-]*\r?$/gim) },
  scripts: {
    recognises: (up) =>
      (up.names(/^_?pgm$/) || up.imports('node-pg-migrate') || /\bshorthands\b/.test(up.text)) &&
      'sure',
    invoke: invokeWithBuilder,
  },
  transaction: 'deploy',
  wayOut: { words: () => 'in a script that calls `pgm.noTransaction()`' },
};
