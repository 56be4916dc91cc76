/** What is known of the rows that a pending statement meets: from the deploy so far, and from a snapshot. */
import { baseType, columnNamed, columnsIn, fillsItself, keyColumn, mayHoldRows } from '../catalog';
import type { Catalog, Change, ChangeOf, Check, Column, Site, Table } from '../catalog';
import { notNullConstraintNamed } from '../catalog/not-null';
import type { Migration } from '../history/migration';
import { isSql } from '../runners/file-names';
import { bareConstant, isOperator } from '../sql/expression';
import type { Expression } from '../sql/operations';
import { isHidden } from '../sql/placeholders';
import { truthOf, type Value } from '../verdict';
import { isEmptied } from './lost-values';
import type { MigrationContext } from './rule';

/** A change that makes the server hold every row of a table to something. */
export type Scan = ChangeOf<'addCheck' | 'validate' | 'setNotNull' | 'addKey' | 'createIndex'>;

type Deploy = Pick<MigrationContext<object, never>, 'catalog' | 'migration' | 'files'>;

const IMPORTS_OWN_CODE = /\b(?:from|require\s*\(|import\s*\()\s*['"`](?:\.|[@~#]\/)/;

/** Whether a script of the deploy, from the file `first` on, may write rows unseen, as through the application's models. */
function runsOwnCode({ migration, files }: Deploy, first?: string): boolean {
  for (let each: Migration | undefined = migration; each; each = each.previous) {
    if (!isSql(each.file) && IMPORTS_OWN_CODE.test(files.read(each.file) ?? '')) return true;
    if (each.file === first) break;
  }
  return false;
}

/** The deploy's changes before a site, the latest first. */
function* changesBefore(migration: Migration, site: Site): Generator<Change> {
  for (let each: Migration | undefined = migration; each; each = each.previous)
    yield* each.changes.filter((change) => change.site.order < site.order).reverse();
}

/** Whether the change may write other values into the column, whose name it has then. */
function mayAssign(catalog: Catalog, change: Change, table: Table, name: string): boolean {
  if (change.kind === 'unreadable' || change.kind === 'callRoutine') return true;
  // An INSERT may have ON CONFLICT DO UPDATE.
  if (change.kind === 'query')
    return (
      /^(MERGE|INSERT)$/.test(change.verb) &&
      [...change.tables.values()].some(({ id }) => id === table.id)
    );
  if (change.kind === 'rewrite')
    return (
      change.table?.id === table.id && change.cause.kind === 'type' && change.cause.column === name
    );
  if (change.kind !== 'updateColumns') return false;
  const isPartOf = (outer: Table, inner: Table) =>
    outer.id === inner.id || catalog.family(outer).some(({ id }) => id === inner.id);
  if (change.table.kind === 'view') return true;
  if (!isPartOf(table, change.table) && !isPartOf(change.table, table)) return false;
  return (
    change.columns.includes(name) ||
    columnNamed(table, name)?.generatedFrom !== undefined ||
    catalog
      .attachmentsOf(table, 'trigger')
      .some(
        ({ trigger }) =>
          catalog.function(trigger?.function.name ?? '')?.words.includes(name) ?? true,
      )
  );
}

/** Whether the change may remove some of the table's rows, also through a foreign key's action. */
function mayDelete(change: Change, table: Table): boolean {
  const isNear = ({ id, partitionOf }: Table) =>
    [id, partitionOf].includes(table.id) ||
    table.foreignKeys.some(({ references, acts }) => acts && references === id);
  if (change.kind === 'deleteRows' || change.kind === 'emptyTable') return isNear(change.table);
  return change.kind === 'detachPartition' && change.table.id === table.id;
}

/** Where a column's values come from, unless the deploy may have changed them before the scan. */
export function sourceOf(
  deploy: Deploy,
  { table, site }: Scan,
  column: string,
): { added?: ChangeOf<'addColumn'>; storedAs?: { table: Table; column: string } } | undefined {
  const { catalog, migration } = deploy;
  let [name, earliest, hasLostRows] = [column, table, false];
  for (const change of changesBefore(migration, site)) {
    if (mayAssign(catalog, change, table, name)) return undefined;
    hasLostRows ||= mayDelete(change, table);
    if (!('table' in change) || change.table?.id !== table.id) continue;
    earliest = change.table;
    if (change.kind === 'renameColumn' && change.to === name) name = change.column;
    if (change.kind !== 'addColumn' || change.column.name !== name) continue;
    const { batch, migration: file } = change.site.step;
    return batch !== site.step.batch && runsOwnCode(deploy, file) ? undefined : { added: change };
  }
  return hasLostRows || runsOwnCode(deploy)
    ? undefined
    : { storedAs: { table: earliest, column: name } };
}

/** The one value that a new column has in every row, where it can be compared as it is written. */
function firstValueOf(catalog: Catalog, column: Column): Value | undefined {
  if (!fillsItself(catalog, column)) return null;
  const value = bareConstant(column.default);
  const type = column.type && baseType(catalog, column.type);
  if (column.generation ?? column.collation ?? type?.array) return undefined;
  const isText =
    /^(text|varchar)$/.test(type?.name ?? '') || catalog.type(type?.id)?.kind === 'enum';
  if (typeof value === 'string') return isText && !isHidden(value) ? value : undefined;
  if (typeof value === 'boolean') return type?.name === 'bool' ? value : undefined;
  return Number.isInteger(value) && /^(int[248]|numeric)$/.test(type?.name ?? '')
    ? value
    : undefined;
}

/** The columns among these that the deploy has added to a table with rows, each with the value that all those rows have. */
export function newValues(
  deploy: Deploy,
  scan: Scan,
  columns: readonly string[],
): Map<string, Value> {
  const { catalog, migration } = deploy;
  const values = new Map<string, Value>();
  if (!mayHoldRows(scan.table, migration)) return values;
  for (const name of columns) {
    const file = columnNamed(scan.table, name)?.site?.step.migration;
    if (file !== migration.file && !migration.previous) continue;
    const added = sourceOf(deploy, scan, name)?.added;
    // A required column is reported by no-new-required-column.
    if (!added?.column.site || added.required || !mayHoldRows(added.table, migration)) continue;
    const value = firstValueOf(catalog, added.column);
    if (value !== undefined && !isEmptied(migration, scan)) values.set(name, value);
  }
  return values;
}

/** An operand's value in a row that has these values. Undefined where it can't be told. */
function operandIn(row: ReadonlyMap<string, Value>, operand: Expression): Value | undefined {
  if (operand.kind === 'column') return row.get(operand.name);
  if (operand.kind === 'constant') return operand.type ? undefined : operand.value;
  const valueOf = (each: Expression) => operandIn(row, each);
  if (operand.kind === 'operator')
    return isOperator(operand, '+') ? sumOf(operand.args.map(valueOf)) : truthIn(row, operand);
  const args = operand.args.map(valueOf);
  const [first] = args;
  if (operand.kind === 'cast') {
    const { name, modifiers } = operand.type;
    if (typeof first === 'boolean' && name === 'int4') return Number(first);
    const keeps =
      typeof first === 'string' && /^(text|varchar)$/.test(name) && modifiers.length === 0;
    return first === null || keeps ? first : undefined;
  }
  if (args.includes(undefined)) return undefined;
  const nulls = args.filter((arg) => arg === null).length;
  if (operand.name === 'num_nulls') return nulls;
  if (operand.name === 'num_nonnulls') return args.length - nulls;
  if (operand.name === 'coalesce') return args.find((arg) => arg !== null) ?? null;
  if (typeof first !== 'string' || args.length > 1) return undefined;
  if (/^b?trim$/.test(operand.name)) return first.replace(/^ +| +$/g, '');
  return /^(char_)?length$/.test(operand.name) ? [...first].length : undefined;
}

function sumOf(terms: (Value | undefined)[]): number | undefined {
  return terms.every((term) => typeof term === 'number')
    ? terms.reduce((sum, term) => sum + term, 0)
    : undefined;
}

function truthIn(row: ReadonlyMap<string, Value>, condition: Expression) {
  return truthOf(condition, (operand) => {
    const value = operandIn(row, operand);
    // The server reads a quoted literal as the other side's type, so '1' may equal 1.
    const isAmbiguous =
      operand.kind === 'constant' &&
      typeof value === 'string' &&
      (isHidden(value) ||
        [...row.values()].some((each) => each !== null && typeof each !== 'string'));
    return isAmbiguous ? undefined : value;
  });
}

/** The check that a scan holds the rows to, if it is about one. */
export function checkOf(scan: Scan): Check | undefined {
  if (scan.kind === 'validate') return scan.table.checks.find(({ name }) => name === scan.name);
  return scan.kind === 'addCheck' && scan.check.validated ? scan.check : undefined;
}

/** The new columns whose values make the scan's check false in every row, if there are such. */
export function breakingValues(deploy: Deploy, scan: Scan) {
  const check = checkOf(scan);
  if (!check) return undefined;
  const row = newValues(deploy, scan, columnsIn(check.expression));
  return row.size > 0 && truthIn(row, check.expression) === false ? row : undefined;
}

/** The columns that a scan requires to have no nulls. */
export function requiredBy(scan: Scan): string[] {
  const isNullable = (name: string) => !columnNamed(scan.table, name)?.notNull;
  if (scan.kind === 'setNotNull') return scan.restated ? [] : [scan.column];
  if (scan.kind === 'addKey' && scan.builds && scan.index.constraint === 'primary')
    return scan.index.keys.flatMap((key) => keyColumn(key) ?? []).filter(isNullable);
  const column = scan.kind === 'validate' && notNullConstraintNamed(scan.table, scan.name);
  if (column) return [column.name];
  const expression = checkOf(scan)?.expression;
  const fails = (name: string) =>
    expression && truthIn(new Map([[name, null]]), expression) === false;
  return (expression ? columnsIn(expression) : []).filter(isNullable).filter(fails);
}
