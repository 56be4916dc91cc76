import type { LockWork } from '../lock-work';
import { withRows } from '../scenario';
import { simulateLock, type LockResult, type LockScenario } from './lock';

type Kind = NonNullable<LockScenario['alternative']>;

/** The same change, made so that the application goes on working. */
export interface LockAlternative {
  readonly kind: Kind;
  /** The longest stretch in which anything has to wait, or the whole work if nothing does. */
  readonly first: LockResult;
  /** The remaining work, which the application doesn't wait for. */
  readonly rest?: LockResult;
}

export const BATCH_ROWS = 10_000;
export const LOCK_TIMEOUT_SECONDS = 5;

const USUAL_ALTERNATIVE: Record<LockWork['kind'], Kind> = {
  'index-build': 'concurrently',
  reindex: 'concurrently',
  'validation-scan': 'not-valid',
  'foreign-key-validation': 'not-valid',
  'index-rebuild': 'commit-first',
  query: 'commit-first',
  rewrite: 'batches',
  update: 'batches',
  delete: 'batches',
  'catalog-only': 'lock-timeout',
};

export function simulateLockAlternative(scenario: LockScenario): LockAlternative {
  const { table, work, waitSeconds = 0 } = scenario;
  const kind = scenario.alternative ?? USUAL_ALTERNATIVE[work.kind];
  const changed = (change: Partial<LockScenario>) =>
    simulateLock({ ...scenario, ...change, repetition: undefined });
  const catalogChange = () => changed({ work: { kind: 'catalog-only' } });
  const inBackground = { mode: 'SHARE UPDATE EXCLUSIVE', waitSeconds: 0 } as const;

  switch (kind) {
    case 'concurrently':
      return { kind, first: changed({ mode: 'SHARE UPDATE EXCLUSIVE' }) };
    case 'not-valid':
    case 'commit-first':
      return { kind, first: catalogChange(), rest: changed(inBackground) };
    case 'lock-timeout':
      return { kind, first: changed({ waitSeconds: Math.min(waitSeconds, LOCK_TIMEOUT_SECONDS) }) };
    case 'batches': {
      if (work.kind === 'rewrite') {
        const backfill = changed({ ...inBackground, work: { ...work, kind: 'update' } });
        return { kind, first: catalogChange(), rest: backfill };
      }
      const batchRows = Math.min(BATCH_ROWS, table.rows);
      const part = (rows: number) =>
        changed({ ...withRows(scenario, rows), mode: 'ROW EXCLUSIVE', waitSeconds: 0 });
      return { kind, first: part(batchRows), rest: part(table.rows - batchRows) };
    }
  }
}
