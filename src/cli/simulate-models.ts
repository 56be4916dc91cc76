import {
  columnOfType,
  DEFAULT_INSERTS,
  DEFAULT_TRAFFIC,
  KEY_COLUMNS,
  KEY_ORDERS,
  KEY_TYPES,
  MAX_ROW_DATA_BYTES,
  rowOfBytes,
  simulateForeignKey,
  simulateKeys,
  simulateLock,
  simulateSelectivity,
  simulateWrites,
  varlenaColumn,
  type Column,
  type Content,
  type IndexShape,
  type LockScenario,
  type Scenario,
  type Server,
  type Table,
} from '../simulator';
import type { FlagReader, ModelFlags } from './simulate-flags';

interface Model {
  readonly summary: string;
  readonly flags: ModelFlags;
  run(flags: FlagReader, server: Server, rows: number): { scenario: Scenario; figures: object };
}

function model<Kind extends Scenario>(
  summary: string,
  flags: ModelFlags,
  simulate: (scenario: Kind) => object,
  scenarioOf: (flags: FlagReader, server: Server, rows: number) => Kind,
): Model {
  return {
    summary,
    flags,
    run(...given) {
      const scenario = scenarioOf(...given);
      return { scenario, figures: simulate(scenario) };
    },
  };
}

const COLUMNS = {
  boolean: columnOfType({ name: 'bool' }),
  int: columnOfType({ name: 'int4' }),
  ...KEY_COLUMNS,
  text: columnOfType({ name: 'text' }),
} satisfies Record<string, Column>;

type Statement = (on: {
  table: Table;
  index: IndexShape;
  indexes: IndexShape[];
}) => Pick<LockScenario, 'work' | 'mode' | 'alternative'>;

const STATEMENTS = {
  'create-index': ({ index }) => ({ mode: 'SHARE', work: { kind: 'index-build', index } }),
  reindex: ({ indexes }) => ({ mode: 'SHARE', work: { kind: 'reindex', indexes } }),
  'drop-index': () => ({
    mode: 'ACCESS EXCLUSIVE',
    work: { kind: 'catalog-only' },
    alternative: 'concurrently',
  }),
  'add-column': () => ({ mode: 'ACCESS EXCLUSIVE', work: { kind: 'catalog-only' } }),
  'add-check': () => ({ mode: 'ACCESS EXCLUSIVE', work: { kind: 'validation-scan' } }),
  'add-foreign-key': ({ table: referenced }) => ({
    mode: 'SHARE ROW EXCLUSIVE',
    work: { kind: 'foreign-key-validation', referenced },
  }),
  rewrite: ({ indexes }) => ({ mode: 'ACCESS EXCLUSIVE', work: { kind: 'rewrite', indexes } }),
  update: ({ indexes }) => ({ mode: 'ROW EXCLUSIVE', work: { kind: 'update', indexes } }),
  delete: () => ({ mode: 'ROW EXCLUSIVE', work: { kind: 'delete' } }),
} satisfies Record<string, Statement>;

const METHODS = {
  btree: undefined,
  hash: undefined,
  brin: undefined,
  'gin-trigram': 'trigram',
  'gin-text-search': 'text-search',
  'gin-jsonb': 'jsonb',
  'gin-array': 'array',
  'gist-trigram': 'trigram',
  'gist-range': 'range',
  'gist-point': 'point',
} satisfies Record<string, Content['kind'] | undefined>;

const MAX_INDEXES = 1000;

const namesOf = <Choices extends object>(choices: Choices) =>
  Object.keys(choices) as (keyof Choices & string)[];

const ROW_BYTES = {
  'row-bytes': { value: 'B', help: 'data bytes in a row, as stored', preset: '100' },
};
const INSERTS = {
  inserts: {
    value: 'M',
    help: 'rows added just after a checkpoint',
    preset: String(DEFAULT_INSERTS),
  },
};
const INDEXES = { indexes: { value: 'N', help: 'indexes on the table', preset: '1' } };
const typeFlag = (preset: keyof typeof COLUMNS) => ({
  type: { value: namesOf(COLUMNS).join('|'), help: "the indexed column's type", preset },
});

function tableOf(flags: FlagReader, rows: number): Table {
  return { rows, columns: rowOfBytes(flags.count('row-bytes', 1, MAX_ROW_DATA_BYTES)) };
}

function keyColumnsOf(flags: FlagReader): Column[] {
  return [COLUMNS[flags.word('type', namesOf(COLUMNS))]];
}

