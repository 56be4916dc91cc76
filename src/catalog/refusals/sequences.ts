/** The sequences of serial columns, which the catalog has no record for, and defaults that draw on one. */
import type { DemandOf } from '../../sql/demands/model';
import { limitsOf } from '../../sql/demands/read-sequences';
import { functionsIn } from '../../sql/expression';
import type { Name } from '../../sql/operations';
import { TEMPORARY_SCHEMA } from '../catalog';
import type { Column, Table } from '../model';
import { defaultSequenceName } from '../names';
import { sequenceOf } from '../sequences';
import { refuseDrop } from './dependants';
import { named, type Hearing } from './hearing';
import { keyOf } from './ledger';

/** The columns that are sure to draw on a sequence, each with that sequence's name. */
function drawers({ catalog, knows }: Hearing) {
  return catalog.tables().flatMap((table) =>
    table.columns.flatMap((column) => {
      const [argument] = column.default?.kind === 'call' ? column.default.args : [];
      // A name that is cast to text is only looked up when it is needed.
      const mayDraw =
        column.generation === 'serial' ||
        (argument && (argument.kind !== 'cast' || argument.type.name === 'regclass'));
      const isSure =
        mayDraw && knows.column(table, column.name) && knows.clearSince(column.site, 'sequences');
      const sequence = isSure ? sequenceOf(catalog, table, column)?.name : undefined;
      return sequence !== undefined && knows.name(sequence) ? { table, column, sequence } : [];
    }),
  );
}

/** The ledger has sequences by their bare names. */
const hasOneSchema = ({ catalog }: Hearing) =>
  catalog.schemas().filter((each) => each !== TEMPORARY_SCHEMA).length < 2;

export function vetSequence(
  hearing: Hearing,
  { name, isNew, options, owner }: DemandOf<'sequence'>,
): void {
  const { ledger, knows, session } = hearing;
  const old = isNew ? undefined : ledger.sequences.get(name.name);
  const own = session.findTable(name);
  const isSure = own
    ? knows.table(own)
    : drawers(hearing).some(
        ({ column, sequence }) => sequence === name.name && column.site === old?.column,
      );
  const limits =
    isNew || (old?.limits && isSure && hasOneSchema(hearing))
      ? limitsOf(options, old?.limits)
      : undefined;
  const table = typeof owner === 'object' ? owner.table : undefined;
  if (typeof limits === 'string') hearing.refuse(limits);
  if (table?.schema !== undefined && name.schema !== undefined && table.schema !== name.schema)
    hearing.refuse('a sequence must be in the schema of the table that owns it');
  const type = options.type ?? old?.type ?? (isNew ? 'int8' : undefined);
  if (type)
    ledger.sequences.set(name.name, {
      column: old?.column,
      type,
      limits: typeof limits === 'string' ? undefined : limits,
    });
}

/** A serial column's sequence goes with it. */
export function noteSequenceGone(
  { ledger, knows, session, guard }: Hearing,
  table: Table,
  { name, site, generation }: Column,
): void {
  const [sequence] =
    (generation === 'serial' &&
      ledger.sequences.entries().find(([, each]) => each.column === site)) ||
    [];
  if (sequence === undefined) return;
  const isSure =
    knows.name(sequence) && knows.column(table, name) && knows.clearSince(site, 'sequences');
  if (isSure && guard === undefined)
    ledger.removals.set(keyOf('sequence', sequence), { site: session.site() });
}

function vetGoneSequence(hearing: Hearing, name: string): void {
  const { ledger, knows, catalog } = hearing;
  const removal = ledger.removals.get(keyOf('sequence', name));
  if (
    !removal ||
    !knows.name(name) ||
    !knows.nothingMadeSince(removal.site, ['sequences']) ||
    !hasOneSchema(hearing)
  )
    return;
  // The names of other columns' sequences aren't all followed.
  const mayHaveIt = ({ generation, site }: Column) =>
    generation === 'identity' ||
    (generation === 'serial' && (site?.order ?? Infinity) > removal.site.order);
  const isRetaken = (ledger.sequences.get(name)?.column?.order ?? Infinity) > removal.site.order;
  if (
    isRetaken ||
    catalog
      .tables()
      .some((table) => name.startsWith(table.name.slice(0, 20)) && table.columns.some(mayHaveIt))
  )
    return;
  hearing.refuse(
    `there is no sequence \`${name}\``,
    `It went with its column ${hearing.where(removal.site.step.migration)}.`,
  );
}

/** Renaming a table or a column leaves its sequence with the old name. */
export function vetSequenceName(hearing: Hearing, { name }: Name): void {
  const { ledger, knows } = hearing;
  vetGoneSequence(hearing, name);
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
  if (!hearing.ledger.sequences.get(name) || !hasOneSchema(hearing)) return;
  const user = drawers(hearing).find(({ sequence }) => sequence === name);
  refuseDrop(
    hearing,
    `the sequence \`${name}\``,
    user && `the default of ${named(user.table, user.column.name)}`,
  );
}
