/** Puts the migrations that ship together into the transactions that their runner really opens. */
import type { Step } from '../catalog/model';
import type { Session } from '../catalog/session';
import type { Migration, Transaction } from './migration';
import { transactionsOf } from './transactions';

/** A migration apart from its deploy. */
export type Alone = Omit<Migration, 'transactions' | 'previous' | 'transactionOf'>;

/** Takes the migrations of one deploy, in order. */
export function deploy(pending: readonly Alone[]): Migration[] {
  const isSplit = pending.some(({ runner, wrapped }) => runner.optOutSplitsDeploy && !wrapped);
  const all = new Map<Step, Transaction>();
  const transactionOf = (step: Step) => all.get(step);
  const migrations: Migration[] = [];
  let left: Transaction | undefined;
  for (const alone of pending) {
    const previous = migrations.at(-1);
    const goesOn =
      !isSplit &&
      alone.runner.transaction === 'deploy' &&
      previous?.runner === alone.runner &&
      previous.wrapped;
    const { transactions, open } = transactionsOf(alone, goesOn ? left : { cause: 'runner' });
    left = open;
    for (const [step, transaction] of transactions) all.set(step, transaction);
    migrations.push({ ...alone, transactions, previous, transactionOf });
  }
  return migrations;
}

/** What a runner that keeps one transaction open brings from one pending file into the next. */
export function carryOver(from: Session, to: Session): void {
  to.newEnumValues.push(...from.newEnumValues);
  for (const [table, event] of from.pendingEvents) to.pendingEvents.set(table, event);
  to.checksAtOnce = from.checksAtOnce;
  to.searchPath = from.searchPath;
  to.localSearchPath = from.localSearchPath;
  to.utc = from.utc;
}
