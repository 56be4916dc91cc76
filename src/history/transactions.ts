import type { Change } from '../catalog/changes';
import type { Step } from '../catalog/model';
import type { Transaction } from './migration';

/** Finds the transaction that each statement runs in. `wrapped` says that the runner opened one. */
export function transactionsOf(
  steps: readonly Step[],
  changes: readonly Change[],
  wrapped: boolean,
): Map<Step, Transaction> {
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
  let open: Transaction | undefined = wrapped ? { cause: 'runner' } : undefined;
  for (const step of steps) {
    const { batch, block } = step;
    const control = controls.get(step);
    if (control === 'begin') open ??= { cause: 'begin' };
    let transaction = open;
    if (batch.transactionId !== undefined)
      transaction ??= sharedBy(batch.transactionId, 'callback');
    if (batch.statements > 1) transaction ??= sharedBy(batch, 'batch');
    if (block) transaction ??= sharedBy(block, 'block');
    if (transaction) transactions.set(step, transaction);
    // COMMIT ends the runner's transaction too, which is how some migrations get out of it.
    if (control === 'commit') {
      open = undefined;
      implicit.delete(batch);
    }
  }
  return transactions;
}
