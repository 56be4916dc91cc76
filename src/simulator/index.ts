import type { ForeignKeyScenario } from './scenarios/foreign-key';
import type { IndexSizeScenario } from './scenarios/index-size';
import type { KeysScenario } from './scenarios/keys';
import type { LockScenario } from './scenarios/lock';
import type { SelectivityScenario } from './scenarios/selectivity';
import type { WritesScenario } from './scenarios/writes';

export type Scenario =
  | KeysScenario
  | ForeignKeyScenario
  | SelectivityScenario
  | WritesScenario
  | IndexSizeScenario
  | LockScenario;

export * from './scenarios/foreign-key';
export * from './scenarios/index-size';
export * from './scenarios/keys';
export * from './scenarios/lock';
export * from './scenarios/selectivity';
export * from './scenarios/writes';

export type { KeyOrder } from './btree/growth';
export { columnOfType, rowOfBytes, varlenaColumn } from './columns';
export type { Column, ColumnMeasurement, ColumnType } from './columns';
export * from './format';
export { heapOf, resized } from './heap';
export type { Heap, Table } from './heap';
export type { IndexShape } from './index-shape';
export type { LockWork } from './lock-work';
export { BLCKSZ } from './page';
export type { Plan } from './planner';
export { DEFAULT_SERVER } from './server';
export type { Server } from './server';
export { RESOURCES, THROUGHPUT } from './throughput';
export type { Range, Resource } from './throughput';
