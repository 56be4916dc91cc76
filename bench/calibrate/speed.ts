import {
  columnOfType,
  DEFAULT_SERVER as server,
  formatNumber,
  simulateForeignKey,
  simulateIndexSize,
  simulateKeys,
  simulateLock,
  simulateSelectivity,
  simulateWrites,
  type Table,
} from '../../src/simulator';

const LARGEST_ROWS = 1e10;
const REPEATS = 2000;

const columns = ['int8', 'uuid', 'text', 'bool', 'timestamptz'].map((name) =>
  columnOfType({ name }),
);
const index = { columns: columns.slice(0, 1) };
const indexes = columns.map((column) => ({ columns: [column] }));

const SCENARIOS: Record<string, (table: Table) => unknown> = {
  'random keys': ({ rows }) =>
    simulateKeys({ kind: 'keys', server, type: 'uuid-text', order: 'random', rows }),
  'foreign key': (table) =>
    simulateForeignKey({ kind: 'foreign-key', server, table, keyColumns: index.columns }),
  'lock, index build': (table) =>
    simulateLock({
      kind: 'lock',
      server,
      table,
      work: { kind: 'index-build', index },
      mode: 'SHARE',
    }),
  selectivity: (table) =>
    simulateSelectivity({ kind: 'selectivity', server, table, fraction: 0.1 }),
  'writes, 5 indexes': (table) => simulateWrites({ kind: 'writes', server, table, indexes }),
  'index size': (table) =>
    simulateIndexSize({ kind: 'index-size', server, table, index, alternative: 'partial' }),
};

function millisecondsFor(work: () => unknown): number {
  const start = performance.now();
  work();
  return performance.now() - start;
}

/** A Markdown table. The first call meets cold code at the largest size, which is the worst case. */
export function speedTable(): string {
  const timed = Object.entries(SCENARIOS).map(([name, simulate]) => ({
    name,
    simulate,
    first: millisecondsFor(() => simulate({ rows: LARGEST_ROWS, columns })),
  }));
  const lines = timed.map(({ name, simulate, first }) => {
    const total = millisecondsFor(() => {
      // No two sizes are the same, so no result comes from memory.
      for (let call = 0; call < REPEATS; call++) {
        simulate({ rows: Math.round(LARGEST_ROWS ** (call / REPEATS)) + call, columns });
      }
    });
    return `| ${name} | ${first.toFixed(1)} ms | ${formatNumber((1000 * total) / REPEATS)} µs |`;
  });
  return [
    `| Scenario | First call, 10B rows | Mean of ${formatNumber(REPEATS)} sizes |`,
    '| --- | --: | --: |',
    ...lines,
  ].join('\n');
}
