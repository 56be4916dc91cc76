import path from 'node:path';
import type { Rule } from 'eslint';
import type { Catalog, Table } from '../catalog';
import { Costs } from '../costs';
import { isForOtherDatabase, looksLikeMigration } from '../history/file-names';
import { historyWith } from '../history/find-history';
import type { Migration } from '../history/migration';
import type { Files } from '../js/host';
import { mayHoldSql } from '../js/may-hold-sql';
import type { Settings } from '../settings';
import { ungarbled } from '../source/decode';
import { positionsIn, SCRIPT_LINE_END, SQL_LINE_END, type Position } from '../source/lines';
import type { Span } from '../source/sql-text';
import { SQL_ROOT } from '../sql/language';
import { settingsFor } from './settings-cache';

/** The file being linted, within its history. All rules share one. */
export interface Analysis {
  file: string;
  text: string;
  files: Files;
  settings: Settings;
  /** As it stands after the whole history. */
  catalog: Catalog;
  costs: Costs;
  migrations: { migration: Migration; tables: Table[] }[];
  locate(span: Span): { start: Position; end: Position };
}

function analyse(context: Rule.RuleContext): Analysis | undefined {
  const settings = settingsFor(context.settings['pg-migrations'], context.cwd);
  const isSqlFile = (context.sourceCode.ast.type as string) === SQL_ROOT;
  const { text: given } = context.sourceCode;
  // Text that was handed over without a name belongs to no folder.
  const name = context.filename.startsWith('<')
    ? `${context.filename}/text.${isSqlFile ? 'sql' : 'js'}`
    : context.filename;
  const file = path.resolve(context.cwd, name);
  const isMigration = isSqlFile || looksLikeMigration(file, given);
  if (!isMigration && settings.migrations.length === 0 && !mayHoldSql(given, settings))
    return undefined;
  if (isMigration && settings.migrations.length === 0 && isForOtherDatabase(file)) return undefined;

  // A Windows code page garbles single characters, so offsets in the real text still fit.
  const real = ungarbled(file, given);
  const text = real.length === given.length ? real : given;
  const history = historyWith({ file, text, isMigration }, settings);
  if (!history) return undefined;
  const { catalog } = history;
  const positionOf = positionsIn(text, isSqlFile ? SQL_LINE_END : SCRIPT_LINE_END);
  return {
    file,
    text,
    files: history.disk,
    settings,
    catalog,
    costs: new Costs(catalog, settings),
    migrations: history.migrationsIn(file).map((migration) => ({
      migration,
      tables: [...migration.tables.keys()]
        .flatMap((id) => catalog.table(id) ?? [])
        .filter(({ kind, partitionOf }) => kind === 'table' && partitionOf === undefined),
    })),
    locate: ({ start, end }) => ({ start: positionOf(start), end: positionOf(end) }),
  };
}

let last: { sourceCode: object; rules: Set<string>; analysis: Analysis | undefined } | undefined;

/** Undefined when the file holds nothing for the rules. */
export function analysisFor(context: Rule.RuleContext): Analysis | undefined {
  const { sourceCode, id } = context;
  // The same rule again means a new lint, of source code that the caller has kept.
  if (last?.sourceCode !== sourceCode || last.rules.has(id)) {
    last = { sourceCode, rules: new Set(), analysis: analyse(context) };
  }
  last.rules.add(id);
  return last.analysis;
}
