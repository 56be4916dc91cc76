import path from 'node:path';
import { parseName } from '../writing/naming';
import { Script } from '../writing/script-text';
import type { NewFile, Writer, WritingSite } from '../writing/writer';

/** Some projects list their migrations in an index file, instead of reading the folder. */
function listOf({ folder, files, newest }: WritingSite) {
  const last = path.parse(newest).name;
  const file = path.join(folder, `index${path.extname(newest)}`);
  const text = files.read(file) ?? '';
  const line = text.split(/\r?\n/).find((each) => each.includes(`./${last}`));
  return line === undefined ? undefined : { file, text, line, last };
}

/** Where each migration is one exported line, there is no doubt how to add another. */
function extendedList(site: WritingSite): NewFile[] {
  const list = listOf(site);
  const version = list && parseName(list.last)?.version;
  if (!list || !version || !new RegExp(String.raw`^export \* as \w*${version}\w* `).test(list.line))
    return [];
  const line = list.line.replace(version, site.version).replace(list.last, site.stem);
  const newLine = list.text.includes('\r\n') ? '\r\n' : '\n';
  return [
    { file: list.file, text: list.text.trimEnd() + newLine + line + newLine, isJournal: true },
  ];
}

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
