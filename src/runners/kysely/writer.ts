import path from 'node:path';
import { exportsUp } from '../file-names';
import { Script } from '../writing/script-text';
import type { Writer } from '../writing/writer';
import { extendedList, listOf } from './list-file';

function commit(handle: string, script: Script) {
  const ifWrapped = (sql: string) => [
    `if (${handle}.isTransaction) await sql.raw(${script.literal(sql)}).execute(${handle});`,
  ];
  return { before: ifWrapped('COMMIT'), after: ifWrapped('BEGIN') };
}

export const kyselyWriter: Writer = {
  commit,
  // The list imports a new migration whole, and so needs `up` among its exports.
  copy: (text, site) => (!listOf(site) || exportsUp(text) ? text : undefined),
  write(draft, site) {
    const script = new Script(site);
    const send = (sql: string) => `await sql.raw(${sql}).execute(db);`;
    const { before = [], after = [] } = draft.isConcurrent ? commit('db', script) : {};
    const file = script.file(draft, [
      script.importing(script.isTypeScript ? 'type Kysely, sql' : 'sql', 'kysely'),
      ...script.functions(draft, `db${script.typed('Kysely<unknown>')}`, (part) => [
        ...before,
        ...script.sending(part, send),
        ...after,
      ]),
    ]);
    return [file, ...extendedList(site)];
  },
  notes(site, commits) {
    const list = extendedList(site).length === 0 && listOf(site);
    return [
      ...(site.wraps === false || !commits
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
