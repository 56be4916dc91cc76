/**
 * All that the product knows of migration tools: one `Runner` a tool, each in a file or folder of its
 * own, and listed in `list.ts`. Start at `runner.ts`. `script/` is what the tools for scripts share.
 */
export { runnerNamed, runnersOf, type FolderRunners } from './choose';
export { findQueries, findSql, mayHoldQuery } from './find-sql';
export { RUNNER_NAMES } from './list';
export { plainScripts, plainSql } from './plain';
export { runScript } from './run-script';
export type * from './runner';
export type * from './script/database';
export { mayHoldSql } from './script/may-hold-sql';
export { Survey } from './survey';
