/** Notices where DROP … IF EXISTS finds nothing only because of the case of a name's letters. */
import type { Attachment } from '../sql/objects';
import { hasIfExists, type Name, type Operation } from '../sql/operations';
import type { Catalog } from './catalog';
import type { ChangeOf } from './changes';
import type { Id, Table } from './model';
import { nounOf } from './records';
import type { Session } from './session';
import { constraintsOf } from './table-facts';

/** The names of one kind that are like the given one, in a table or else in the whole database. */
function spellingsOf(catalog: Catalog, noun: string, name: string, tableId?: Id): string[] {
  const table = catalog.table(tableId);
  const isLike = (other: string) => other.toLowerCase() === name.toLowerCase();
  if (tableId !== undefined) return table ? namesIn(catalog, table, noun).filter(isLike) : [];
  const exists = (other: string) =>
    noun === 'function'
      ? catalog.function(other)
      : catalog
          .schemas()
          .some(
            (schema) =>
              (noun === 'type' && catalog.typeNamed(schema, other)) ||
              kindOf(catalog.owner(schema, other), other) === noun,
          );
  return catalog.spellings(name).filter(exists);
}

function kindOf(owner: Table | undefined, name: string): string | undefined {
  if (!owner?.site) return undefined;
  return owner.name !== name
    ? 'index'
    : owner.kind === 'compositeType'
      ? 'type'
      : nounOf(owner.kind);
}

function namesIn(catalog: Catalog, table: Table, noun: string): string[] {
  const parts =
    noun === 'column'
      ? table.columns
      : noun === 'constraint'
        ? constraintsOf(table)
        : catalog.attachmentsOf(table, noun as Attachment);
  return parts.map(({ name }) => name);
}

function note(
  session: Session,
  noun: string,
  written: string,
  tableName?: Name,
  origin = session.step.origin,
): void {
  const table = tableName && session.findTable(tableName, true)?.id;
  if (tableName && table === undefined) return;
  const names = spellingsOf(session.catalog, noun, written, table);
  const [meant] = names;
  if (meant !== undefined && !names.includes(written))
    session.record({
      kind: 'missedDrop',
      site: session.site(origin),
      noun,
      written,
      meant,
      owner: table,
    });
}

/** Records each name in a drop that misses only by case. Call it before the operation is applied. */
export function noteMissedDrops(session: Session, operation: Operation): void {
  for (const each of operation.kind === 'alterTable' ? operation.alterations : []) {
    const table = 'table' in operation ? operation.table : undefined;
    if (each.kind === 'dropColumn' && each.ifExists)
      note(session, 'column', each.column, table, each.origin);
    if (each.kind === 'dropConstraint' && each.ifExists)
      note(session, 'constraint', each.name, table, each.origin);
  }
  if (!hasIfExists(operation)) return;
  const noteAll = (noun: string, names: Name[]) =>
    names.forEach(({ name }) => note(session, noun, name));
  if (operation.kind === 'dropRelation') noteAll(nounOf(operation.relation), operation.names);
  if (operation.kind === 'dropIndex') noteAll('index', operation.names);
  if (operation.kind === 'dropType') noteAll('type', operation.names);
  if (operation.kind === 'dropRoutine') noteAll('function', [operation.routine.name]);
  if (operation.kind === 'dropObject' && operation.table)
    note(session, operation.object, operation.name.name, operation.table);
}

/** Whether the object that was meant outlasts the history. A table or column that the history makes in both spellings was not meant. */
export function isStillThere(
  catalog: Catalog,
  { noun, written, meant, owner }: ChangeOf<'missedDrop'>,
): boolean {
  const names = spellingsOf(catalog, noun, meant, owner);
  const mayBeBoth = /table|view|column|type/.test(noun) && names.includes(written);
  return names.includes(meant) && !mayBeBoth;
}
