/**
 * This folder measures a server's rates on scratch tables. This file lists the statements that are
 * timed, each with the work that the simulator says it does; `measure.ts` runs them.
 */
import {
  columnOfType,
  simulateForeignKey,
  simulateLock,
  varlenaColumn,
  type Content,
  type Effort,
  type LockWork,
  type Server,
  type Table,
} from '../../simulator';
import { HOUR, series, VOCABULARY, words } from './values';

export interface Probe {
  sql: string;
  efforts: readonly Effort[];
  /** Missing on a statement that only prepares for the others, and isn't timed. */
  name?: string;
}

/** Statements on one scratch table, which run in a transaction of their own. */
export interface Sample {
  name: string;
  rows: number;
  probes: Probe[];
}

const BIGINT = columnOfType({ name: 'int8' });
const KEY = { columns: [BIGINT] };
const LABEL_BYTES = 16;
/** Wide, but short of the size at which a value is compressed. */
const FILLER_BYTES = 960;
const WORDS = 16;

/** A page's image is logged at its first change after a checkpoint, and scratch pages are newer than that. */
function withoutImages(effort: Effort): Effort {
  const { bytesWritten = 0, bytesDirtied = 0 } = effort;
  return { ...effort, bytesWritten: bytesWritten - bytesDirtied };
}

/** Gives the probes of one table, whose SQL name is `target`. */
function probing(target: string, table: Table, server: Server) {
  const effortsOf = (work: LockWork, on = table) =>
    simulateLock({ kind: 'lock', server, table: on, work, mode: 'SHARE' }).steps.map(({ effort }) =>
      withoutImages(effort),
    );
  const timed = (name: string, sql: string, work: LockWork): Probe => ({
    name,
    sql,
    efforts: effortsOf(work),
  });
  return {
    timed,
    untimed: (sql: string, work: LockWork = { kind: 'catalog-only' }, on = table): Probe => ({
      sql,
      efforts: effortsOf(work, on),
    }),
    /** A scan and a rewrite. Two widths of row tell the cost of a byte from the cost of a row. */
    passes: [
      timed('scan', `ALTER TABLE ${target} ADD CHECK (id > 0)`, { kind: 'validation-scan' }),
      timed('rewrite', `ALTER TABLE ${target} ALTER amount TYPE bigint USING -amount`, {
        kind: 'rewrite',
        indexes: [],
      }),
    ],
  };
}

/** A sort first checks whether its input is in order, and if so makes no further comparisons. */
function presorted(probe: Probe, rows: number): Probe {
  const efforts = probe.efforts.map((each) =>
    each.comparisons ? { ...each, comparisons: rows } : each,
  );
  return { ...probe, efforts };
}

const COPY: LockWork = { kind: 'query', copies: true };

function narrow(target: (suffix: string) => string, rows: number, server: Server): Sample {
  const [t, parent] = [target('narrow'), target('parent')];
  // An index is made in its table's schema, and so is named without one.
  const key = t.slice(t.lastIndexOf('.') + 1) + '_key';
  const label = varlenaColumn(LABEL_BYTES);
  const table = { rows, columns: [BIGINT, BIGINT, BIGINT, label] };
  const parents = { rows: Math.ceil(rows / 20), columns: [BIGINT] };
  const { timed, untimed, passes } = probing(t, table, server);
  const build = { kind: 'index-build', index: KEY } as const;
  const foreignKey = (name: string, column: string, to: string, referenced: Table) => [
    timed(name, `ALTER TABLE ${t} ADD CONSTRAINT link FOREIGN KEY (${column}) REFERENCES ${to}`, {
      kind: 'foreign-key-validation',
      referenced,
    }),
    untimed(`ALTER TABLE ${t} DROP CONSTRAINT link`),
  ];
  const lookups = Math.ceil(rows / 10);
  const { pagesWithIndex } = simulateForeignKey({
    kind: 'foreign-key',
    server,
    table,
    keyColumns: [BIGINT],
  });
  const scattered = (count: number) => `1 + abs(hashint8(n) % ${count})::bigint`;
  const probes = [
    untimed(
      `CREATE TABLE ${t} AS SELECT n AS id, -(${scattered(rows)}) AS amount, ${scattered(parents.rows)} AS parent_id,
        left(md5(n::text), ${LABEL_BYTES}) AS label FROM ${series(0, rows)}`,
      COPY,
    ),
    untimed(
      `CREATE TABLE ${parent} AS SELECT n AS id FROM ${series(0, parents.rows)}`,
      COPY,
      parents,
    ),
    untimed(`ALTER TABLE ${parent} ADD PRIMARY KEY (id)`, build, parents),
    untimed(`ALTER TABLE ${t} ALTER id SET NOT NULL`),
    ...passes,
    untimed(`ANALYZE ${t}, ${parent}`),
    timed('sort of text', `CREATE INDEX ${key} ON ${t} (label)`, {
      kind: 'index-build',
      index: { columns: [label] },
    }),
    untimed(`DROP INDEX ${t}_key`),
    presorted(timed('build on rising keys', `ALTER TABLE ${t} ADD PRIMARY KEY (id)`, build), rows),
    ...foreignKey('join to a small table', 'parent_id', parent, parents),
    // The rewrite has turned each amount into the id of some row.
    ...foreignKey('join to a large table', 'amount', t, table),
    timed('sort of random keys', `CREATE INDEX ON ${t} (amount)`, build),
    {
      name: 'index lookups',
      sql: `SELECT count((SELECT label FROM ${t} WHERE id = ${scattered(rows)})) FROM ${series(0, lookups)}`,
      efforts: [{ pageLookups: lookups * pagesWithIndex, rowsScanned: lookups }],
    },
    timed('update', `UPDATE ${t} SET amount = -amount`, { kind: 'update', indexes: [KEY, KEY] }),
    timed('delete', `DELETE FROM ${t}`, { kind: 'delete' }),
  ];
  return { name: 'narrow rows', rows, probes };
}

