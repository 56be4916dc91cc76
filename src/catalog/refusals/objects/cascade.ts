/** What goes along with a dropped table, column, type, routine, object or schema. */
import { walk } from '../../../sql/expression';
import type { Expression } from '../../../sql/operations';
import { removeTable } from '../../drop';
import { expressionsOf } from '../../index-facts';
import type { Id, Table } from '../../model';
import type { Hearing } from '../hearing';
import { keyOf, type Definition, type Use } from '../ledger';
import { removeDefinition } from './definitions';
import { removeRoutine } from './routines';

function remove(hearing: Hearing, key: string, definition: Definition): void {
  const { ledger, catalog, session, knows } = hearing;
  const { object, name, owner } = definition;
  const isSure = knows.definition(definition) && hearing.takesEffect;
  const view = object === 'view' ? catalog.table(owner) : undefined;
  // A publication only loses the table.
  if (object !== 'publication') removeDefinition(hearing, key);
  if (view) ledger.removals.set(keyOf('table', undefined, view.name), { site: session.site() });
  if (!isSure || object === 'function' || object === 'publication')
    knows.doubtName(view?.name ?? name, ['views', 'attachments']);
  if (!view) return;
  dropUsers(hearing, view);
  removeTable(session, view);
}

/** CASCADE takes the views, triggers and policies that use a table, a column or a key with it. */
export function dropUsers(
  hearing: Hearing,
  table: Table,
  { column, key: index }: Omit<Use, 'table'> = {},
): void {
  for (const [key, each] of hearing.ledger.usersOf(table.id, column)) {
    const isSpared = index
      ? !each.uses.some((use) => use.key === index)
      : each.object === 'publication' && column === undefined;
    if (!isSpared) remove(hearing, key, each);
  }
  // Those whose use of the column couldn't be traced may have gone too.
  for (const [, each] of column === undefined ? [] : hearing.ledger.usersOf(table.id)) {
    hearing.knows.doubtName(each.name, ['views', 'attachments']);
  }
}

/** Statistics go with a column, CASCADE or not. */
export function dropStatistics(hearing: Hearing, table: Table, column: string): void {
  for (const [key, each] of hearing.ledger.usersOf(table.id, column)) {
    if (each.object === 'statistics object') remove(hearing, key, each);
  }
}

export function renameUses(hearing: Hearing, table: Table, from: string, to: string): void {
  for (const [key, each] of hearing.ledger.usersOf(table.id, from)) {
    const uses = each.uses.map((use) =>
      use.table === table.id && use.column === from ? { ...use, column: to } : use,
    );
    hearing.ledger.definitions.set(key, { ...each, uses });
  }
}

/** Removes the objects and routines that need something that is gone, and then those that need them. */
export function sweep(hearing: Hearing): void {
  const { catalog, ledger, knows } = hearing;
  const isGone = (id: Id) => !(catalog.type(id) ?? catalog.table(id) ?? ledger.living.get(id));
  for (let removed = Infinity; removed > 0;) {
    const definitions = ledger.definitions
      .entries()
      .filter(([, each]) => each.object !== 'publication' && each.needs.some(isGone));
    const routines = ledger.routines().filter(({ needs }) => needs.some(isGone));
    for (const [key, each] of definitions) remove(hearing, key, each);
    for (const each of routines) {
      const isSure = knows.routine(each) && hearing.takesEffect;
      removeRoutine(hearing, each);
      doubtCallers(hearing, each.name.name);
      if (!isSure) knows.doubtName(each.name.name, ['functions']);
    }
    removed = definitions.length + routines.length;
  }
}

/** Doubts the defaults, checks and indexes that have such a part, as the catalog may still have them. */
export function doubtStored(
  { catalog, knows }: Hearing,
  isGone: (part: Expression) => boolean,
): void {
  const has = (value: Expression | undefined) =>
    value !== undefined && [...walk(value)].some(isGone);
  for (const table of catalog.tables()) {
    const stored = [
      ...table.checks.map(({ expression }) => expression),
      ...table.indexes.flatMap(expressionsOf),
    ];
    if (stored.some(has)) knows.doubtKeys(table);
    if (table.partitionBy?.some(has)) knows.doubtName(table.name);
    for (const column of table.columns)
      if (has(column.default ?? column.generatedFrom)) knows.doubtColumn(table, column.name);
  }
}

/** For a function that has gone with something else. */
function doubtCallers(hearing: Hearing, name: string): void {
  doubtStored(hearing, (part) => part.kind === 'call' && part.name === name);
  for (const each of hearing.ledger.definitions.values()) {
    if (!each.calls.includes(name) || each.object === 'trigger') continue;
    if (each.object === 'view') hearing.knows.doubtSurvival('views');
    else hearing.knows.doubtName(each.name, ['attachments']);
  }
}
