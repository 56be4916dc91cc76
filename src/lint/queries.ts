import type { Costs } from '../costs';
import { findQueries, findSql } from '../runners';
import { isSql } from '../runners/file-names';
import type { SqlText } from '../source/sql-text';
import type { Analysis } from './analysis';

/** Each rule gets its own copy of an analysis, but all the copies have the same `costs`. */
const found = new WeakMap<Costs, SqlText[]>();

/** The statements in a script. In application code, those of a query builder are among them. */
export function queriesIn({ file, text, files, settings, migrations, costs }: Analysis): SqlText[] {
  if (isSql(file)) return [];
  const find = migrations[0]?.migration.isApplication ? findQueries : findSql;
  const queries = found.get(costs) ?? find(file, text, files, settings);
  found.set(costs, queries);
  return queries;
}
