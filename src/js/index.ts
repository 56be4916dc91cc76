export { findSql } from './find-sql';
export type * from './host';
export { mayHoldSql } from './may-hold-sql';
export { runScript } from './run-script';
