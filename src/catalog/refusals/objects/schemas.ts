/** What a schema holds. */
import type { Name } from '../../../sql/operations';
import type { Id } from '../../model';
import { describeDefinition, refuseDrop } from '../dependants';
import { named, type Hearing } from '../hearing';
import { keyOf, type Definition } from '../ledger';
import { doubtStored, dropUsers } from './cascade';
import { removeDefinition } from './definitions';
import { describeRoutine } from './routine-lookups';
import { removeRoutine } from './routines';

/** An object that was created without a schema may be in another one, where the runner sets a path. */
export function vetSchemaDrop(hearing: Hearing, { name }: Name): void {
  const { catalog, knows, ledger } = hearing;
  const isIn = ({ id, schema, placed }: { id: Id; schema?: string; placed?: boolean }) =>
    schema === name && (placed ?? ledger.births.get(id)?.placed);
  const table = catalog.tables().find((each) => isIn(each) && knows.table(each));
  const type = catalog.types().find((each) => isIn(each) && knows.type(each));
  const routine = ledger.routines().find((each) => isIn(each) && knows.routine(each));
  const other = ledger.definitions.values().find((each) => isIn(each) && knows.definition(each));
  const inside =
    (table && named(table)) ??
    (type && `the type \`${type.name}\``) ??
    (routine && describeRoutine(routine)) ??
    (other && describeDefinition(hearing, other));
  refuseDrop(hearing, `the schema \`${name}\``, inside);
}

function doubtPublishers({ ledger, knows }: Hearing, schema: string): void {
  for (const [publication, { schemas }] of ledger.publications.entries())
    if (schemas.includes(schema)) knows.doubtName(publication, ['attachments']);
}

/** For DROP SCHEMA … CASCADE, before the catalog drops its tables and types. */
export function emptySchema(hearing: Hearing, name: string, schema: Definition | undefined): void {
  const { catalog, knows, ledger, session } = hearing;
  const routines = ledger.routines();
  const types = catalog.types().filter((each) => each.schema === name);
  // What was created since without a schema is in this one, if the runner's search path starts with it.
  const mayBeIn = ({ id, placed }: { id: Id; placed?: boolean }) =>
    id > (schema?.id ?? 0) && (placed ?? ledger.births.get(id)?.placed) === false;
  const isFollowed =
    schema &&
    ledger.members.has(schema.id) &&
    knows.definition(schema) &&
    knows.seesAll() &&
    catalog.facts.extensions.length === 0;
  // A history that writes the schema's name out doesn't count on the path for it.
  const isSpeltOut =
    !ledger.strangers.has(keyOf('path', name)) &&
    catalog.tables().some((each) => each.schema === name);
  const isVague =
    !isSpeltOut &&
    [
      ...catalog.tables(),
      ...catalog.types(),
      ...routines,
      ...ledger.definitions.values().filter((each) => each.schema),
    ].some(mayBeIn);
  if (!isFollowed || isVague) knows.doubtSurvival('everything');
  else if (types.length > 0 || routines.some((each) => each.schema === name)) {
    knows.doubtSurvival('views', 'attachments');
    const gone = new Set([
      ...types.map((each) => each.name),
      ...routines.flatMap((each) => (each.schema === name ? each.name.name : [])),
    ]);
    doubtStored(hearing, (part) =>
      gone.has(part.kind === 'cast' ? part.type.name : part.kind === 'call' ? part.name : ''),
    );
  }
  for (const table of catalog.tables().filter((each) => each.schema === name)) {
    ledger.removals.set(keyOf('table', undefined, table.name), { site: session.site() });
    if (table.kind === 'sequence')
      doubtStored(hearing, (part) => part.kind === 'call' && part.name === 'nextval');
    if (!ledger.births.get(table.id)?.placed) knows.doubtName(table.name);
    dropUsers(hearing, table);
  }
  for (const each of routines.filter(({ schema: own }) => own === name)) {
    removeRoutine(hearing, each);
    if (!each.placed) knows.doubtName(each.name.name, ['functions']);
  }
  for (const [key, each] of ledger.definitions.entries()) {
    if (each.schema !== name) continue;
    removeDefinition(hearing, key);
    if (each.object !== 'statistics object') knows.doubtSurvival('everything');
  }
  doubtPublishers(hearing, name);
}

/** The ledger has its routines and objects under the old name. */
export function renameSchemaInLedger(hearing: Hearing, name: string): void {
  const { ledger, knows } = hearing;
  knows.obscure({ aspects: ['functions'] });
  for (const each of ledger.definitions.values())
    if (each.schema === name) knows.doubtName(each.name, ['attachments']);
  doubtPublishers(hearing, name);
}
