import {
  columnOfType,
  DEFAULT_SERVER as server,
  formatCount,
  KEY_TYPES,
  rowOfBytes,
  simulateForeignKey,
  simulateIndexSize,
  simulateKeys,
  simulateLock,
  simulateSelectivity,
  simulateWrites,
} from '../../src/simulator';

/** Times every kind of scenario once, largest first, so that the worst case meets cold code. */
export function slowestScenario(): { name: string; milliseconds: number } {
  let slowest = { name: '', milliseconds: 0 };
  for (let rows = 1e10; rows >= 1; rows /= 10) {
    const time = (kind: string, simulate: () => unknown) => {
      const start = performance.now();
      simulate();
      const milliseconds = performance.now() - start;
      if (milliseconds > slowest.milliseconds) {
        slowest = { name: `${kind} at ${formatCount(rows)} rows`, milliseconds };
      }
    };
    const table = { rows, columns: rowOfBytes(100) };
    const index = { columns: [columnOfType({ name: 'int8' })] };
    const indexes = ['int4', 'uuid', 'text', 'bool', 'timestamptz'].map((name) => ({
      columns: [columnOfType({ name })],
    }));
    for (const type of KEY_TYPES) {
      time(`random ${type} keys`, () =>
        simulateKeys({ kind: 'keys', server, type, order: 'random', rows }),
      );
    }
    time('foreign-key', () =>
      simulateForeignKey({ kind: 'foreign-key', server, table, keyColumns: index.columns }),
    );
    time('selectivity', () =>
      simulateSelectivity({ kind: 'selectivity', server, table, fraction: 0.1 }),
    );
    time('writes', () => simulateWrites({ kind: 'writes', server, table, indexes }));
    time('index-size', () =>
      simulateIndexSize({ kind: 'index-size', server, table, index, alternative: 'partial' }),
    );
    time('lock', () =>
      simulateLock({
        kind: 'lock',
        server,
        table,
        work: { kind: 'rewrite', indexes },
        mode: 'ACCESS EXCLUSIVE',
      }),
    );
  }
  return slowest;
}
