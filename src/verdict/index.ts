/**
 * This folder says why the server would refuse a statement. It only reads the catalog, which shows it each
 * part of a statement before applying that part. Start at `check.ts`. `conditions.ts` tells which
 * refusals a rule may report, and `rare/` has the checks that few projects need.
 */
export { check } from './check';
export { refusalsAmong } from './conditions';
export { partitionColumnsLackedBy, refusalOf, type IndexRefusal } from './index-methods';
export { migrationFileName } from './judge';
export { truthOf, type Value } from './literal-checks';
