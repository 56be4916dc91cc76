/** AdonisJS Lucid, whose migrations are classes around Knex's schema builder. */
import path from 'node:path';
import type { Files } from '../../source/files';
import { insert, type Replacements } from '../../source/replacements';
import { isScript, isVersioned, SCRIPT_NAME, usualFolderOf } from '../file-names';
import { KNEX_EDITS } from '../knex/edits';
import { withoutBindings } from '../knex/writer';
import { BY_ENVIRONMENT } from '../lock-timeouts';
import { padNumbers } from '../ordering';
import type { Runner } from '../runner';
import { foldersBelow, nearestMatch, type Survey } from '../survey';
import { Script } from '../writing/script-text';
import { inheritBaseSchema } from './base-schema';

const OPT_OUT = 'static disableTransactions = true';
const BASE_CLASS = /^(?:import|const) (?:\{ ?)?(\w*Schema)\b.*['"][^'"]*\b[Ss]chema['"]\)?/m;

/** Whether config/database.ts turns an option on. */
function isSet(files: Files, folder: string, option: string): boolean {
  const pattern = new RegExp(String.raw`^[^/\n]*\b${option}:\s*true`, 'm');
  return ['ts', 'js'].some((extension) =>
    nearestMatch(files, folder, `config/database.${extension}`, pattern),
  );
}

/** Lucid reads subfolders, and sorts by the path. */
function folders({ folder, files }: Survey): string[] | undefined {
  const root = usualFolderOf(folder);
  const below = root === undefined ? [] : [...foldersBelow(files, root)];
  const holdsMigrations = (each: string) =>
    files.list(each)?.some((name) => isScript(name) && isVersioned(name));
  // A subfolder that the config names belongs to a connection of its own.
  const isNamed = (each: string) =>
    nearestMatch(files, folder, 'config/database.ts', /[^]+/)?.[0].includes(
      `migrations/${path.basename(each)}`,
    );
  return below.slice(1).some(isNamed) ? undefined : below.filter(holdsMigrations);
}

function optOut({ text, newLine }: { text: string; newLine: string }): Replacements {
  const head = /\bclass\b[^{]*\bextends\s+[\w.]+\s*\{/.exec(text);
  if (!head || text.includes('disableTransactions')) return undefined;
  return [insert(head.index + head[0].length, `${newLine}  ${OPT_OUT};${newLine}`)];
}

export const lucid: Runner = {
  name: 'lucid',
  title: 'Lucid',
  dependencies: { 'package.json': ['@adonisjs/lucid'] },
  takes: () => ({ names: SCRIPT_NAME, like: '1700000000000_name.ts' }),
  readsSubfolders: true,
  folders,
  arrange({ folder, files }) {
    const root = usualFolderOf(folder) ?? folder;
    const isNatural = isSet(files, folder, 'naturalSort');
    return ({ file }) => {
      const name = path.relative(root, file).replaceAll(path.sep, '/');
      return {
        order: isNatural ? padNumbers(name.toLowerCase()) : name,
        id: name.replace(/\.\w+$/, ''),
      };
    };
  },
  scripts: {
    recognises: (up) =>
      up.imports('@adonisjs/lucid') ||
      /\bAdonis\/Lucid\/Schema\b|\buse\(['"]Schema['"]\)/.test(up.text)
        ? 'sure'
        : up.isMethod && /\bthis\.schema\b/.test(up.text) && 'likely',
    invoke(m, migration) {
      const invocation = inheritBaseSchema(m, migration);
      return isSet(m.files, path.dirname(m.file), 'disableTransactions')
        ? { ...invocation, transaction: false }
        : invocation;
    },
    sendCall: (handle, literal) => `${handle}.schema.raw(${literal})`,
    queues: true,
    words: {
      raw: ' through `this.schema.raw`',
      keepNullability: ', with `.alter({ alterNullable: false })`',
    },
    edits: { ...KNEX_EDITS, makePartial: undefined },
  },
  transaction: 'file',
  lockTimeout: BY_ENVIRONMENT,
  wayOut: {
    words: () => `in a migration with \`${OPT_OUT}\``,
    edit: optOut,
    coversDown: true,
  },
  writer: {
    escape: withoutBindings,
    write(draft, site) {
      const script = new Script(site);
      // Each major version has the base class in another place.
      const found = site.samples.map((text) => BASE_CLASS.exec(text)).find(Boolean);
      const [line = `import { BaseSchema } from '@adonisjs/lucid/schema'`, base = 'BaseSchema'] =
        found ?? [];
      const send = (sql: string) => `this.schema.raw(${sql});`;
      return [
        script.file(draft, [
          `${line};`,
          '',
          `${script.isModule ? 'export default' : 'module.exports ='} class extends ${base} {`,
          [
            draft.isConcurrent && `${OPT_OUT};`,
            ...script.methods(draft, '', (part) => script.sending(part, send, withoutBindings)),
          ],
          '}',
        ]),
      ];
    },
  },
};
