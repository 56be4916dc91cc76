import { blame } from '../src/catalog';
import { subject } from '../src/lint/phrases';
import { defineRule } from '../src/lint/rule';

export default defineRule({
  description: 'Prefer timestamptz to timestamp',
  preset: 'recommended',
  severity: 'warn',
  strictOptions: { allColumns: true },
  suggests: true,
  messages: {
    hypertable:
      "Column `{{subject}}` is a hypertable's time column, and has no time zone. Writers in " +
      'different zones put the same moment in different chunks and buckets, and the hour that ' +
      'daylight saving repeats is ambiguous. Declare it timestamptz, which takes the same 8 bytes.',
    column:
      'Column `{{subject}}` is a timestamp without time zone. The moment that it means depends on ' +
      'the time zone of whoever wrote it. Declare it timestamptz, which takes the same 8 bytes.',
  },
  options: {
    allColumns: {
      type: 'boolean',
      default: false as boolean,
      description: "Report every timestamp column, not only a hypertable's time column.",
    },
  },
  check({ tables, options, report }) {
    for (const table of tables) {
      const [time] = table.dimensions ?? [];
      for (const column of time || options.allColumns ? table.columns : []) {
        const { name, type, typeSite, site } = column;
        const written = typeSite ?? site;
        const isTime = name === time?.column;
        if (type?.name !== 'timestamp' || !written || !(isTime || options.allColumns)) continue;
        report({
          at: isTime ? blame(written, time.site) : written,
          messageId: isTime ? 'hypertable' : 'column',
          standing: { table },
          suggest: [{ kind: 'timestamptz', table, column }],
          data: { subject: subject(table, [name]) },
        });
      }
    }
  },
});
