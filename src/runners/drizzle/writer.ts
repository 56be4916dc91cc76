import { randomUUID } from 'node:crypto';
import path from 'node:path';
import { camelCase } from '../writing/naming';
import { fileAt, sqlText } from '../writing/sql-text';
import type { IndexChange, NewFile, Writer, WritingSite } from '../writing/writer';
import { BREAKPOINT, JOURNAL } from './journal';

/** The format of snapshot whose indexes this knows how to write. */
const SNAPSHOT_VERSION = '7';

interface Journal {
  entries: { idx?: number; tag: string; when?: number }[];
}

interface Snapshot {
  id: string;
  version?: string;
  tables?: Record<string, { indexes?: Record<string, object> } | undefined>;
}

function jsonAt<Value>({ files }: WritingSite, file: string): Value | undefined {
  try {
    return JSON.parse(files.read(file) ?? '') as Value;
  } catch {
    return undefined;
  }
}

const asJson = (value: unknown) => `${JSON.stringify(value, undefined, 2)}\n`;

function withChanges(indexes: Record<string, object>, changes: readonly IndexChange[]) {
  const entries = changes.map(({ isDropped, name, columns, predicate }) => {
    const keys = columns.map((expression) => ({
      expression,
      isExpression: false,
      asc: true,
      nulls: 'last',
    }));
    const index = {
      name,
      columns: keys,
      isUnique: false,
      where: predicate,
      concurrently: false,
      method: 'btree',
      with: {},
    };
    return [name, isDropped ? undefined : index];
  });
  return { ...indexes, ...Object.fromEntries(entries) };
}

/** drizzle-kit compares the schema file with the last snapshot, and would otherwise build the indexes again. */
function nextSnapshot(changes: readonly IndexChange[], site: WritingSite): NewFile[] {
  const meta = path.join(site.folder, 'meta');
  const last = site.files
    .list(meta)
    ?.filter((name) => name.endsWith('_snapshot.json'))
    .sort()
    .at(-1);
  const snapshot = last === undefined ? undefined : jsonAt<Snapshot>(site, path.join(meta, last));
  if (snapshot?.version !== SNAPSHOT_VERSION) return [];
  for (const [key, table] of Object.entries(snapshot.tables ?? {})) {
    const own = changes.filter((change) => `${change.schema}.${change.table}` === key);
    if (table) table.indexes = withChanges(table.indexes ?? {}, own);
  }
  const text = asJson({ ...snapshot, id: randomUUID(), prevId: snapshot.id });
  return [{ file: path.join(meta, `${site.version}_snapshot.json`), text }];
}

/** Drizzle skips a migration that is no newer than the last one applied, so `when` has to rise. */
function withEntry(entries: Journal['entries'], site: WritingSite): Journal['entries'] {
  const previous = path.basename(site.previous, '.sql');
  const at = entries.findIndex(({ tag }) => tag === previous) + 1 || entries.length;
  const earlier = entries.slice(0, at);
  const idx = (earlier.at(-1)?.idx ?? at - 1) + 1;
  const when = Math.max(site.now.getTime(), ...earlier.map((entry) => (entry.when ?? 0) + 1));
  const later = entries.slice(at).map((entry, gap) => ({
    ...entry,
    idx: idx + gap + 1,
    when: Math.max(entry.when ?? 0, when + gap + 1),
  }));
  const added = { ...earlier.at(-1), idx, when, tag: site.stem, breakpoints: true };
  return [...earlier, added, ...later];
}

export const drizzleWriter: Writer = {
  write(draft, site) {
    const up = draft.isConcurrent
      ? [{ statements: ['COMMIT'] }, ...draft.up, { statements: ['BEGIN'] }]
      : draft.up;
    const ended = (statement: string) => `${statement};${BREAKPOINT}`;
    const text = `${sqlText(up, draft.header, ended).slice(0, -BREAKPOINT.length - 1)}\n`;
    const file = path.join(site.folder, JOURNAL);
    const journal = jsonAt<Journal>(site, file);
    if (!journal)
      return [
        fileAt(site, site.newest.endsWith('migration.sql') ? '/migration.sql' : '.sql', text),
      ];

    const entries = withEntry(journal.entries, site);
    const isLast = entries.at(-1)?.tag === site.stem;
    return [
      fileAt(site, '.sql', text),
      ...(isLast && draft.changes.length > 0 ? nextSnapshot(draft.changes, site) : []),
      { file, text: asJson({ ...journal, entries }), isJournal: true },
    ];
  },
  notes: (_, commits) =>
    commits
      ? [
          "It commits Drizzle's transaction, so earlier migrations of the same deploy stay applied if it fails.",
        ]
      : [],
  schemaChanges: (changes, site) => [
    nextSnapshot([], site).length > 0
      ? 'Change the schema file too, or `drizzle-kit generate` will undo this:'
      : 'Change the schema file too. Then run `drizzle-kit generate`, and empty the migration that it writes for these:',
    ...changes.map(({ isDropped, table, name, columns, predicate }) => {
      const keys = columns.map((column) => `table.${camelCase(column)}`).join(', ');
      const where = predicate ? `.where(sql\`${predicate.replace(/[`\\$]/g, '\\$&')}\`)` : '';
      return isDropped
        ? `// ${table}: remove the index ${name}`
        : `index(${JSON.stringify(name)}).on(${keys})${where}, // on ${table}`;
    }),
  ],
};
