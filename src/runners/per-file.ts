import type { Runner } from './runner';

const variants = new Map<Runner, Runner>();

/** The runner as it behaves when it is set up to commit after each file. */
export function perFile(runner: Runner): Runner {
  if (runner.transaction !== 'deploy') return runner;
  const variant = variants.get(runner) ?? { ...runner, transaction: 'file' };
  variants.set(runner, variant);
  return variant;
}
