import { refusalsIn } from '../src/lint/refusals';
import { defineRule } from '../src/lint/rule';

export default defineRule({
  description: 'Disallow statements that the server will refuse',
  preset: 'recommended',
  severity: 'error',
  migrationsOnly: true,
  reportsRefusals: true,
  messages: {
    refused: 'This statement will fail: {{problem}}.{{remedy}}',
    tooNew: 'This statement will fail on PostgreSQL {{version}}: {{problem}}.{{remedy}}',
    keyRedefined:
      '`{{call}}` drops NOT NULL before it changes a column, and that will fail: {{problem}}. ' +
      'Use {{instead}}.',
    redefinitionGarbled:
      "`{{call}}` puts this column's whole definition where only a type can stand, and that will " +
      'fail: {{problem}}. Change its constraint or type in plain SQL.',
  },
  check({ migration, catalog, settings, report }) {
    const reported = new Set<number>();
    for (const { site, refusal } of refusalsIn(migration, catalog, settings).values()) {
      const { problem, remedy, acceptedFrom, aboutIndex, keepsNotNull } = refusal;
      const { redefinition } = site.step;
      // One builder call may send several statements that fail for one reason.
      if (aboutIndex || (site.step.batch.generated && reported.has(site.origin.start))) continue;
      reported.add(site.origin.start);
      if (redefinition && keepsNotNull) {
        const { call, sparing } = redefinition;
        const instead = sparing ? `\`${sparing}\`` : 'plain SQL';
        report({ at: site, messageId: 'keyRedefined', data: { call, problem, instead } });
      } else if (redefinition && problem.startsWith('syntax error')) {
        const data = { call: redefinition.call, problem };
        report({ at: site, messageId: 'redefinitionGarbled', data });
      } else {
        report({
          at: site,
          messageId: acceptedFrom ? 'tooNew' : 'refused',
          data: {
            problem,
            remedy: remedy ? ` ${remedy}` : '',
            version: settings.knownVersion ?? '',
          },
        });
      }
    }
  },
});
