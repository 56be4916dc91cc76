import { mayHoldRows, tableName, type Index } from '../src/catalog';
import {
  breakingValues,
  checkOf,
  newValues,
  requiredBy,
  sourceOf,
  type Scan,
} from '../src/lint/existing-rows';
import { isEmptied } from '../src/lint/lost-values';
import { listed, subject } from '../src/lint/phrases';
import { defineRule, type MigrationContext } from '../src/lint/rule';
import { counted, formatCount } from '../src/simulator';
import { conjuncts, notNullColumn } from '../src/sql/expression';
import type { Expression } from '../src/sql/operations';
import { quoteLiteral } from '../src/sql/quote';

const CONFIRM = '`preflight` gives the exact count.';

const messages = {
  insert:
    'This INSERT leaves {{columns}} of `{{table}}` null, which NOT NULL refuses, so it fails as soon ' +
    'as its query returns a row. Select a value for {{them}}, or set a default first.',
  newCheck:
    'The check `{{check}}` is false for the new `{{subject}}`, which is {{values}} in every row, so the ' +
    'migration fails if the table has a row. Give it a default that passes, or fill it first.',
  newNulls:
    'The new `{{subject}}` is null in every row, so requiring it fails if the table has a row. Give it ' +
    'a default when you add it, or fill it first.',
  newDuplicates:
    'The new `{{subject}}` is {{values}} in every row, so this unique key fails if the table has two ' +
    'rows. Give each row its own value first.',
  nulls:
    '`{{subject}}` is null in about {{nulls}} of {{rows}} in the snapshot of {{date}}, so requiring it ' +
    `will fail. Fill those rows first, or take a new snapshot if that is done. ${CONFIRM}`,
  duplicates:
    '`{{subject}}` has about {{values}} in {{rows}} in the snapshot of {{date}}, so this unique key ' +
    `will fail. Remove the duplicates first, or take a new snapshot if that is done. ${CONFIRM}`,
};

type Context = MigrationContext<object, keyof typeof messages>;

/** ANALYZE reads this many rows, so the figures of a smaller table are exact. */
const SAMPLE_ROWS = 30_000;
/** How many rows a value must have on average. From a sample, the count of values may be several times too low. */
const REPEATS = { counted: 2, sampled: 10 };

const shown = (values: Map<string, unknown>) =>
  [...new Set(values.values())]
    .map((value) => (typeof value === 'string' ? quoteLiteral(value) : String(value)))
    .join(' and ');

/** The column of a key that has no more values than that column, and no more nulls. */
function columnUnder(key: Expression): string | undefined {
  if (key.kind === 'column') return key.name;
  const [only, other] = 'args' in key ? key.args : [];
  const keeps =
    key.kind === 'cast' || (key.kind === 'call' && /^(lower|upper|b?trim|md5)$/.test(key.name));
  return keeps && only && !other ? columnUnder(only) : undefined;
}

/** The columns of a unique key that covers all rows, or all that have no null in it. */
function uniqueColumns({ unique, keys, predicate }: Index): string[] {
  const columns = keys.flatMap(({ expression }) => columnUnder(expression) ?? []);
  const terms = predicate ? conjuncts(predicate) : [];
  const coversAll = terms.every((term) => columns.includes(notNullColumn(term) ?? ''));
  return unique && coversAll && columns.length === keys.length ? [...new Set(columns)] : [];
}

const indexBuiltBy = (scan: Scan) => ('builds' in scan && scan.builds ? scan.index : undefined);

/** Returns whether it has reported the scan. */
function checkNewColumns(context: Context, scan: Scan): boolean {
  const index = indexBuiltBy(scan);
  const keyColumns = index ? uniqueColumns(index) : [];
  const key = newValues(context, scan, keyColumns);
  const hasNulls = [...key.values()].includes(null);
  const repeats =
    key.size === keyColumns.length && (!hasNulls || (index?.nullsNotDistinct && !index.predicate));
  const required = newValues(context, scan, checkOf(scan) ? [] : requiredBy(scan));
  const found = [
    ['newCheck', breakingValues(context, scan)],
    ['newNulls', new Map([...required].filter(([, value]) => value === null))],
    ['newDuplicates', repeats ? key : undefined],
  ] as const;
  const [messageId, values] = found.find(([, each]) => each?.size) ?? [];
  if (!messageId || !values) return false;
  const about = subject(scan.table, [...values.keys()]);
  const data = { subject: about, values: shown(values), check: checkOf(scan)?.name ?? '' };
  context.report({ at: scan.site, messageId, data });
  return true;
}

