/** Reads the commands that define nothing: settings, transactions, locks and maintenance. */
import type {
  ClusterStmt,
  ExplainStmt,
  LockStmt,
  RefreshMatViewStmt,
  TransactionStmt,
  TruncateStmt,
  VacuumStmt,
  VariableSetStmt,
} from 'libpg-query';
import { LOCK_MODES } from '../simulator';
import { bareConstant } from './expression';
import type { LockTimeout, Operation } from './operations';
import { isOptionOn, nodesOf, readExpression, readRelation, unwrap } from './read-nodes';
import type { StatementText } from './statement-text';

const SECONDS_IN = new Map(
  Object.entries({ us: 1e-6, ms: 0.001, s: 1, min: 60, h: 3600, d: 86_400 }),
);

/** A bare number is in milliseconds, and zero means no timeout. */
export function readLockTimeout(value: unknown, lasts: LockTimeout['lasts']): Operation {
  const [, amount, unit = 'ms'] = /^\s*(\d+(?:\.\d*)?)\s*([a-z]+)?\s*$/.exec(String(value)) ?? [];
  const seconds = amount === undefined ? undefined : Number(amount) * (SECONDS_IN.get(unit) ?? 0);
  return { kind: 'setLockTimeout', enabled: seconds !== 0, seconds, lasts };
}

export function readVacuum({ rels, options, is_vacuumcmd: vacuum }: VacuumStmt): Operation[] {
  const tables = nodesOf(rels, 'VacuumRelation').map(({ relation }) => readRelation(relation));
  const operations: Operation[] = [];
  if (isOptionOn(options, 'full'))
    operations.push({ kind: 'rewrite', command: 'VACUUM FULL', tables });
  if (!vacuum || isOptionOn(options, 'analyze')) operations.push({ kind: 'analyze', tables });
  return operations;
}

export function readSet(set: VariableSetStmt | undefined, permanent: boolean): Operation[] {
  const lasts = permanent ? 'always' : set?.is_local ? 'transaction' : 'session';
  const values = set?.args?.map((arg) => String(bareConstant(readExpression(arg))));
  const name = set?.name?.toLowerCase();
  const all = set?.kind === 'VAR_RESET_ALL';
  const operations: Operation[] = [];
  if (all || name === 'search_path')
    operations.push({ kind: 'setSearchPath', schemas: values, lasts });
  if (all || name === 'lock_timeout') {
    operations.push(readLockTimeout(values?.[0] ?? 0, lasts));
  }
  if (name === 'timezone') {
    // Without a value, it goes back to the server's.
    const utc =
      values && /^((etc\/)?(utc|gmt|uct|universal|zulu)0?|z|[-+]?0+(:00)?)$/i.test(values[0] ?? '');
    operations.push({ kind: 'setTimeZone', utc });
  }
  return operations;
}

export function readTransaction(
  source: StatementText,
  { kind = 'TRANS_STMT_BEGIN', chain }: TransactionStmt,
): Operation[] {
  if (/ROLLBACK|PREPARE/.test(kind)) source.mayChange('everything');
  if (/_(BEGIN|START)$/.test(kind)) return [{ kind: 'begin' }];
  if (!/_(COMMIT|ROLLBACK)$/.test(kind)) return [];
  return chain ? [{ kind: 'commit' }, { kind: 'begin' }] : [{ kind: 'commit' }];
}

export function readLock({ relations, mode = LOCK_MODES.length }: LockStmt): Operation[] {
  // The tree names a mode by its position, from 1.
  const tables = nodesOf(relations, 'RangeVar').map(readRelation);
  return [{ kind: 'lock', tables, mode: LOCK_MODES[mode - 1] ?? 'ACCESS EXCLUSIVE' }];
}

export function readCluster({ relation, indexname: index }: ClusterStmt): Operation[] {
  return [
    {
      kind: 'rewrite',
      command: 'CLUSTER',
      tables: relation ? [readRelation(relation)] : [],
      index,
    },
  ];
}

export function readTruncate({ relations, behavior }: TruncateStmt): Operation[] {
  const all = nodesOf(relations, 'RangeVar');
  const only = all.filter(({ inh }) => !inh).map(readRelation);
  return [
    { kind: 'truncate', tables: all.map(readRelation), only, cascade: behavior === 'DROP_CASCADE' },
  ];
}

export function readRefresh(
  source: StatementText,
  { relation, concurrent = false, skipData }: RefreshMatViewStmt,
): Operation[] {
  const view = readRelation(relation);
  if (concurrent && skipData) source.reject("a concurrent refresh can't be WITH NO DATA");
  const refresh: Operation = { kind: 'refresh', view, withData: !skipData, concurrent };
  return concurrent
    ? [refresh]
    : [{ kind: 'lock', tables: [view], mode: 'ACCESS EXCLUSIVE' }, refresh];
}

export function readExplain(source: StatementText, { options, query }: ExplainStmt): Operation[] {
  const created =
    unwrap(query, 'CreateTableAsStmt')?.into ?? unwrap(query, 'SelectStmt')?.intoClause;
  if (created && isOptionOn(options, 'analyze'))
    source.mayChange('everything', [created.rel?.relname ?? '']);
  return [];
}
