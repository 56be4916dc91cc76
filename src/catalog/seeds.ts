/** Tables whose rows the migrations themselves write out, such as lists of roles or countries. */
import type { Expression, OperationOf } from '../sql/operations';
import type { Catalog } from './catalog';
import type { Id, Site, Table } from './model';
import type { Session } from './session';

export interface Seeds {
  /** Infinity once some have come from a query, a loop or a file. */
  readonly rows: number;
  /** Those that the migration which created the table wrote. */
  readonly firstRows: number;
  readonly migrations: number;
  readonly lastMigration: string;
  /** The last few inserts that computed some values, the latest first. They may show how keys are made. */
  readonly computed?: readonly {
    readonly site: Site;
    readonly values: readonly { column: string; value: Expression }[];
  }[];
}

/** So many rows are a whole list, and no sample. */
const WHOLE_LIST = 100;
/** A list that is kept up starts with some rows, and gains more. An administrator or two among the users is none. */
const KEPT_UP = { firstRows: 2, migrations: 3, rows: 5 };

export function noteSeeds(
  { catalog, migration, step, running }: Session,
  table: Table,
  literalRows: number | undefined,
): void {
  const old = catalog.seeds.get(table.id);
  const mayRepeat = step.block !== undefined || running.guard === 'uncertain';
  const rows = mayRepeat ? Infinity : (literalRows ?? Infinity);
  if (old?.rows === Infinity) return;
  catalog.seeds.set(table.id, {
    ...old,
    rows: (old?.rows ?? 0) + rows,
    firstRows: (old?.firstRows ?? 0) + (table.site?.step.migration === migration ? rows : 0),
    migrations: (old?.migrations ?? 0) + Number(old?.lastMigration !== migration),
    lastMigration: migration,
  });
}

const INSERTS_KEPT = 4;

export function noteComputed(
  session: Session,
  table: Table,
  computed: NonNullable<OperationOf<'insert'>['computed']>,
): void {
  const { seeds } = session.catalog;
  const old = seeds.get(table.id);
  if (!old) return;
  const values = computed.map(({ column, value }) => ({
    column: typeof column === 'string' ? column : (table.columns[column]?.name ?? ''),
    value,
  }));
  seeds.set(table.id, {
    ...old,
    computed: [{ site: session.site(), values }, ...(old.computed ?? [])].slice(0, INSERTS_KEPT),
  });
}

/** How many rows the history gives the table, if it is such a list. One that refers to any other table grows with that. */
export function listedRows(
  catalog: Catalog,
  { id }: Table,
  referrers: readonly Id[] = [],
): number | undefined {
  const [seeds, table] = [catalog.seeds.get(id), catalog.table(id)];
  if (!seeds || !table?.site || seeds.rows === Infinity) return undefined;
  const isKeptUp =
    seeds.firstRows >= KEPT_UP.firstRows &&
    seeds.migrations >= KEPT_UP.migrations &&
    seeds.rows >= KEPT_UP.rows;
  const refersToLists = table.foreignKeys.every(({ references }) => {
    const other = catalog.table(references);
    return (
      [id, ...referrers].includes(references) ||
      (other && listedRows(catalog, other, [id, ...referrers]) !== undefined)
    );
  });
  return (isKeptUp || seeds.rows >= WHOLE_LIST) && refersToLists ? seeds.rows : undefined;
}
