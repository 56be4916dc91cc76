import type { Finding } from '../../src/explain';
import { columnOfType, DEFAULT_SERVER as server, type Scenario } from '../../src/simulator';

const uuid = columnOfType({ name: 'uuid' });
const bigint = columnOfType({ name: 'int8' });
const time = columnOfType({ name: 'timestamptz' });
const columns = [uuid, bigint, columnOfType({ name: 'text' }), time];
const index = { columns: [bigint] };

/** One scenario for each kind of working, and for each remedy of a lock. */
export function sampleScenarios(rows = 1e6) {
  const table = { rows, columns };
  const sized = { server, table };
  const exclusive = { kind: 'lock', ...sized, mode: 'ACCESS EXCLUSIVE' } as const;
  return {
    keys: { kind: 'keys', server, type: 'uuid', order: 'random', rows },
    foreignKey: { kind: 'foreign-key', ...sized, keyColumns: [bigint] },
    booleanIndex: { kind: 'selectivity', ...sized, fraction: 0.05 },
    missingIndex: {
      kind: 'selectivity',
      ...sized,
      fraction: 1 / Math.max(1, rows),
      keyColumns: [bigint],
      distinctValues: rows,
      indexMissing: true,
    },
    writes: { kind: 'writes', ...sized, indexes: [index], partitions: 12 },
    brin: { kind: 'index-size', ...sized, index: { columns: [time] }, alternative: 'brin' },
    partial: {
      kind: 'index-size',
      ...sized,
      index: { columns: [{ ...time, nullShare: 0.9 }] },
      alternative: 'partial',
    },
    indexBuild: { kind: 'lock', ...sized, mode: 'SHARE', work: { kind: 'index-build', index } },
    validation: { ...exclusive, work: { kind: 'validation-scan' } },
    rewrite: { ...exclusive, work: { kind: 'rewrite', indexes: [index, index] } },
    queue: { ...exclusive, work: { kind: 'catalog-only' }, waitSeconds: 30 },
    backfill: {
      kind: 'lock',
      ...sized,
      mode: 'ROW EXCLUSIVE',
      work: { kind: 'update', indexes: [index] },
    },
  } satisfies Record<string, Scenario>;
}

export function finding(changes: Partial<Finding> = {}): Finding {
  return {
    file: 'migrations/001_orders.sql',
    line: 9,
    column: 3,
    endLine: 10,
    ruleId: 'pg-migrations/example',
    severity: 'error',
    message: 'Foreign key `orders(user_id)` has no index.',
    remedy: 'Index `user_id`.',
    sourceLines: ['  user_id bigint', '    REFERENCES users'],
    ...changes,
  };
}

export function sampleFindings(rows?: number): Finding[] {
  return Object.entries(sampleScenarios(rows)).map(([name, scenario]) =>
    finding({ file: `${name}.sql`, scenario }),
  );
}
