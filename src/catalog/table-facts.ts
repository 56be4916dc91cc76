/** Questions about one table. */
import { allowedValues, conjuncts, withoutCasts } from '../sql/expression';
import type { Expression, IndexElement } from '../sql/operations';
import { quoteIdentifier } from '../sql/quote';
import type { Catalog } from './catalog';
import { isPartlyUnread } from './doubts';
import {
  DEFAULT_SCHEMA,
  TEMPORARY_SCHEMA,
  type Column,
  type ForeignKey,
  type Site,
  type Table,
} from './model';
import { baseType, isBuiltIn } from './type-facts';

/** A table's name for a message, with its schema in front unless that is public. */
export function tableName({ schema, name }: Pick<Table, 'schema' | 'name'>): string {
  return schema === DEFAULT_SCHEMA ? name : `${schema}.${name}`;
}

/** A table's name as SQL, with its schema in front unless that is public. */
export function quotedName({ schema, name }: Pick<Table, 'schema' | 'name'>): string {
  return (schema === DEFAULT_SCHEMA ? [name] : [schema, name]).map(quoteIdentifier).join('.');
}

/** Up to here, going through the columns is quicker than making a map of them. */
const FEW_COLUMNS = 64;
let lastWide: { columns: readonly Column[]; byName: Map<string | undefined, Column> } | undefined;

export function columnNamed({ columns }: Table, name: string | undefined): Column | undefined {
  if (columns.length <= FEW_COLUMNS) return columns.find((column) => column.name === name);
  if (lastWide?.columns !== columns) {
    lastWide = { columns, byName: new Map(columns.map((column) => [column.name, column])) };
  }
  return lastWide.byName.get(name);
}

/** Tells which migrations are known to go out together. */
interface Deploy {
  shipsWith(file: string): boolean;
}

/** Whether the table was there before the deploy, so that running code may use it. */
export function existedBefore(table: Table, deploy: Deploy): boolean {
  const stored = table.kind === 'table' || table.kind === 'materializedView';
  return stored && !(table.site && deploy.shipsWith(table.site.step.migration));
}

export function mayHoldRows(table: Table, deploy: Deploy): boolean {
  return (
    existedBefore(table, deploy) || (table.filled === true && table.schema !== TEMPORARY_SCHEMA)
  );
}

export function isPublished(catalog: Catalog, table: Table): boolean {
  return (
    catalog.facts.publishesAllTables ||
    catalog.usersOf(table).some(({ kind }) => kind === 'publication')
  );
}

/** A table's keys, foreign keys and checks. */
export function constraintsOf({ indexes, foreignKeys, checks }: Table) {
  return [...indexes.filter(({ constraint }) => constraint), ...foreignKeys, ...checks];
}

/** The conditions that hold for every row, each a term of some validated check. */
export function provenConditions({ checks }: Table): Expression[] {
  return checks.flatMap(({ validated, expression }) => (validated ? conjuncts(expression) : []));
}

/** Whether the history has seen every index that could serve the foreign key. */
export function knowsIndexesFor(catalog: Catalog, table: Table, { columns }: ForeignKey): boolean {
  if (
    isPartlyUnread(catalog, table) ||
    columns.every((name) => catalog.facts.maybeIndexed.includes(name))
  )
    return false;
  // An older table can have no older index on a column that the history added.
  return table.site !== undefined || columns.every((name) => columnNamed(table, name)?.site);
}

/** How many values the column's type or checks allow, where they set a limit. */
export function allowedValueCount(
  catalog: Catalog,
  table: Table,
  name: string,
): number | undefined {
  const column = columnNamed(table, name);
  const type = column?.type && baseType(catalog, column.type);
  if (type?.array) return undefined;
  const definition = catalog.type(type?.id);
  const counts = table.checks
    .flatMap(({ expression }) => conjuncts(expression).map(allowedValues))
    .flatMap((allowed) => (allowed?.column === name ? new Set(allowed.values).size : []));
  if (definition?.kind === 'enum') counts.push(definition.values.length);
  if (isBuiltIn(type, 'bool')) counts.push(2);
  return counts.length > 0 ? Math.max(1, Math.min(...counts)) : undefined;
}

/** The most rows that its keys allow: a unique key on a boolean, say, leaves room for two. */
export function rowLimit(catalog: Catalog, table: Table): number {
  const valuesOf = ({ expression }: IndexElement) => {
    if (withoutCasts(expression).kind === 'constant') return 1;
    const name = expression.kind === 'column' ? expression.name : '';
    return (
      (columnNamed(table, name)?.notNull && allowedValueCount(catalog, table, name)) || Infinity
    );
  };
  const limits = table.indexes
    .filter(({ unique, predicate }) => unique && !predicate)
    .map(({ keys }) => keys.reduce((product, key) => product * valuesOf(key), 1));
  return Math.min(...limits);
}

/**
 * Where to report a mistake that took several statements to make: at the `main` one, unless another
 * came in a later migration and so is what made it a mistake.
 */
export function blame(main: Site, ...others: (Site | undefined)[]): Site {
  const last = others.reduce<Site>(
    (latest, site) => (site && site.order > latest.order ? site : latest),
    main,
  );
  return last.step.migration === main.step.migration ? main : last;
}
