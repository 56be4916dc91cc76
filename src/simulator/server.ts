import type { Rates } from './throughput';

/** The server parameters that costs depend on. Memory is in bytes. */
export interface Server {
  /** The major version. */
  readonly postgresVersion: number;
  readonly sharedBuffers: number;
  readonly effectiveCacheSize: number;
  readonly workMem: number;
  readonly maintenanceWorkMem: number;
  readonly randomPageCost: number;
  readonly seqPageCost: number;
  readonly cpuTupleCost: number;
  readonly cpuIndexTupleCost: number;
  readonly cpuOperatorCost: number;
  /** Where they have been measured. */
  readonly rates?: Rates;
}

const MB = 1024 * 1024;

/** A server as initdb leaves it. */
export const DEFAULT_SERVER: Server = {
  postgresVersion: 17,
  sharedBuffers: 128 * MB,
  effectiveCacheSize: 4096 * MB,
  workMem: 4 * MB,
  maintenanceWorkMem: 64 * MB,
  randomPageCost: 4,
  seqPageCost: 1,
  cpuTupleCost: 0.01,
  cpuIndexTupleCost: 0.005,
  cpuOperatorCost: 0.0025,
};
