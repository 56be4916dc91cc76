import { defineRule } from '../src/lint/rule';

export default defineRule({
  description: "Report what can't be read, and so can't be checked",
  preset: 'recommended',
  severity: 'warn',
  messages: {
    unreadable:
      "Can't read this: {{reason}}. It isn't checked, and no rule will say that a table which it " +
      'may change lacks something.',
  },
  check({ changes, report }) {
    for (const { site, reason } of changes('unreadable')) {
      report({ at: site, messageId: 'unreadable', data: { reason } });
    }
  },
});
