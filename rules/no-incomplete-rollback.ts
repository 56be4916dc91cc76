import type { Difference } from '../src/catalog';
import { failuresOf, placeOf, rollbackIn } from '../src/lint/rollbacks';
import { defineRule } from '../src/lint/rule';

const MAX_NAMED = 4;

function describe(difference: Difference): string {
  return difference.kind === 'changed'
    ? `${difference.title} is ${difference.after}, and was ${difference.before}`
    : `${difference.title} ${difference.kind === 'left' ? "is there, and wasn't before" : 'is gone'}`;
}

export default defineRule({
  description: 'Disallow down parts that leave another schema than the one before the migration',
  preset: 'strict',
  severity: 'warn',
  migrationsOnly: true,
  messages: { differs: "{{part}} doesn't restore the schema. Afterwards {{differences}}." },
  checkFile(context) {
    const rollback = rollbackIn(context);
    const [first] = rollback?.down.steps ?? [];
    if (!first || !rollback?.differences.length || failuresOf(rollback).length > 0) return;
    const named = rollback.differences.slice(0, MAX_NAMED).map(describe);
    const others = rollback.differences.length - named.length;
    if (others > 0)
      named.push(`and ${others} more ${others > 1 ? 'things differ' : 'thing differs'}`);
    const { at, part } = placeOf(first.origin, context);
    context.report({ at, messageId: 'differs', data: { part, differences: named.join('; ') } });
  },
});
