/** Finds what a statement names, and refuses the statement where that is sure to be missing. */
import { FOREIGN_TYPES } from '../catalog/built-ins/other-types';
import { keyOf } from '../catalog/journal';
import type { Column, Table, UnknownKind } from '../catalog/model';
import { didYouMean, nearest } from '../catalog/nearest';
import { named, nounOf } from '../catalog/records';
import { isAmbiguous, offPath, type OffPath } from '../catalog/search-path';
import type { Relation } from '../catalog/session';
import { absenceOf, isOwnSchema, searchForType } from '../catalog/unknown-names';
import { SYSTEM_COLUMNS } from '../sql/column-types';
import type { Name, RelationKind } from '../sql/operations';
import { withArticle, type Judge } from './judge';
import { checkSerialSequence } from './serial-sequences';

/** Refuses a name that the catalog lacks, unless it may exist all the same. */
export function refuseMissing(
  judge: Judge,
  kind: UnknownKind,
  name: Name,
  noun: string = kind,
): void {
  const absence = absenceOf(judge.session, kind, name);
  if (!absence) return;
  const problem = `there is no ${noun} \`${name.name}\``;
  const unknownName = keyOf(kind, name.name);
  const advice = 'No migration creates it. If something else does, say so in a disable comment.';
  if (absence.removal) judge.refuse(problem, judge.describeRemoval(absence.removal));
  else if (kind === 'call') judge.refuseOn({ unknownName, isUnlikely: true }, problem);
  else judge.refuse(problem, didYouMean(name.name, absence.near) ?? advice, { unknownName });
}

function checkOffPath(
  judge: Judge,
  name: Name,
  noun: string,
  { others, schema, onPath }: OffPath,
): void {
  const { knows, catalog } = judge;
  const isUnlikely = onPath === 'unlikely';
  const isKnown =
    others.every((each) => knows.table(each)) &&
    knows.name(name.name) &&
    knows.seesAll('keys', 'views', 'sequences');
  if (!isKnown || !(isUnlikely || (onPath === 'impossible' && isOwnSchema(catalog, name.schema))))
    return;
  const where = name.schema === undefined ? 'along the search path' : `in \`${name.schema}\``;
  judge.refuse(
    `there is no ${noun} \`${name.name}\` ${where}`,
    `It is in \`${others[0]?.schema ?? ''}\`.`,
    {
      needsEmptyStart: true,
      ...(isUnlikely && { isUnlikely, unknownName: keyOf('path', schema) }),
    },
  );
}

/** The relation that is sure to be meant by the name. A missing one is refused unless it is `optional`. */
export function findRelation(
  judge: Judge,
  name: Name,
  { optional = false, noun = 'table' } = {},
): Relation | undefined {
  const { session } = judge;
  if (isAmbiguous(session, name)) return undefined;
  const found = session.findRelation(name, !optional);
  if (optional) return found;
  const elsewhere = offPath(session, name);
  if (elsewhere) checkOffPath(judge, name, noun, elsewhere);
  else if (!found) refuseMissing(judge, noun === 'index' ? 'index' : 'table', name, noun);
  return found;
}

export function findTable(judge: Judge, name: Name, optional = false): Table | undefined {
  const found = findRelation(judge, name, { optional });
  return found?.index ? undefined : found?.table;
}

export function refuseColumn(judge: Judge, tables: readonly Table[], name: string): void {
  const former = tables
    .map(({ formerColumns }) => formerColumns?.findLast((each) => each.name === name))
    .find(Boolean);
  const near = nearest(
    name,
    tables.flatMap(({ columns }) => columns.map((each) => each.name)),
  );
  const meant = judge.guard === 'uncertain' ? name : (former?.to ?? near ?? name);
  const [table] = tables;
  judge.refuse(
    table && tables.length === 1
      ? `${named(table)} has no column \`${name}\``
      : `no table in the query has a column \`${name}\``,
    former
      ? judge.describeRemoval({ site: former.site, renamedTo: former.to })
      : didYouMean(name, near),
    {
      racesFor: judge.guard === 'unordered' ? name : undefined,
      suspects: tables.flatMap((each) => [name, meant].map((column) => ({ table: each, column }))),
    },
  );
}

/** The column, if it is sure to be there. One that is sure not to be is refused. */
export function findColumn(judge: Judge, table: Table, name: string): Column | undefined {
  const isMissing = !SYSTEM_COLUMNS.has(name) && judge.knows.lacksColumn(table, name);
  if (isMissing) refuseColumn(judge, [table], name);
  return judge.knows.column(table, name);
}

export function requireType(judge: Judge, type: Name): void {
  const { session, knows } = judge;
  if (searchForType(session, type) !== 'missing') return;
  const instead = type.schema === undefined ? FOREIGN_TYPES.get(type.name) : undefined;
  if (instead && knows.name(type.name) && knows.seesAll('everything'))
    judge.refuse(`there is no type \`${type.name}\``, `Use ${instead}.`, { needsEmptyStart: true });
  else refuseMissing(judge, 'type', type);
}

/** The runner may create schemas, so only one that was dropped is sure to be missing. */
export function requireSchema(judge: Judge, name: string | undefined): void {
  const { catalog, knows } = judge;
  const removal = name === undefined ? name : catalog.removal('schema', name);
  if (
    name === undefined ||
    !removal ||
    !knows.name(name, removal.site) ||
    !knows.nothingMadeSince(removal.site, [])
  )
    return;
  judge.refuse(`there is no schema \`${name}\``, judge.describeRemoval(removal), {
    suspects: [{ name: name }],
  });
}

/** What a statement needs of a relation that it names. */
interface RelationNeeds {
  expects?: (RelationKind | 'index')[];
  columns?: string[];
  ifExists?: boolean;
}

export function requireKind(
  judge: Judge,
  { table, index }: Relation,
  expects: (RelationKind | 'index')[],
): void {
  const kind = index ? 'index' : table.kind;
  if (expects.includes(kind) || !(index ? judge.knows.key(table, index) : judge.knows.table(table)))
    return;
  judge.refuse(
    `\`${(index ?? table).name}\` is ${withArticle(nounOf(kind))}, not ${withArticle(nounOf(expects[0] ?? ''))}`,
  );
}

export function checkRelation(
  judge: Judge,
  name: Name,
  { expects, columns = [], ifExists = false }: RelationNeeds,
): Relation | undefined {
  const found = findRelation(judge, name, {
    optional: ifExists,
    noun: nounOf(expects?.[0] ?? 'table'),
  });
  if (!found && !ifExists && name.name.endsWith('_seq')) checkSerialSequence(judge, name);
  if (found && expects) requireKind(judge, found, expects);
  if (found && !found.index) for (const column of columns) findColumn(judge, found.table, column);
  return found;
}
