/** Notices where DROP … IF EXISTS finds nothing only because of the case of a name's letters. */
import type { Name, Statement } from '../sql/operations';
import type { Catalog } from './catalog';
import type { ChangeOf } from './changes';
import type { Id, Table } from './model';
import type { Session } from './session';

/** The names of one kind that are like the given one, in a table or else in the whole database. */
function spellingsOf(catalog: Catalog, noun: string, name: string, tableId?: Id): string[] {
  const table = catalog.table(tableId);
  const isLike = (other: string) => other.toLowerCase() === name.toLowerCase();
  if (tableId !== undefined) return table ? partsOf(table, noun).filter(isLike) : [];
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
  return owner.name === name
    ? owner.kind
        .replace('View', ' view')
        .replace('Table', ' table')
        .replace('compositeType', 'type')
    : 'index';
}

function partsOf({ columns, indexes, foreignKeys, checks, attachments = [] }: Table, noun: string) {
  if (noun === 'column') return columns.map(({ name }) => name);
  if (noun === 'constraint')
    return [...indexes.filter((index) => index.constraint), ...foreignKeys, ...checks].map(
      ({ name }) => name,
    );
  return attachments.flatMap((each) =>
    each.startsWith(`${noun} `) ? each.slice(noun.length + 1) : [],
  );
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

/** Call it before the statement is applied. */
export function noteMissedDrops(session: Session, { operations, demands = [] }: Statement): void {
  for (const each of demands) {
    if (each.kind === 'dropType' && each.ifExists) note(session, 'type', each.name.name);
    if (each.kind === 'dropRoutine' && each.ifExists)
      note(session, 'function', each.routine.name.name);
    if (each.kind === 'drop' && each.ifExists && each.table)
      note(session, each.object, each.name.name, each.table);
  }
  for (const operation of operations) {
    if (
      (operation.kind === 'dropIndex' || operation.kind === 'dropRelation') &&
      operation.ifExists
    ) {
      const noun =
        'relation' in operation
          ? operation.relation.replace('View', ' view').replace('Table', ' table')
          : 'index';
      for (const { name } of operation.names) note(session, noun, name);
    }
    if (operation.kind !== 'alterTable') continue;
    for (const each of operation.alterations) {
      if (each.kind === 'dropColumn' && each.ifExists)
        note(session, 'column', each.column, operation.table, each.origin);
      if (each.kind === 'dropConstraint' && each.ifExists)
        note(session, 'constraint', each.name, operation.table, each.origin);
    }
  }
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
