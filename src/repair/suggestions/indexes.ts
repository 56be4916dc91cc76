/** Edits to the indexes that a migration defines. */
import { keyNames, mayHoldRows, type Index, type Table } from '../../catalog';
import { chooseIndexName } from '../../catalog/names';
import { isWritable } from '../../runners/quoting';
import { insert, type Replacements } from '../../source/replacements';
import { tokensOf } from '../../sql/lexer';
import { quoteIdentifier } from '../../sql/quote';
import { editIndexCall } from './builder-calls';
import type { EditOf } from './edit';
import { mayBeNamedLater } from './named-later';
import { type Place } from './place';
import { addStatement } from './statements';
import { addBuild } from './timeouts';
import { goesWithNeighbours } from './transactions';

export function analyze(place: Place, { table, after }: EditOf<'analyze'>): Replacements {
  const here = place.tableHere(table, after);
  return here && addStatement(place, `ANALYZE ${place.nameOf(here)}`, 'after', after.step);
}

export function addIndex(place: Place, { table, key }: EditOf<'addIndex'>): Replacements {
  const { migration, analysis } = place;
  const { step } = key.site;
  const here = key.uncoveredAt ? undefined : place.tableHere(table, key.site);
  const columns = here?.foreignKeys.find(({ id }) => id === key.id)?.columns;
  if (!here || !columns) return undefined;
  // An index on the first of several columns would become redundant.
  if (table.indexes.some((index) => keyNames(index).every((name, at) => name === key.columns[at])))
    return undefined;
  const isBusy = mayHoldRows(here, migration);
  const canWait =
    !migration.transactions.has(step) &&
    !migration.mayBeWrapped &&
    !goesWithNeighbours(place, step) &&
    !here.partitionBy &&
    !here.dimensions;
  if (isBusy && !canWait) return undefined;
  if (mayBeNamedLater(place, chooseIndexName(analysis.catalog, here, columns))) return undefined;
  const target = `${place.nameOf(here)} (${columns.map(quoteIdentifier).join(', ')})`;
  const sql = `CREATE INDEX ${isBusy ? 'CONCURRENTLY ' : ''}ON ${target}`;
  return (isBusy ? addBuild : addStatement)(place, sql, 'after', step);
}

/** The CREATE INDEX statement, where this migration has it in writing. */
function statementOf(place: Place, { site }: Index): string | undefined {
  const sql = place.sqlAt(site.origin, site.step);
  return /^create\s+(unique\s+)?index\b/i.test(sql ?? '') ? sql : undefined;
}

/** The index as this migration leaves it. */
function indexHere(place: Place, table: Table, { id, site }: Index): Index | undefined {
  return place.tableHere(table, site)?.indexes.find((index) => index.id === id);
}

export function removeIndex(
  place: Place,
  { table, index, cover }: EditOf<'removeIndex'>,
): Replacements {
  const { text } = place;
  const { origin, step, order } = index.site;
  // Until the other one is there, a foreign key or an ON CONFLICT may rest on this one.
  if (index.unique && cover.site.order > order) return undefined;
  if (indexHere(place, table, index)?.name !== index.name) return undefined;
  // A builder may drop an index without naming it.
  if (/drop\s*index/i.test(text) || mayBeNamedLater(place, index.name, origin)) return undefined;
  if (!place.isSqlFile)
    return editIndexCall(place, index, (edits, call) => edits.removeIndex?.(call));
  if (step.block || !statementOf(place, index)) return undefined;
  const mark = place.migration.runner.sql?.separator ?? '';
  const rest = new RegExp(String.raw`^\s*;?[ \t]*(${mark})?\r?\n?`).exec(text.slice(origin.end));
  return [{ start: origin.start, end: origin.end + (rest?.[0].length ?? 0), text: '' }];
}

/** CLUSTER takes only a full B-tree, and ALTER INDEX may attach it or set an option of its method. */
function mayNeedItsForm(place: Place, { name, site }: Index): boolean {
  return mayBeNamedLater(place, name, site.origin, /\bcluster\b|\balter\s+index\b/);
}

export function makePartial(
  place: Place,
  { table, index, keep }: EditOf<'makePartial'>,
): Replacements {
  const here = indexHere(place, table, index);
  if (!here || mayNeedItsForm(place, here)) return undefined;
  const column = quoteIdentifier(keyNames(here)[0] ?? '');
  const predicate = { true: column, false: `NOT ${column}`, notNull: `${column} IS NOT NULL` }[
    keep
  ];
  if (!statementOf(place, index))
    return editIndexCall(place, index, (edits, call) => edits.makePartial?.(call, predicate));
  // A script's string that holds a quoted name as it stands needs no escapes for another.
  const fits = isWritable(predicate) && (place.isSqlFile || /^[\w" ]*$/.test(predicate));
  return fits ? [insert(index.site.origin.end, ` WHERE ${predicate}`)] : undefined;
}

export function changeMethod(
  place: Place,
  { index, method }: EditOf<'changeMethod'>,
): Replacements {
  const sql = statementOf(place, index) ?? '';
  // These belong to the method that is there.
  const isTuned =
    /\bwith\s*\(/i.test(sql) ||
    index.keys.some(
      (key) => key.operatorClass ?? (method === 'brin' && (key.descending || key.nullsFirst)),
    );
  const tokens = [...tokensOf(sql)];
  const open = tokens.findIndex(({ start }) => sql[start] === '(');
  const [using, old, bracket] = tokens.slice(open - 2, open + 1);
  if (isTuned || !using || !old || !bracket || mayNeedItsForm(place, index)) return undefined;
  const at = index.site.origin.start;
  return sql.slice(using.start, using.end).toLowerCase() === 'using'
    ? [{ start: at + old.start, end: at + old.end, text: method }]
    : [{ start: at + old.end, end: at + bracket.start, text: ` USING ${method} ` }];
}
