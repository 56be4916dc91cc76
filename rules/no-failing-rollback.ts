import { failuresOf, placeOf, rollbackIn } from '../src/lint/rollbacks';
import { defineRule } from '../src/lint/rule';

export default defineRule({
  description: 'Disallow down parts that the server will refuse',
  preset: 'recommended',
  severity: 'warn',
  migrationsOnly: true,
  messages: { refused: '{{part}} will fail{{where}}: {{problem}}.{{remedy}}' },
  checkFile(context) {
    if (context.migrations.every(({ migration }) => context.hasSoundRollback(migration))) return;
    const rollback = rollbackIn(context);
    for (const { origin, problem, remedy } of rollback ? failuresOf(rollback) : []) {
      const { at, part, line } = placeOf(origin, context);
      const where = line ? ` at line ${line}` : ' here';
      const data = { part, where, problem, remedy: remedy ? ` ${remedy}` : '' };
      context.report({ at, messageId: 'refused', data });
    }
  },
});
