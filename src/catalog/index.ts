/** What a rule may ask of the catalog. */
export { columnsIn, functionsIn } from '../sql/expression';
export type { Catalog } from './catalog';
export type { Change, ChangeOf, RewriteCause } from './changes';
export { isPartlyUnread } from './doubts';
export { coveringIndex } from './index-cover';
export * from './index-facts';

export { isStillThere } from './missed-drops';
export * from './model';
export { randomUuidSource } from './random-keys';

export { listedRows } from './seeds';
export { sequenceOf } from './sequences';
export * from './table-facts';
export { baseType, fillsItself, isBuiltIn, typeText } from './type-facts';
export type { Difference } from './differences';
