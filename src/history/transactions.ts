import type { Step } from '../catalog/model';
import { OTHER_CONNECTION, RUNNERS_TRANSACTION } from '../runners/script/transaction-ids';
import type { Migration, Transaction } from './migration';

/**
 * Finds the transaction that each statement runs in, and the one that is still open at the end.
 * `runners` is the one that the runner has open when it comes to the migration.
 */
export function transactionsOf(
  { steps, changes, wrapped }: Pick<Migration, 'steps' | 'changes' | 'wrapped'>,
  runners: Transaction | undefined,
): { transactions: Map<Step, Transaction>; open: Transaction | undefined } {
  const controls = new Map(
    changes.flatMap(({ kind, site }) =>
      kind === 'begin' || kind === 'commit' ? [[site.step, kind]] : [],
    ),
  );
  const transactions = new Map<Step, Transaction>();
  const implicit = new Map<unknown, Transaction>();
  const sharedBy = (owner: unknown, cause: Transaction['cause']) => {
    const transaction = implicit.get(owner) ?? { cause };
    implicit.set(owner, transaction);
    return transaction;
  };
  let open = wrapped ? runners : undefined;
  const lastControl = [...controls.keys()].at(-1);
  for (const step of steps) {
    const { batch, block } = step;
    const control = controls.get(step);
    if (control === 'begin') {
      // A migration that has ended the runner's transaction may open another for the runner to end.
      open ??= { cause: wrapped && step === lastControl ? 'runner' : 'begin' };
    }
    let transaction = open;
    if (batch.transactionId === RUNNERS_TRANSACTION) transaction ??= runners;
    else if (batch.transactionId === OTHER_CONNECTION) transaction = undefined;
    else if (batch.transactionId !== undefined)
      transaction ??= sharedBy(batch.transactionId, 'callback');
    if (batch.statements > 1) transaction ??= sharedBy(batch, 'batch');
    if (block) transaction ??= sharedBy(block, 'block');
    if (transaction) transactions.set(step, transaction);
    // COMMIT ends the runner's transaction too, which is how some migrations get out of it.
    // Inside a DO block it can only end the block's own.
    if (control === 'commit' && block) implicit.delete(block);
    else if (control === 'commit') {
      open = undefined;
      implicit.delete(batch);
    }
  }
  return { transactions, open };
}
