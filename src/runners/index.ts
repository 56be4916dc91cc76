export { findSql } from './find-sql';
export { runScript } from './run-script';
export type * from './script/database';
export { mayHoldSql } from './script/may-hold-sql';
