/** Edits to a column's definition. */
import { columnsIn, expressionsOf, type Table } from '../../catalog';
import type { Replacements } from '../../source/replacements';
import { withoutCasts } from '../../sql/expression';
import type { EditOf } from './edit';
import type { Place } from './place';

const SQL_GENERATOR = /((\w+|"\w+")\.)?\b(gen_random_uuid|uuid_generate_v4|uuidv4)\(\)/i;

export function uuidv7(place: Place, { column }: EditOf<'uuidv7'>): Replacements {
  const site = column.defaultSite ?? column.site;
  const value = column.default && withoutCasts(column.default);
  // A default that takes a part of the UUID counts on that part being random.
  if (!site || value?.kind !== 'call' || value.args.length > 0) return undefined;
  const { origin, step } = site;
  const written = place.written(origin, step);
  const inBuilder = place.migration.runner.scripts?.edits?.uuidv7;
  return (
    place.replace(origin, written, SQL_GENERATOR, 'uuidv7()') ??
    (inBuilder && place.replace(origin, written, ...inBuilder))
  );
}

/** Such expressions must be immutable, which most are for a timestamp and few for a timestamptz. */
function isComputedFrom({ indexes, columns }: Table, name: string): boolean {
  return [
    ...indexes.flatMap(expressionsOf),
    ...columns.flatMap(({ generatedFrom }) => generatedFrom ?? []),
  ].some((expression) => expression.kind !== 'column' && columnsIn(expression).includes(name));
}

/** Row security says nothing of a column's type. */
function isUnaltered(then: Table | undefined, now: Table): boolean {
  return Object.entries(now).every(
    ([key, value]) => key === 'rowSecurity' || then?.[key as keyof Table] === value,
  );
}

export function timestamptz(place: Place, { table, column }: EditOf<'timestamptz'>): Replacements {
  const { site, typeSite, name } = column;
  // A later migration, or a table that must match this one, may count on the type.
  const isTied = table.partitionBy ?? table.inherits?.length;
  if (!site || typeSite || !isUnaltered(place.tableHere(table, site), table)) return undefined;
  if (isTied || isComputedFrom(table, name)) return undefined;
  const { origin, step } = site;
  const inBuilder = place.migration.runner.scripts?.edits?.timestamptz;
  if (step.batch.generated)
    return inBuilder && place.replace(origin, place.written(origin, step), ...inBuilder);
  // The type follows the column's name, which may itself be "timestamp".
  const type =
    /^((?:add\s+(?:column\s+)?(?:if\s+not\s+exists\s+)?)?(?:"[^"]*"|\S+)\s+)timestamp\b(\s*\(\d\))?(\s+without\s+time\s+zone)?/i;
  return place.replace(origin, place.sqlAt(origin, step), type, '$1timestamptz$2');
}
