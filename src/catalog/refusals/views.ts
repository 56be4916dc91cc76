/** What a view uses, and what OR REPLACE can't change about it. */
import type { DemandOf, Output } from '../../sql/demands/model';
import type { Table } from '../model';
import { named, type Hearing } from './hearing';
import { keyOf, type Definition } from './ledger';
import { vetQuery } from './queries';

/** The names of the result columns, if their number is known. One whose name isn't is undefined. */
function columnsOf({ session, knows }: Hearing, outputs: Output[]): Definition['columns'] {
  const lists = outputs.map((output) => {
    if ('name' in output) return [output.name];
    const table = output.allOf && session.findTable(output.allOf, true);
    return table && knows.allColumns(table) ? table.columns.map(({ name }) => name) : undefined;
  });
  return lists.every((list) => list !== undefined) ? lists.flat() : undefined;
}

function vetReplacement(hearing: Hearing, before: Table, columns: Definition['columns']) {
  const old = hearing.ledger.definitions.get(keyOf('view', before.id));
  if (!old?.columns || !columns || !hearing.knows.definition(old)) return;
  const refuse = (change: string) =>
    hearing.refuse(
      `OR REPLACE can't ${change} of ${named(before)}`,
      'New columns must come last; otherwise drop the view first.',
    );
  if (columns.length < old.columns.length) refuse('drop columns');
  old.columns.forEach((name, at) => {
    const now = columns[at];
    if (name === undefined || now === undefined) return;
    if (name !== now) refuse(`put \`${now}\` in place of the column \`${name}\``);
  });
}

/** For a view that has just been created, or has replaced `before`. */
export function noteView(
  hearing: Hearing,
  view: Table,
  demand: DemandOf<'view'>,
  before?: Table,
): void {
  const { session, ledger, knows } = hearing;
  const uses = vetQuery(hearing, demand.query).filter(({ table }) => table !== view.id);
  const columns = columnsOf(hearing, demand.outputs);
  if (before && before.kind !== 'view' && knows.table(before))
    hearing.refuse(`${named(before)} isn't a view`);
  if (view.kind !== 'view' && view.kind !== 'materializedView') return;
  if (before) vetReplacement(hearing, before, columns);
  const definition = {
    name: view.name,
    owner: view.id,
    site: session.site(),
    uses,
    calls: demand.calls,
    columns,
  };
  ledger.define(keyOf('view', view.id), { object: 'view', ...definition });
}
