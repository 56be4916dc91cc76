import path from 'node:path';
import { Script } from '../writing/script-text';
import type { Writer } from '../writing/writer';
import { extendedList, listOf } from './list-file';

export const kyselyWriter: Writer = {
  write(draft, site) {
    const script = new Script(site);
    const send = (sql: string) => `await sql.raw(${sql}).execute(db);`;
    const ifWrapped = (sql: string) =>
      draft.isConcurrent && `if (db.isTransaction) ${send(script.literal(sql))}`;
    const file = script.file(draft, [
      script.importing(script.isTypeScript ? 'type Kysely, sql' : 'sql', 'kysely'),
      ...script.functions(draft, `db${script.typed('Kysely<unknown>')}`, (part) => [
        ifWrapped('COMMIT'),
        ...script.sending(part, draft, send),
        ifWrapped('BEGIN'),
      ]),
    ]);
    return [file, ...extendedList(site)];
  },
  notes(site) {
    const list = extendedList(site).length === 0 && listOf(site);
    return [
      ...(site.wraps === false
        ? []
        : [
            "Kysely has no way out of its transaction for one file, so this one commits it. That also frees the Migrator's lock: run one Migrator at a time, or give it `disableTransactions: true`.",
          ]),
      ...(list
        ? [`List it in ${path.basename(list.file)}, through \`import * as\`, or it won't run.`]
        : []),
    ];
  },
};
