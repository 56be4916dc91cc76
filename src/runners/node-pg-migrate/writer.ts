import { Script } from '../writing/script-text';
import { markedFile } from '../writing/sql-text';
import type { Writer } from '../writing/writer';

export const nodePgMigrateWriter: Writer = {
  infersDown: true,
  // These two run at once, and so before all that the migration queues.
  commit: (handle, script) => ({
    before: [`await ${handle}.db.query(${script.literal('COMMIT')});`],
    after: [`await ${handle}.db.query(${script.literal('BEGIN')});`],
  }),
  write(draft, site) {
    const isSql = site.newest.endsWith('.sql');
    if (isSql && !draft.isConcurrent)
      return markedFile(draft, site, '-- Up Migration', '-- Down Migration');
    // Only a script can leave the transaction. This extension loads under either package type.
    const script = new Script(isSql ? { ...site, newest: '.cjs', samples: ["('');"] } : site);
    const send = (sql: string) => `pgm.sql(${sql});`;
    const functions = script.functions(
      draft,
      `pgm${script.typed('MigrationBuilder')}`,
      (part) => [draft.isConcurrent && 'pgm.noTransaction();', ...script.sending(part, send)],
      false,
    );
    return [
      script.file(draft, [
        script.importingType('MigrationBuilder', 'node-pg-migrate'),
        ...functions,
      ]),
    ];
  },
};
