/**
 * The runner may set a search path that the history doesn't show. So a name that is only in a schema
 * off the path is a mistake only if the migration set that path, or nothing suggests another.
 */
import type { Name, OperationOf } from '../sql/operations';
import { isHidden } from '../sql/placeholders';
import type { Catalog } from './catalog';
import { keyOf } from './journal';
import { DEFAULT_SCHEMA, TEMPORARY_SCHEMA, type Table } from './model';
import type { Session } from './session';

/** With fewer tables of its own in the default schema, a history may be meant to run in another. */
const UNQUALIFIED_TABLES = 2;

const schemaIsKnown = (table: Table) => table.schema === TEMPORARY_SCHEMA || table.schemaIsKnown;

const ownersOf = (catalog: Catalog, { name }: Name) =>
  catalog.schemas().flatMap((schema) => catalog.owner(schema, name) ?? []);

/** A schema that a runner works in is there before the history, which can't plainly create it. */
function seemsOffPath({ catalog, knows }: Session, name: string): boolean {
  const schema = catalog.object('schema', name);
  if (!schema?.members || !knows.object(schema) || catalog.unknownNames.has(keyOf('path', name)))
    return false;
  return (
    name !== DEFAULT_SCHEMA &&
    catalog.tables().filter((table) => schemaIsKnown(table) === false).length >= UNQUALIFIED_TABLES
  );
}

/** Whether the name is found along the search path, but may mean a relation in another schema. */
export function isAmbiguous(session: Session, name: Name): boolean {
  if (session.knowsSchemaOf(name) || ownersOf(session.catalog, name).length < 2) return false;
  const table = session.findRelation(name)?.table;
  // One that was created under the runner's path went to that path's first schema.
  const isFirst =
    table?.schema === TEMPORARY_SCHEMA ||
    (table?.schemaIsKnown === false && session.hasRunnersPath);
  return table !== undefined && !isFirst;
}

export interface OffPath {
  /** The relations of that name, in other schemas. */
  others: Table[];
  /** The schema that the runner's path would have to hold. */
  schema: string;
  /** Whether that path may hold it. */
  onPath: 'impossible' | 'unlikely' | 'possible';
}

/** Describes a relation's name that isn't found along the search path, but is in use in another schema. */
export function offPath(session: Session, name: Name): OffPath | undefined {
  const others = session.findRelation(name) ? [] : ownersOf(session.catalog, name);
  const schema = others[0] && (name.schema ?? others[0].schema);
  if (schema === undefined) return undefined;
  const isKnown = session.knowsSchemaOf(name);
  if (isKnown && !isHidden(name.schema ?? '') && others.every(schemaIsKnown))
    return { others, schema, onPath: 'impossible' };
  const isUnlikely =
    (isKnown || session.hasRunnersPath) && others.length === 1 && seemsOffPath(session, schema);
  return { others, schema, onPath: isUnlikely ? 'unlikely' : 'possible' };
}

/** Notes that a statement only works if the runner's path has the schema. `isSlip` says that the path more likely lacks it. */
export function noteOnPath(session: Session, schema: string, isSlip = false): void {
  const { unknownNames } = session.catalog;
  const key = keyOf('path', schema);
  const { site = session.site(), recurs = !isSlip } = unknownNames.get(key) ?? {};
  unknownNames.set(key, {
    kind: 'path',
    site,
    recurs: recurs || site.step.migration !== session.migration,
  });
}

export function setSearchPath(
  session: Session,
  { schemas, lasts }: OperationOf<'setSearchPath'>,
): void {
  const { catalog } = session;
  const searchPath = schemas ?? catalog.facts.searchPath;
  // ALTER DATABASE reaches only later connections, and one deploy may run several migrations on one.
  if (lasts === 'always') catalog.learn({ searchPath });
  else if (lasts === 'session') session.searchPath = searchPath;
  if (lasts !== 'always')
    session.localSearchPath = lasts === 'transaction' ? searchPath : undefined;
  // Dumps empty the path, which leads no name anywhere new.
  if (schemas?.some((schema) => !/^(public|pg_catalog|\$user|)$/.test(schema)))
    catalog.learn({ pathSetIn: session.migration });
}
