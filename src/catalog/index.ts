/** What a rule may ask of the catalog. */
export { columnsIn, functionsIn } from '../sql/expression';
export type { Catalog } from './catalog';
export type { Change, ChangeOf, RewriteCause } from './changes';
export { coveringIndex } from './index-cover';
export * from './index-facts';
export { partitionColumnsLackedBy, refusalOf, type Refusal } from './index-refusals';
export { isStillThere } from './missed-drops';
export type * from './model';
export { randomUuidSource } from './random-keys';
export { migrationName } from './refusals/hearing';
export { refusalsAmong } from './refusals/verdict';
export { listedRows } from './seeds';
export { sequenceOf } from './sequences';
export * from './table-facts';
export { baseType, fillsItself, isBuiltIn, typeText } from './type-facts';
