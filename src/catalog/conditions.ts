/** Answers a migration's questions about what exists. Undefined means that the history can't tell. */
import type { Condition, Name } from '../sql/operations';
import { isPlaceholder } from '../sql/placeholders';
import { isPartlyUnread } from './doubts';
import { Knowledge } from './knowledge';
import { DEFAULT_SCHEMA, type Table } from './model';
import { clipName } from './names';
import type { Session } from './session';
import { columnNamed, constraintsOf } from './table-facts';

export function hasTable(session: Session, name: Name): boolean | undefined {
  const table = session.findTable({ ...name, name: clipName(name.name) });
  if (table) return true;
  return session.catalog.facts.hasOlderSchema && !session.wasRemoved(name) ? undefined : false;
}

export function hasColumn(session: Session, name: Name, column: string): boolean | undefined {
  const table = session.findTable({ ...name, name: clipName(name.name) });
  if (!table) return hasTable(session, name);
  if (columnNamed(table, clipName(column))) return true;
  return table.moreColumns || isPartlyUnread(session.catalog, table) ? undefined : false;
}

/** What each name column of the system catalogs and views stands for. */
const FIELDS = new Map(
  Object.entries({
    schema: ['schemaname', 'nspname', 'table_schema', 'constraint_schema'],
    table: ['tablename', 'table_name', 'attrelid', 'conrelid'],
    relation: ['relname'],
    index: ['indexname'],
    column: ['column_name', 'attname'],
    constraint: ['constraint_name', 'conname'],
  }).flatMap(([field, columns]) => columns.map((column) => [column, field])),
);

/** Names that the server has and the catalog doesn't, or has in another form. */
const UNLISTED = /^pg_|_(seq|not_null)\d*$|migrat|.{63}/;

type Row = Partial<Record<string, string>>;

const constraintRows = (table: Table): Row[] =>
  constraintsOf(table).map(({ name }) => ({ constraint: name }));

const columnRows = ({ columns }: Table): Row[] => columns.map(({ name }) => ({ column: name }));

/** The rows that each view has for one table, less its schema and name. */
const VIEWS = new Map<string, (table: Table) => Row[]>([
  ['pg_tables', () => [{}]],
  ['information_schema.tables', () => [{}]],
  ['pg_class', (table) => [table, ...table.indexes].map(({ name }) => ({ relation: name }))],
  ['pg_indexes', ({ indexes }) => indexes.map(({ name }) => ({ index: name }))],
  ['pg_attribute', columnRows],
  ['information_schema.columns', columnRows],
  ['pg_constraint', constraintRows],
  ['information_schema.table_constraints', constraintRows],
  ['information_schema.constraint_column_usage', constraintRows],
]);

/** An answer `isSure` if nothing that is in doubt can change it. */
interface Answer {
  value: boolean;
  isSure: boolean;
}

function exists(
  { catalog }: Session,
  condition: Condition & { kind: 'exists' },
): Answer | undefined {
  const knows = new Knowledge(catalog);
  const rowsOf = VIEWS.get(condition.view);
  if (!rowsOf) return undefined;
  let { exact } = condition;
  const wanted = Object.entries(condition.where).flatMap(([column, values]) => {
    const field = FIELDS.get(column);
    exact &&= field !== undefined;
    // A regclass literal may hold quotes and a schema.
    const bare = (value: string) => value.replace(/^.*\./, '').replaceAll('"', '');
    return field ? [{ field, values: column.endsWith('relid') ? values.map(bare) : values }] : [];
  });
  const allows = (row: Row) =>
    wanted.every(({ field, values }) => {
      const value = row[field];
      if (value === undefined || values.includes(value)) return true;
      return field === 'schema' && [value, ...values].some(isPlaceholder);
    });
  const tables = catalog
    .tables()
    .filter(
      ({ schema, name, kind }) =>
        allows({ schema, table: name }) &&
        (kind !== 'compositeType' || /^pg_(class|attribute)$/.test(condition.view)),
    );
  const isSure =
    !catalog.facts.hasOlderSchema &&
    knows.seesAll('keys', 'views', 'sequences') &&
    tables.every(
      (table) => table.kind !== 'table' || (knows.allColumns(table) && knows.allKeys(table)),
    ) &&
    // The runner's search path may have put the tables in any schema.
    wanted.every(({ field, values }) =>
      values.every((value) =>
        field === 'schema' ? value === DEFAULT_SCHEMA : knows.name(value) && !UNLISTED.test(value),
      ),
    );

  const rows = tables.flatMap(rowsOf).filter(allows);
  const [row] = rows;
  if (row) {
    const answered = wanted.every(({ field }) => field in row || /schema|table/.test(field));
    return exact && answered && wanted.some(({ field }) => field !== 'schema')
      ? { value: true, isSure }
      : undefined;
  }
  const unsure =
    tables.length === 0
      ? catalog.facts.hasOlderSchema
      : tables.some((table) => !table.site || isPartlyUnread(catalog, table));
  return unsure || wanted.length === 0 ? undefined : { value: false, isSure };
}

export function decide(session: Session, condition: Condition): Answer | undefined {
  if (condition.kind === 'unknown') return undefined;
  if (condition.kind === 'known') return { value: condition.value, isSure: false };
  if (condition.kind === 'exists') return exists(session, condition);
  const answers = condition.terms.map((term) => decide(session, term));
  if (condition.kind === 'not') return answers[0] && { ...answers[0], value: !answers[0].value };
  const decisive = condition.kind === 'or';
  const deciding = answers.filter((answer) => answer?.value === decisive);
  if (deciding.length > 0)
    return { value: decisive, isSure: deciding.some((answer) => answer?.isSure) };
  return answers.includes(undefined)
    ? undefined
    : { value: !decisive, isSure: answers.every((answer) => answer?.isSure) };
}