function builtIndexOf(flags: FlagReader): IndexShape {
  const name = flags.word('method', namesOf(METHODS));
  const kind = METHODS[name];
  const column = varlenaColumn(flags.count('value-bytes', 1, MAX_ROW_DATA_BYTES));
  if (!kind) return { method: name, columns: keyColumnsOf(flags) };
  return { method: name.split('-')[0], columns: [column], contents: [{ kind, column }] };
}

function indexesOf(flags: FlagReader): IndexShape[] {
  const length = flags.count('indexes', 0, MAX_INDEXES);
  return Array.from({ length }, () => ({ columns: keyColumnsOf(flags) }));
}

export const MODELS = {
  keys: model(
    'the size and WAL of a primary key that grew row by row',
    {
      type: { value: KEY_TYPES.join('|'), help: "the key's type" },
      order: { value: KEY_ORDERS.join('|'), help: 'the order in which keys arrive' },
      ...INSERTS,
    },
    simulateKeys,
    (flags, server, rows) => ({
      kind: 'keys',
      server,
      rows,
      type: flags.word('type', KEY_TYPES),
      order: flags.word('order', KEY_ORDERS),
      inserts: flags.count('inserts'),
    }),
  ),
  selectivity: model(
    'whether the planner uses an index for one value of a column',
    {
      fraction: { value: 'F', help: 'the share of rows that match, from 0 to 1' },
      ...ROW_BYTES,
      ...typeFlag('boolean'),
      'distinct-values': { value: 'N', help: 'values in the column', preset: '2' },
    },
    simulateSelectivity,
    (flags, server, rows) => ({
      kind: 'selectivity',
      server,
      table: tableOf(flags, rows),
      fraction: flags.number('fraction', 1),
      keyColumns: keyColumnsOf(flags),
      distinctValues: flags.count('distinct-values', 1),
    }),
  ),
  'foreign-key': model(
    'deleting a parent row, with and without an index on the child',
    {
      ...ROW_BYTES,
      ...typeFlag('bigint'),
      'rows-per-parent': { value: 'N', help: 'rows that refer to the parent', preset: '1' },
    },
    simulateForeignKey,
    (flags, server, rows) => ({
      kind: 'foreign-key',
      server,
      table: tableOf(flags, rows),
      keyColumns: keyColumnsOf(flags),
      rowsPerParent: flags.count('rows-per-parent'),
    }),
  ),
  lock: model(
    'how long a statement holds its lock, and the queue behind it',
    {
      statement: {
        value: namesOf(STATEMENTS).join('|'),
        help: 'what runs',
        preset: 'create-index',
      },
      ...ROW_BYTES,
      ...typeFlag('bigint'),
      method: {
        value: namesOf(METHODS).join('|'),
        help: 'what create-index builds; GIN and GiST bring a type of their own',
        preset: 'btree',
      },
      'value-bytes': {
        value: 'B',
        help: 'the width of a value that GIN or GiST takes apart',
        preset: '32',
      },
      ...INDEXES,
      'reads-per-second': {
        value: 'N',
        help: 'reads of the table',
        preset: String(DEFAULT_TRAFFIC.readsPerSecond),
      },
      'writes-per-second': {
        value: 'N',
        help: 'writes to it',
        preset: String(DEFAULT_TRAFFIC.writesPerSecond),
      },
      'wait-seconds': { value: 'S', help: 'how long an open transaction delays it', preset: '0' },
    },
    simulateLock,
    (flags, server, rows) => {
      const table = tableOf(flags, rows);
      const statement: Statement = STATEMENTS[flags.word('statement', namesOf(STATEMENTS))];
      return {
        kind: 'lock',
        server,
        table,
        ...statement({ table, index: builtIndexOf(flags), indexes: indexesOf(flags) }),
        traffic: {
          readsPerSecond: flags.number('reads-per-second'),
          writesPerSecond: flags.number('writes-per-second'),
        },
        waitSeconds: flags.number('wait-seconds'),
      };
    },
  ),
  writes: model(
    'what indexes on scattered values add to each insert and update',
    {
      ...INDEXES,
      ...ROW_BYTES,
      ...typeFlag('bigint'),
      partitions: { value: 'N', help: 'partitions that share the rows', preset: '1' },
      ...INSERTS,
    },
    simulateWrites,
    (flags, server, rows) => ({
      kind: 'writes',
      server,
      table: tableOf(flags, rows),
      indexes: indexesOf(flags),
      partitions: flags.count('partitions', 1),
      inserts: flags.count('inserts'),
    }),
  ),
};
