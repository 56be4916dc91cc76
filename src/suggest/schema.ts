/** Edits to what a migration defines. */
import { keyNames, mayHoldRows, quotedName, type Index, type Site, type Table } from '../catalog';
import { tokensOf } from '../sql/lexer';
import { quoteIdentifier } from '../sql/quote';
import type { EditOf } from './edit';
import { insert, type Place, type Replacements } from './place';
import { addStatement } from './statements';
import { jsString, UpFunction } from './up-function';

/** The table under the names that hold throughout the migration, unless it renames something. */
function tableHere({ migration }: Place, { id }: Table, site: Site): Table | undefined {
  const renames = migration.changes.some(
    ({ kind }) => kind === 'renameTable' || kind === 'renameColumn',
  );
  return renames || site.step.migration !== migration.file ? undefined : migration.tables.get(id);
}

export function analyze(place: Place, { table, after }: EditOf<'analyze'>): Replacements {
  const here = tableHere(place, table, after);
  return here && addStatement(place, `ANALYZE ${quotedName(here)}`, 'after', after.step);
}

export function addIndex(place: Place, { table, key }: EditOf<'addIndex'>): Replacements {
  const { migration } = place;
  const { step } = key.site;
  const here = key.uncoveredAt ? undefined : tableHere(place, table, key.site);
  const columns = here?.foreignKeys.find(({ id }) => id === key.id)?.columns;
  if (!here || !columns) return undefined;
  // An index on the first of several columns would become redundant.
  if (table.indexes.some((index) => keyNames(index).every((name, at) => name === key.columns[at])))
    return undefined;
  const isBusy = mayHoldRows(here, migration.file);
  const canWait =
    !migration.transactions.has(step) &&
    !migration.sentAtOnce &&
    !here.partitionBy &&
    !here.dimensions;
  if (isBusy && !canWait) return undefined;
  const sql = `CREATE INDEX ${isBusy ? 'CONCURRENTLY ' : ''}ON ${quotedName(here)} (${columns.map(quoteIdentifier).join(', ')})`;
  return addStatement(place, sql, 'after', step);
}

/** The CREATE INDEX statement, where this migration has it in writing. */
function statementOf(place: Place, { site, constraint, implied }: Index): string | undefined {
  return constraint || implied ? undefined : place.sqlAt(site.origin, site.step);
}

/** The `.index(…)` that ends the Knex chain which made it, and whether it hangs on a column. */
function indexCall(place: Place, { site }: Index) {
  const up = site.step.batch.generated ? UpFunction.around(place, site.origin) : undefined;
  const call = up?.path.at(-1);
  const uses = place.migration.changes.filter(
    (change) => change.kind === 'createIndex' && change.site.origin.start === site.origin.start,
  );
  if (
    !up ||
    call?.type !== 'CallExpression' ||
    call.callee.type !== 'MemberExpression' ||
    uses.length > 1
  )
    return undefined;
  const { object, property } = call.callee;
  if (property.type !== 'Identifier' || property.name !== 'index') return undefined;
  return { up, call, object, onColumn: object.type === 'CallExpression' };
}

export function removeIndex(place: Place, { table, index }: EditOf<'removeIndex'>): Replacements {
  const { text } = place;
  const { origin, step } = index.site;
  const isSame = tableHere(place, table, index.site)?.indexes.some(
    ({ id, name }) => id === index.id && name === index.name,
  );
  // Its name anywhere else, or a `down` that drops it, would be left pointing at nothing.
  if (!isSame || text.split(index.name).length > 2 || /drop\s*index/i.test(text)) return undefined;
  if (place.isSqlFile) {
    const rest = /^\s*;?[ \t]*\r?\n?/.exec(text.slice(origin.end))?.[0] ?? '';
    return step.block || !statementOf(place, index)
      ? undefined
      : [{ start: origin.start, end: origin.end + rest.length, text: '' }];
  }
  const found = indexCall(place, index);
  if (found?.onColumn) return [{ start: found.object.end, end: found.call.end, text: '' }];
  const [block, statement] = found?.up.path.slice(-3) ?? [];
  if (block?.type !== 'BlockStatement' || statement?.type !== 'ExpressionStatement')
    return undefined;
  return [{ start: text.slice(0, statement.start).trimEnd().length, end: statement.end, text: '' }];
}

export function makePartial(
  place: Place,
  { table, index, keep }: EditOf<'makePartial'>,
): Replacements {
  const written = tableHere(place, table, index.site)?.indexes.find(({ id }) => id === index.id);
  if (!written) return undefined;
  const column = quoteIdentifier(keyNames(written)[0] ?? '');
  const predicate = { true: column, false: `NOT ${column}`, notNull: `${column} IS NOT NULL` }[
    keep
  ];
  if (statementOf(place, index) && place.takes(predicate))
    return [insert(index.site.origin.end, ` WHERE ${predicate}`)];

  const found = indexCall(place, index);
  const literal = jsString(predicate);
  if (!found || !literal) return undefined;
  const { up, call, onColumn } = found;
  const missing = (onColumn ? 1 : 2) - call.arguments.length;
  if (missing < 0) return undefined;
  const added = [
    ...Array<string>(missing).fill('undefined'),
    `{ predicate: ${up.handle}.whereRaw(${literal}) }`,
  ].join(', ');
  const last = call.arguments.at(-1);
  return [last ? insert(last.end, `, ${added}`) : insert(call.end - 1, added)];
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
  if (isTuned || !using || !old || !bracket) return undefined;
  const at = index.site.origin.start;
  return sql.slice(using.start, using.end).toLowerCase() === 'using'
    ? [{ start: at + old.start, end: at + old.end, text: method }]
    : [{ start: at + old.end, end: at + bracket.start, text: ` USING ${method} ` }];
}

const SQL_GENERATOR = /((\w+|"\w+")\.)?\b(gen_random_uuid|uuid_generate_v4|uuidv4)\(\)/i;

export function uuidv7(place: Place, { column }: EditOf<'uuidv7'>): Replacements {
  const site = column.defaultSite ?? column.site;
  if (!site) return undefined;
  const { origin, step } = site;
  const written = place.written(origin, step);
  return (
    place.replace(origin, written, SQL_GENERATOR, 'uuidv7()') ??
    place.replace(origin, written, /\.fn\.uuid\(\)/, ".raw('uuidv7()')")
  );
}

export function timestamptz(
  place: Place,
  { column: { site, typeSite } }: EditOf<'timestamptz'>,
): Replacements {
  if (!site || typeSite) return undefined;
  const { origin, step } = site;
  if (step.batch.generated)
    return place.replace(origin, place.written(origin, step), /\b(useTz:\s*)false\b/, '$1true');
  // The type follows the column's name, which may itself be "timestamp".
  const type =
    /^((?:add\s+(?:column\s+)?(?:if\s+not\s+exists\s+)?)?(?:"[^"]*"|\S+)\s+)timestamp\b(\s*\(\d\))?(\s+without\s+time\s+zone)?/i;
  return place.replace(origin, place.sqlAt(origin, step), type, '$1timestamptz$2');
}