function checkSnapshot(context: Context, scan: Scan): void {
  const { catalog, settings, report } = context;
  const { snapshot } = settings;
  // Without `since`, a backfill in an earlier file can't be told from one that ran long ago.
  if (!snapshot || settings.since === undefined) return;
  const measured = (name: string) => {
    const stored = sourceOf(context, scan, name)?.storedAs;
    const table = snapshot.tables.find(
      (each) => stored && tableName(each) === tableName(stored.table),
    );
    const column = table?.columns.find((each) => each.name === stored?.column);
    return table && column ? [{ ...column, rows: table.rows, parts: table.partitions || 1 }] : [];
  };
  // A parent's figures take in the tables that inherit from it, which its keys and some checks don't.
  if (!scan.table.partitionBy && catalog.childrenOf(scan.table).length > 0) return;
  const found = (
    messageId: 'nulls' | 'duplicates',
    columns: string[],
    rows: number,
    figure: object,
  ) =>
    report({
      at: scan.site,
      messageId,
      data: {
        ...figure,
        subject: subject(scan.table, columns),
        rows: `${formatCount(rows)} ${rows === 1 ? 'row' : 'rows'}`,
        date: snapshot.takenAt.slice(0, 10),
      },
    });

  for (const name of requiredBy(scan)) {
    const [{ rows = 0, nullShare = 0 } = {}] = measured(name);
    const nulls = Math.round(rows * nullShare);
    if (nulls > 0) return found('nulls', [name], rows, { nulls: formatCount(nulls) });
  }

  const index = indexBuiltBy(scan);
  const names = index ? uniqueColumns(index) : [];
  const columns = names.flatMap(measured);
  const [first] = columns;
  if (!first || columns.length < names.length) return;
  const countsNulls = index?.nullsNotDistinct && !index.predicate;
  // Each partition may have values of its own, where the snapshot has only the most that one has.
  const values = columns.reduce(
    (product, { distinctValues, nullShare, parts }) =>
      product *
      ((distinctValues ?? (nullShare === 1 ? 0 : Infinity)) * parts +
        Number(countsNulls && nullShare > 0)),
    1,
  );
  const nullShares = countsNulls ? 0 : columns.reduce((sum, each) => sum + each.nullShare, 0);
  const repeats = first.rows > SAMPLE_ROWS ? REPEATS.sampled : REPEATS.counted;
  if (values > 0 && first.rows * (1 - nullShares) >= values * repeats)
    found('duplicates', names, first.rows, { values: counted(values, 'value') });
}

export default defineRule({
  description: "Disallow statements that a table's existing rows will make fail",
  preset: 'recommended',
  severity: 'error',
  migrationsOnly: true,
  messages,
  check(context) {
    const { migration, changes, report } = context;
    for (const { site, table, columns, sources } of changes('insertNulls')) {
      const hasRows = sources.some(
        (source) =>
          mayHoldRows(source, migration) &&
          !isEmptied(migration, { kind: 'emptyTable', site, table: source }),
      );
      if (sources.length > 0 && !hasRows) continue;
      const them = columns.length > 1 ? 'them' : 'it';
      const data = { table: tableName(table), columns: listed(columns), them };
      report({ at: site, messageId: 'insert', data });
    }
    for (const scan of changes('addCheck', 'validate', 'setNotNull', 'addKey', 'createIndex')) {
      if (scan.table.kind !== 'table' || !mayHoldRows(scan.table, migration)) continue;
      // A DO block may test the rows first, or catch the error.
      if (scan.site.step.block) continue;
      if (!checkNewColumns(context, scan)) checkSnapshot(context, scan);
    }
  },
});
