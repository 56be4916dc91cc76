/** Sequences: their types, which limit a column's values whatever the column's own type, and the columns that draw on them. */
import { bareConstant, functionsIn } from '../sql/expression';
import { splitQualifiedName } from '../sql/lexer';
import type { OperationOf } from '../sql/operations';
import { limitsOf } from '../sql/sequence-options';
import type { Catalog } from './catalog';
import { Knowledge } from './knowledge';
import { TEMPORARY_SCHEMA, type Column, type Table } from './model';
import { defaultSequenceName } from './names';
import type { Session } from './session';

/** Gives a new serial column its sequence. */
export function noteSerial(
  { catalog }: Session,
  table: Table,
  { name, generation, site, type }: Column,
): void {
  if (!type || generation !== 'serial') return;
  const limits = limitsOf({ type: type.name });
  catalog.setSequence(defaultSequenceName(table, name), {
    type: type.name,
    column: site,
    limits: typeof limits === 'string' ? undefined : limits,
  });
}

/** A serial column's sequence goes with it. */
export function noteSequenceGone(session: Session, table: Table, column: Column): void {
  const { catalog, knows, running } = session;
  const name = catalog.serialSequence(column);
  if (name === undefined || running.guard !== undefined) return;
  if (
    knows.name(name) &&
    knows.column(table, column.name) &&
    knows.clearSince(column.site, 'sequences')
  )
    session.noteRemoval('sequence', name);
}

/** The sequence that fills a column, where the history tells its type. */
export function sequenceOf(catalog: Catalog, table: Table, column: Column) {
  const { default: value, generation, typeSite } = column;
  const written = value?.kind === 'call' && value.name === 'nextval' && bareConstant(value.args[0]);
  const wanted = typeof written === 'string' ? splitQualifiedName(written).at(-1) : undefined;
  const name = generation === 'serial' ? catalog.serialSequence(column) : wanted;
  const type = name === undefined ? undefined : catalog.sequence(name)?.type;
  if (name === undefined || !type || !new Knowledge(catalog).clearSince(typeSite, 'sequences'))
    return undefined;
  return { schema: table.schema, name, type };
}

/** The columns that are sure to draw on a sequence, each with that sequence's name. */
export function sequenceUsers({ catalog, knows }: Session) {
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

/** The catalog has sequences by their bare names, which tell them apart only then. */
export const hasOneSchema = (catalog: Catalog): boolean =>
  catalog.schemas().filter((each) => each !== TEMPORARY_SCHEMA).length < 2;

/** What ALTER SEQUENCE makes of the limits, or why it can't. Undefined where the old ones aren't known. */
export function limitsAfter(
  session: Session,
  { table: name, options }: OperationOf<'alterSequence'>,
) {
  const { catalog, knows } = session;
  const old = catalog.sequence(name.name);
  if (!old?.limits || !hasOneSchema(catalog)) return undefined;
  if (Object.values(options).every((value) => value === undefined)) return old.limits;
  const own = session.findTable(name);
  const isSure = own
    ? knows.table(own)
    : sequenceUsers(session).some(
        ({ column, sequence }) => sequence === name.name && column.site === old.column,
      );
  return isSure ? limitsOf(options, old.limits) : undefined;
}

export function alterSequence(session: Session, operation: OperationOf<'alterSequence'>): void {
  const { catalog } = session;
  const {
    table: { name },
    options,
  } = operation;
  const [old, limits] = [catalog.sequence(name), limitsAfter(session, operation)];
  const type = options.type ?? old?.type;
  if (type)
    catalog.setSequence(name, {
      column: old?.column,
      type,
      limits: typeof limits === 'string' ? undefined : limits,
    });
}

export function renameSequence({ catalog }: Session, name: string, to: string): void {
  const old = catalog.sequence(name);
  catalog.setSequence(name, undefined);
  if (old) catalog.setSequence(to, old);
  catalog.setRemoval('sequence', to, undefined);
}

/** CASCADE takes the defaults that draw on the sequence, which the catalog keeps and doubts. */
export function removeSequence({ catalog, doubts }: Session, name: string, cascade: boolean): void {
  for (const table of cascade ? catalog.tables() : []) {
    for (const column of table.columns) {
      const draws =
        column.generation === 'serial' ||
        (column.default && functionsIn(column.default).includes('nextval'));
      if (draws && (sequenceOf(catalog, table, column)?.name ?? name) === name)
        doubts.addColumn(table, column.name);
    }
  }
  catalog.setSequence(name, undefined);
}
