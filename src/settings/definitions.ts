import type { PluginSettings } from './plugin-settings';
import { cost, count, mapOf, memory, text, texts, toggle, version, type ValueKind } from './values';

/** The key in `rows` for tables that it doesn't name. */
export const OTHER_TABLES = '*';

const rowsByTable = mapOf(count, `${count.takes}, or such numbers by table`);

export const SERVER_SETTINGS = {
  postgresVersion: version,
  sharedBuffers: memory,
  effectiveCacheSize: memory,
  workMem: memory,
  maintenanceWorkMem: memory,
  randomPageCost: cost,
  seqPageCost: cost,
  cpuIndexTupleCost: cost,
};

export const SETTINGS = {
  migrations: texts,
  since: {
    takes: "a migration's name or version",
    read: (value: unknown) => text.read(typeof value === 'number' ? String(value) : value),
  },
  rows: {
    takes: rowsByTable.takes,
    read: (value: unknown) =>
      rowsByTable.read(typeof value === 'object' ? value : { [OTHER_TABLES]: value }),
  },
  statistics: text,
  smallTableRows: count,
  ...SERVER_SETTINGS,
  transaction: toggle,
  sqlTags: texts,
  snakeCase: toggle,
  placeholders: mapOf(text, 'strings by name'),
} satisfies Record<keyof PluginSettings, ValueKind<unknown>>;
