/** Creates, renames and drops schemas, with what they hold. */
import { altering, creating } from '../sql/objects';
import type { OperationOf } from '../sql/operations';
import type { Catalog } from './catalog';
import { doubtStored, dropTable, noteGone, removeWithDependants } from './drop';
import { keyOf } from './journal';
import type { CatalogRecord } from './model';
import { alterObject, dropObject } from './objects';
import { isObject, isRoutine, isTable } from './records';
import type { Session } from './session';

export function recordsIn(catalog: Catalog, schema?: string): CatalogRecord[] {
  const all = [
    ...catalog.tables(),
    ...catalog.types(),
    ...catalog.routines(),
    ...catalog.objects(),
  ];
  return all.filter((each) => each.schema !== undefined && each.schema === (schema ?? each.schema));
}

export function schemaCreation({ name, ifNotExists }: OperationOf<'createSchema'>) {
  return creating('schema', name, {
    onClash: ifNotExists ? 'skip' : 'fail',
    members: [],
  });
}

function doubtPublications({ catalog, doubts }: Session, schema: string): void {
  for (const { name, publication } of catalog.objects('publication'))
    if (publication?.schemas.includes(schema)) doubts.addName(name, ['attachments']);
}

/** What CASCADE may take beyond the records that the catalog has in the schema. */
function doubtContents(session: Session, name: string, contents: CatalogRecord[]): void {
  const { catalog, knows, doubts } = session;
  const schema = catalog.object('schema', name);
  const isFollowed =
    schema?.members &&
    knows.object(schema) &&
    knows.seesAll() &&
    catalog.objects('extension').length === 0;
  // A history that writes the schema's name out doesn't count on the path for it.
  const isSpeltOut = !catalog.unknownNames.has(keyOf('path', name)) && contents.some(isTable);
  // What was created since without a schema is in this one, if the runner's search path starts with it.
  const mayBeIn = ({ id, schemaIsKnown }: CatalogRecord) =>
    id > (schema?.id ?? 0) && schemaIsKnown === false;
  const holdsRareObject = contents.some(
    (each) => isObject(each) && each.kind !== 'statistics object',
  );
  if (!isFollowed || holdsRareObject || (!isSpeltOut && recordsIn(catalog).some(mayBeIn)))
    doubts.addDropped('everything');
  for (const record of contents) {
    if (record.kind === 'sequence') doubtStored(session, 'call', 'nextval');
    if (isTable(record) || isObject(record)) continue;
    doubts.addDropped('views', 'attachments');
    doubtStored(session, isRoutine(record) ? 'call' : 'cast', record.name);
  }
  doubtPublications(session, name);
}

export function dropSchemas(
  session: Session,
  { names, ifExists, cascade }: OperationOf<'dropSchema'>,
): void {
  const { catalog, doubts } = session;
  for (const name of names) {
    const contents = recordsIn(catalog, name);
    if (cascade) doubtContents(session, name, contents);
    for (const { id } of contents) {
      const record = catalog.record(id);
      if (!record) continue;
      if (isTable(record)) dropTable(session, record, false);
      else removeWithDependants(session, record);
      noteGone(session, record);
    }
    // Under the runner's search path, these may have gone to another schema.
    for (const record of contents) if (!record.schemaIsKnown) doubts.addName(record.name);
    dropObject(session, {
      kind: 'dropObject',
      object: 'schema',
      name: { name },
      ifExists,
      cascade,
    });
  }
}

export function renameSchema(session: Session, { name, to }: OperationOf<'renameSchema'>): void {
  const { catalog } = session;
  alterObject(session, altering('schema', name, { renameTo: to }));
  for (const record of recordsIn(catalog, name)) {
    if (!isTable(record)) catalog.put({ ...record, schema: to });
    else {
      session.record({
        kind: 'renameTable',
        site: session.site(),
        table: record,
        to: `${to}.${record.name}`,
      });
      session.save({ ...record, schema: to });
    }
  }
  // The bodies of functions may still have the old name.
  session.doubts.addEffects({ groups: ['functions'] });
  doubtPublications(session, name);
}
