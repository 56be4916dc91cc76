/** `audit`: gathers what is still wrong with each history's schema, and reports it or writes the mend. */
import { auditAsHtml, auditAsJson, auditAsText } from '../../explain';
import { CONFIG_HELP, LINT_FLAGS } from '../configuration';
import { oneOf, parseFlags, UsageError } from '../flags';
import { asLines, type Outcome } from '../outcome';
import { SETTINGS_HELP } from '../settings-help';
import { writePage } from '../write-page';
import { gather } from './gather';
import { reportOf } from './report';
import { writeMigrations } from './write';

const USAGE = `Usage: pg-migrations-lint audit [paths…] [flags]

Reports what is wrong with the schema as it stands now, whatever \`since\` says, costliest first.
Exits with 0 whatever it finds, and 2 on misuse.

  --format text|json                     how to print the report (default: text)
  --html file                            write it as one self-contained page
  --write                                write the migration that indexes the foreign keys
    --dry-run                            print the files instead
    --top N                              only the first N findings of the report that it can mend
    --table name                         only this table's; may be repeated
    --index-queries                      also build the indexes that a snapshot's real queries lack
    --drop-redundant                     also drop indexes that others make unnecessary
    --drop-unused                        also drop indexes that the snapshot shows unscanned
    --replace-boolean                    also replace boolean indexes with partial ones
    --rare table.column=true|false       the value that such an index keeps; may be repeated
${CONFIG_HELP}${SETTINGS_HELP}`;

const WRITE_FLAGS = {
  top: { type: 'string' },
  table: { type: 'string', multiple: true },
  'index-queries': { type: 'boolean' },
  'drop-redundant': { type: 'boolean' },
  'drop-unused': { type: 'boolean' },
  'replace-boolean': { type: 'boolean' },
  rare: { type: 'string', multiple: true },
} as const;

const FLAGS = {
  format: { type: 'string' },
  html: { type: 'string' },
  write: { type: 'boolean' },
  'dry-run': { type: 'boolean' },
  ...WRITE_FLAGS,
  ...LINT_FLAGS,
  help: { type: 'boolean' },
} as const;

export async function runAudit(args: string[]): Promise<Outcome> {
  const { values, positionals } = parseFlags(args, FLAGS);
  if (values.help) return { stdout: USAGE };
  const format = oneOf('format', values.format ?? 'text', ['text', 'json']);
  const writes = values.write ?? values['dry-run'];
  const stray = (writes ? ['format', 'html'] : Object.keys(WRITE_FLAGS)).find(
    (name) => name in values,
  );
  if (stray)
    throw new UsageError(`--${stray} ${writes ? "doesn't go" : 'goes only'} with --write.`);

  const { histories, notes } = await gather(positionals, values);
  const stderr = asLines(notes);
  if (writes) return { stdout: asLines(writeMigrations(histories, values)), stderr };
  const report = reportOf(histories);
  const saved = values.html === undefined ? undefined : writePage(values.html, auditAsHtml(report));
  if (format === 'json') return { stdout: auditAsJson(report), stderr: stderr + (saved ?? '') };
  return { stdout: saved ?? auditAsText(report), stderr };
}