function wide(target: (suffix: string) => string, rows: number, server: Server): Sample {
  const t = target('wide');
  const table = { rows, columns: [BIGINT, BIGINT, varlenaColumn(FILLER_BYTES)] };
  const { timed, untimed, passes } = probing(t, table, server);
  const fill = `CREATE TABLE ${t} AS SELECT n AS id, ${2 * rows} + n AS amount,
    repeat(md5(n::text), ${FILLER_BYTES / 32}) AS filler FROM ${series(0, rows)}`;
  const remove = timed('delete', `DELETE FROM ${t}`, { kind: 'delete' });
  // Under a publication of all tables, a DELETE needs a key.
  const key = untimed(`ALTER TABLE ${t} ADD PRIMARY KEY (id)`, { kind: 'index-build', index: KEY });
  return { name: 'wide rows', rows, probes: [untimed(fill, COPY), ...passes, key, remove] };
}

function documents(target: (suffix: string) => string, rows: number, server: Server): Sample {
  const t = target('documents');
  // A word and its space are six bytes on average.
  const text = varlenaColumn(6 * WORDS - 1);
  const lexemes = columnOfType({ name: 'tsvector' }, { averageBytes: 14 * WORDS });
  const range = columnOfType({ name: 'tstzrange' });
  const { timed, untimed } = probing(t, { rows, columns: [text, lexemes, range] }, server);
  const build = (name: string, method: string, key: string, content: Content) =>
    timed(name, `CREATE INDEX ON ${t} USING ${method} (${key})`, {
      kind: 'index-build',
      index: { method, columns: [content.column], contents: [content] },
    });
  const fill = `CREATE TABLE ${t} AS SELECT body, to_tsvector('simple', body) AS lexemes, during
    FROM (SELECT ${words(WORDS)} AS body, tstzrange(${HOUR}, ${HOUR} + interval '1 day') AS during
      FROM ${series(0, rows)}, ${VOCABULARY} OFFSET 0) made`;
  const probes = [
    untimed(fill, COPY),
    build('GIN build', 'gin', 'lexemes', { kind: 'tsvector', column: lexemes }),
    build('text parsing', 'gin', "to_tsvector('english', body)", {
      kind: 'text-search',
      column: text,
    }),
    build('GiST build', 'gist', 'during', { kind: 'range', column: range }),
  ];
  return { name: 'documents', rows, probes };
}

/** What the simulator expects the samples to write, to tables, indexes, sort files and WAL together. */
export function bytesWrittenBy(samples: Sample[]): number {
  const efforts = samples.flatMap(({ probes }) => probes.flatMap(({ efforts }) => efforts));
  return efforts.reduce((sum, { bytesWritten = 0 }) => sum + bytesWritten, 0);
}

/** The largest samples that write no more than `maxBytes`. Their tables' SQL names start with `prefix`. */
export function samplesWithin(maxBytes: number, prefix: string, server: Server): Sample[] {
  const target = (suffix: string) => `${prefix}_${suffix}`;
  for (let rows = Math.floor(maxBytes / 1000); ; rows = Math.floor(0.95 * rows)) {
    const samples = [
      narrow(target, rows, server),
      wide(target, Math.ceil(rows / 10), server),
      documents(target, Math.ceil(rows / 12), server),
    ];
    if (bytesWrittenBy(samples) <= maxBytes) return samples;
  }
}
