/**
 * The runner may set a search path that the history doesn't show. So a name that is only in a schema
 * off the path is a mistake only if the migration set that path, or nothing suggests another.
 */
import type { Name } from '../../sql/operations';
import { isHidden } from '../../sql/placeholders';
import { DEFAULT_SCHEMA, TEMPORARY_SCHEMA } from '../catalog';
import type { Table } from '../model';
import type { Hearing } from './hearing';
import { keyOf } from './ledger';
import { isOurs } from './lookups';

/** With fewer tables of its own in the default schema, a history may be meant to run in another. */
const UNPLACED_TABLES = 2;

const isPlaced = ({ ledger }: Hearing, { id, schema }: Table) =>
  schema === TEMPORARY_SCHEMA || ledger.births.get(id)?.placed;

/** A schema that a runner works in is there before the history, which can't plainly create it. */
function seemsOffPath(hearing: Hearing, schema: string): boolean {
  const { ledger, knows, catalog } = hearing;
  const definition = ledger.definitions.get(keyOf('schema', undefined, schema));
  if (
    !definition ||
    !ledger.members.has(definition.id) ||
    !knows.definition(definition) ||
    ledger.strangers.has(keyOf('path', schema))
  )
    return false;
  return (
    schema !== DEFAULT_SCHEMA &&
    catalog.tables().filter((table) => isPlaced(hearing, table) === false).length >= UNPLACED_TABLES
  );
}

/** For a statement that only works if the runner's path has the schema. */
export function noteOnPath({ ledger, session }: Hearing, schema: string): void {
  const key = keyOf('path', schema);
  const { site = session.site(), recurs } = ledger.strangers.get(key) ?? { recurs: true };
  ledger.strangers.set(key, {
    kind: 'path',
    site,
    recurs: recurs === true || site.step.migration !== session.migration,
  });
}

/** Doubts a name that may mean another relation than `found`. With a `noun`, the statement needs one. */
export function vetSearchPath(
  hearing: Hearing,
  name: Name,
  found: Table | undefined,
  noun?: string,
): void {
  const { session, catalog, knows, ledger } = hearing;
  const all = catalog.schemas().flatMap((schema) => catalog.owner(schema, name.name) ?? []);
  const [first] = all;
  if (!first) return;
  if (session.findTable(name) ?? session.findIndex(name)) {
    // One that was created under the runner's path went to that path's first schema.
    const isFirst =
      found &&
      (found.schema === TEMPORARY_SCHEMA ||
        (isPlaced(hearing, found) === false && hearing.hasRunnersPath));
    if (all.length > 1 && !hearing.isPlaced(name) && !isFirst) knows.doubtName(name.name);
    return;
  }
  const isKnown =
    all.every((each) => knows.table(each)) &&
    knows.name(name.name) &&
    knows.seesAll('keys', 'views', 'sequences');
  const isSettled =
    hearing.isPlaced(name) &&
    !isHidden(name.schema ?? '') &&
    all.every((each) => isPlaced(hearing, each));
  // The schema that the runner's path would have to hold.
  const schema = name.schema ?? first.schema;
  const isUnlikely =
    !isSettled &&
    (hearing.isPlaced(name) || hearing.hasRunnersPath) &&
    all.length === 1 &&
    seemsOffPath(hearing, schema);
  if (noun === undefined) return isSettled || isUnlikely ? undefined : knows.doubtName(name.name);
  const stranger = isUnlikely ? keyOf('path', schema) : undefined;
  if (stranger) ledger.strangers.set(stranger, { kind: 'path', site: session.site() });
  else if (!isSettled) noteOnPath(hearing, schema);
  if (isKnown && (isUnlikely || (isSettled && isOurs(hearing, name.schema)))) {
    const where = name.schema === undefined ? 'along the search path' : `in \`${name.schema}\``;
    hearing.refuse(
      `there is no ${noun} \`${name.name}\` ${where}`,
      `It is in \`${first.schema}\`.`,
      { needsEmptyStart: true, stranger, isUnlikely },
    );
  }
  if (!found) knows.doubtName(name.name);
}
