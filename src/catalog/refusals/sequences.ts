/** The sequences of serial columns, which the catalog has no record for, and defaults that draw on one. */
import { functionsIn } from '../../sql/expression';
import type { Name } from '../../sql/operations';
import { defaultSequenceName } from '../names';
import { sequenceOf } from '../sequences';
import { refuseDrop } from './dependants';
import { named, type Hearing } from './hearing';

/** The columns that are sure to draw on a sequence, each with that sequence's name. */
function drawers({ catalog, knows }: Hearing) {
  return catalog.tables().flatMap((table) =>
    table.columns.flatMap((column) => {
      const mayDraw = column.generation === 'serial' || column.default?.kind === 'call';
      const isSure =
        mayDraw && knows.column(table, column.name) && knows.clearSince(column.site, 'sequences');
      const sequence = isSure ? sequenceOf(catalog, table, column)?.name : undefined;
      return sequence !== undefined && knows.name(sequence) ? { table, column, sequence } : [];
    }),
  );
}

/** Renaming a table or a column leaves its sequence with the old name. */
export function vetSequenceName(hearing: Hearing, { name }: Name): void {
  const { ledger, knows } = hearing;
  if (ledger.sequences.get(name) || !knows.name(name) || !knows.seesAll('sequences')) return;
  const meant = drawers(hearing).find(
    ({ table, column }) =>
      column.generation === 'serial' && defaultSequenceName(table, column.name) === name,
  );
  if (!meant) return;
  const remedy = `That of ${named(meant.table, meant.column.name)} is still called \`${meant.sequence}\`.`;
  hearing.refuse(`there is no sequence \`${name}\``, remedy, { needsEmptyStart: true });
  knows.doubtName(name);
}

export function drawersOn({ catalog }: Hearing, name: string) {
  return catalog.tables().flatMap((table) =>
    table.columns
      .filter(
        ({ generation, default: value }) =>
          generation === 'serial' || (value && functionsIn(value).includes('nextval')),
      )
      .filter((column) => (sequenceOf(catalog, table, column)?.name ?? name) === name)
      .map((column) => ({ table, column })),
  );
}

export function vetSequenceDrop(hearing: Hearing, { name }: Name): void {
  if (!hearing.ledger.sequences.get(name) || hearing.catalog.schemas().length > 1) return;
  const user = drawers(hearing).find(({ sequence }) => sequence === name);
  refuseDrop(
    hearing,
    `the sequence \`${name}\``,
    user && `the default of ${named(user.table, user.column.name)}`,
  );
}
