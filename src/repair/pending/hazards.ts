/** What makes it unsafe to spread a migration's statements over several transactions. */
import type { Migration } from '../../history/migration';
import { operationsOf } from './order';
import { curesIn, sentIn, type Plan } from './plan';
import { textOf, wordsIn, type Sent } from '../../history/clauses';

const SESSION_STATE =
  /^(?:set\s(?![\sa-z]*(?:lock_timeout|statement_timeout|client_min_messages))|lock\s|select\s+(?:pg_catalog\.)?set_config\b)|\bdisable\s+(?:trigger|row\s+level)/i;

function temporaryTables(sent: Sent): string[] {
  return operationsOf(sent).flatMap((operation) => {
    if (operation.kind === 'createFromQuery' && operation.temporary) return operation.table.name;
    const isTemporary = operation.kind === 'createTable' && operation.persistence === 'temporary';
    return isTemporary ? operation.table.name : [];
  });
}

/** The tables that some statements put a new, empty one in place of. */
function replacedTables(statements: readonly Sent[]): string[] {
  const operations = statements.flatMap(operationsOf);
  const renamed = operations.flatMap((each) =>
    each.kind === 'renameRelation' ? each.name.name : [],
  );
  return operations.flatMap((each) =>
    each.kind === 'createTable' && renamed.includes(each.table.name) ? each.table.name : [],
  );
}

/** A clause that says why the plan can't be carried out, if it can't. */
export function hazardIn({ parts }: Plan, migration: Migration): string | undefined {
  const [first, ...later] = parts;
  const leaving = [...later.flatMap(sentIn), ...parts.flatMap(curesIn).map(({ from }) => from)];
  const steps = new Set(leaving.flatMap(({ commands }) => commands.map(({ step }) => step)));
  const firstToLeave = migration.steps.findIndex((step) => steps.has(step));
  const isUnread = migration.changes.some(
    ({ kind, site }) => kind === 'unreadable' && migration.steps.indexOf(site.step) > firstToLeave,
  );
  if (!first || later.length === 0) return undefined;
  if (isUnread) return "a later part of it can't be read, and may need what would be moved";

  for (const [at, part] of parts.entries()) {
    const own = sentIn(part);
    const moved = parts.slice(at + 1).flatMap(sentIn);
    if (moved.length === 0) break;
    const state = own.find((sent) => SESSION_STATE.test(textOf(sent)));
    if (state)
      return `statements that have to move count on \`${textOf(state).replace(/\s+/g, ' ').slice(0, 60)}\` in the same transaction`;
    const words = wordsIn(moved.map((sent) => textOf(sent)).join(' '));
    const temporary = own.flatMap(temporaryTables).find((name) => words.has(name));
    if (temporary) return `statements that have to move use the temporary table \`${temporary}\``;
    const replaced = replacedTables(own).find((name) => words.has(name));
    if (replaced) return `running code would find the new \`${replaced}\` empty until it is filled`;
  }
  return undefined;
}
