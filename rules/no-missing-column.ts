import path from 'node:path';
import { hasRespelling } from '../src/filters/known-table';
import { missingColumns } from '../src/filters/missing-columns';
import { migrationName, subject } from '../src/lint/phrases';
import { queriesIn } from '../src/lint/queries';
import { defineRule } from '../src/lint/rule';
import { locate } from '../src/source/sql-text';

const FAILS = 'so this query fails once that has run';

export default defineRule({
  description: 'Disallow queries that name a column which was dropped or renamed',
  preset: 'strict',
  severity: 'error',
  judgesQueries: true,
  messages: {
    dropped: `\`{{subject}}\` was dropped by {{migration}}, ${FAILS}. Take the column out of the query.`,
    renamed: `\`{{subject}}\` was renamed by {{migration}}, ${FAILS}. Use its new name, \`{{to}}\`.`,
    renamedAndDropped: `\`{{subject}}\` was renamed by {{migration}}, ${FAILS}. As \`{{former}}\` it was then dropped by {{dropper}}, so take it out of the query.`,
  },
  checkFile(context) {
    const { file, migrations, catalog, settings, report } = context;
    // A migration's queries meet the schema of their own time, which no-failing-statement checks.
    if (!migrations[0]?.migration.isApplication) return;
    // So do those of a test or a helper of migrations, wherever it lies.
    if (/migrat/i.test(path.relative(settings.cwd, file))) return;
    for (const sql of queriesIn(context)) {
      for (const { table, lost, last, start, end } of missingColumns(sql.text, catalog)) {
        // The file itself changes the table, perhaps after this query.
        if (lost.site.step.migration === file) continue;
        const mayBeMapped = sql.generated && settings.snakeCase === undefined;
        if (mayBeMapped && hasRespelling(table, lost.name)) continue;
        report({
          at: { origin: locate(sql, start, end) },
          messageId: !lost.to ? 'dropped' : last.to ? 'renamed' : 'renamedAndDropped',
          data: {
            subject: subject(table, [lost.name]),
            migration: migrationName(lost.site.step),
            to: last.to ?? '',
            former: last.name,
            dropper: migrationName(last.site.step),
          },
        });
      }
    }
  },
});
