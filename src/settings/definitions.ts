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
  migrations: { ...texts, isPath: true },
  since: {
    takes: "a migration's name or version",
    schema: { type: ['string', 'number'] },
    read: (value: unknown) => text.read(typeof value === 'number' ? String(value) : value),
  },
  rows: {
    takes: rowsByTable.takes,
    schema: { anyOf: [count.schema, rowsByTable.schema] },
    read: (value: unknown) =>
      rowsByTable.read(typeof value === 'object' ? value : { [OTHER_TABLES]: value }),
  },
  statistics: { ...text, isPath: true },
  calibration: { ...text, isPath: true },
  smallTableRows: count,
  ...SERVER_SETTINGS,
  runner: text,
  transaction: {
    takes: '"file", true or false',
    schema: { enum: [true, false, 'file'] },
    read: (value: unknown) => (value === 'file' ? value : toggle.read(value)),
  },
  applicationUuids: {
    takes: '"random" or "ordered"',
    schema: { enum: ['random', 'ordered'] },
    read: (value: unknown) => (['random', 'ordered'] as const).find((choice) => choice === value),
  },
  sqlTags: texts,
  snakeCase: toggle,
  placeholders: mapOf(text, 'strings by name'),
  cache: {
    takes: 'a folder, true or false',
    schema: { type: ['string', 'boolean'], minLength: 1 },
    isPath: true,
    read: (value: unknown) => toggle.read(value) ?? text.read(value),
  },
} satisfies Record<keyof PluginSettings, ValueKind<unknown>>;
