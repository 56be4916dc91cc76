import type { Table } from '../catalog';
import { Costs } from '../costs';
import { historyWith } from '../history/find-history';
import type { History } from '../history/history';
import type { Migration } from '../history/migration';
import type { Rollback } from '../history/rollback';
import type { Departure } from '../history/shipping';
import { isForOtherDatabase, isSql, looksLikeMigration } from '../runners/file-names';
import type { Runner } from '../runners/runner';
import { mayHoldSql } from '../runners/script/may-hold-sql';
import type { Settings } from '../settings';
import { positionsIn, SCRIPT_LINE_END, SQL_LINE_END, type Position } from '../source/lines';
import { ungarbled } from '../source/read-file';
import type { Span } from '../source/sql-text';
import type { EditedFile } from '../repair/suggestions/edited-file';

/** The file being linted, within its history. All rules share one. */
export interface Analysis extends EditedFile {
  costs: Costs;
  migrations: { migration: Migration; tables: Table[] }[];
  /** The runner of the file's history. */
  runner: Runner | undefined;
  /** How the file departs from what has shipped. */
  departures: Departure[];
  /** Its down part is read only when this is called. */
  rollbackOf(migration: Migration): Rollback | undefined;
  /** Whether the cache knows that the down part doesn't fail, which saves evaluating it. */
  hasSoundRollback(migration: Migration): boolean;
  locate(span: Span): { start: Position; end: Position };
}

/** A file, in a history that has been brought up to date with its text. */
export interface Placed {
  file: string;
  text: string;
  history: History;
  departures: Departure[];
}

/** Undefined when the file holds nothing for the rules. */
export function place(file: string, given: string, settings: Settings): Placed | undefined {
  const isSqlFile = isSql(file);
  const isMigration = isSqlFile || looksLikeMigration(file, given);
  if (!isMigration && settings.migrations.length === 0 && !mayHoldSql(given, settings))
    return undefined;
  if (isMigration && settings.migrations.length === 0 && isForOtherDatabase(file)) return undefined;

  // A Windows code page garbles single characters, so offsets in the real text still fit.
  const real = ungarbled(file, given);
  const text = real.length === given.length ? real : given;
  const history = historyWith({ file, text, isMigration }, settings);
  if (!history) return undefined;
  const departures = history.departuresOf(file);
  return departures.length > 0 || history.isJudged(file)
    ? { file, text, history, departures }
    : undefined;
}

export function analyse({ file, text, history, departures }: Placed): Analysis {
  const migrations = history.migrationsIn(file);
  const { catalog, settings } = history;
  const positionOf = positionsIn(text, isSql(file) ? SQL_LINE_END : SCRIPT_LINE_END);
  const rollbacks = new Map<Migration, Rollback | undefined>();
  return {
    file,
    text,
    files: history.disk,
    projectTimeout: history.lockTimeout,
    settings,
    catalog,
    costs: new Costs(catalog, settings),
    migrations: migrations.map((migration) => ({
      migration,
      tables: [...migration.tables.keys()]
        .flatMap((id) => catalog.table(id) ?? [])
        .filter(({ kind, partitionOf }) => kind === 'table' && partitionOf === undefined),
    })),
    runner: history.entryOf(file)?.runner ?? history.runner,
    departures,
    mayBeNamedFrom: (migration, search) => history.mayBeNamedFrom(migration, file, search),
    hasSoundRollback: (migration) => history.hasSoundRollback(migration),
    rollbackOf(migration) {
      if (!rollbacks.has(migration)) rollbacks.set(migration, history.rollbackOf(migration));
      return rollbacks.get(migration);
    },
    locate: ({ start, end }) => ({ start: positionOf(start), end: positionOf(end) }),
  };
}
