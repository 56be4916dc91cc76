import path from 'node:path';
import { DEFAULT_SERVER, type Server } from '../simulator/server';
import { readCalibration } from '../statistics/calibration/file';
import { readSnapshot, SnapshotError, type Snapshot } from '../statistics/snapshot';
import { OTHER_TABLES, SERVER_SETTINGS, SETTINGS } from './definitions';
import { SettingsError, type ValueKind } from './values';

const DEFAULT_ROWS = 1_000_000;
/** Below this a scan or an index build takes a few milliseconds. */
const DEFAULT_SMALL_TABLE_ROWS = 10_000;

/** The settings once checked, with defaults filled in and paths made absolute. */
export interface Settings {
  cwd: string;
  migrations: string[];
  since?: string;
  runner?: string;
  rowsByTable: ReadonlyMap<string, number>;
  assumedRows: number;
  smallTableRows: number;
  /** The user has set both figures, and so said that any table not named is small. */
  assumeSmall: boolean;
  statistics?: string;
  snapshot?: Snapshot;
  calibration?: string;
  server: Server;
  /** The server's major version, where the user or a snapshot has said it. */
  knownVersion?: number;
  transaction?: boolean;
  /** The runner commits after each file, whatever its default. */
  transactionPerFile: boolean;
  applicationUuids?: 'random' | 'ordered';
  sqlTags: string[];
  snakeCase?: boolean;
  placeholders: Record<string, string>;
  /** The cache's folder, or whether there is one in the usual place. */
  cache: string | boolean;
  /** Set where the process lints once and ends, and so never looks at a file again: those it has read. */
  singleRun?: ReadonlyMap<string, string>;
}

type Checked = { [Name in keyof typeof SETTINGS]?: ReturnType<(typeof SETTINGS)[Name]['read']> };

/** Settings as one place gives them: a config file, an ESLint config or the flags. */
export interface Layer {
  written: unknown;
  /** The folder that its paths start from. */
  root: string;
  /** A setting's name, as an error should give it. */
  describe?: (setting: string) => string;
}

/** @throws SettingsError */
export function checkSettings({
  written = {},
  describe = (name) => `The pg-migrations setting "${name}"`,
}: Omit<Layer, 'root'>): Checked {
  if (typeof written !== 'object' || written === null || Array.isArray(written)) {
    throw new SettingsError("settings['pg-migrations'] must be an object.");
  }
  const checked: Record<string, unknown> = {};
  for (const [name, value] of Object.entries(written)) {
    if (!Object.hasOwn(SETTINGS, name)) {
      throw new SettingsError(
        `Unknown pg-migrations setting ${JSON.stringify(name)}. ` +
          `Valid settings: ${Object.keys(SETTINGS).join(', ')}.`,
      );
    }
    if (value === undefined) continue;
    const kind = SETTINGS[name as keyof Checked];
    checked[name] = kind.read(value);
    if (checked[name] === undefined) {
      const shown = typeof value === 'number' ? value : JSON.stringify(value);
      throw new SettingsError(`${describe(name)} takes ${kind.takes}, not ${shown}.`);
    }
  }
  return checked;
}

function open<Contents>(file: string | undefined, read: (file: string) => Contents) {
  try {
    return file === undefined ? undefined : read(file);
  } catch (error) {
    throw error instanceof SnapshotError ? new SettingsError(error.message) : error;
  }
}

/** A later layer replaces a setting, except that it adds to a map such as `rows`. */
function merged(layers: readonly Layer[], cwd: string): Checked {
  const all: Record<string, unknown> = {};
  for (const layer of layers) {
    // Relative, because the folders above the project may hold characters that mean something in a glob.
    const rebased = (file: string) => path.relative(cwd, path.resolve(layer.root, file)) || '.';
    for (const [name, value] of Object.entries(checkSettings(layer))) {
      const kind: ValueKind<unknown> = SETTINGS[name as keyof Checked];
      const earlier = all[name];
      if (kind.isPath && layer.root !== cwd && typeof value !== 'boolean') {
        all[name] = Array.isArray(value) ? value.map(rebased) : rebased(String(value));
      } else if (earlier instanceof Map && value instanceof Map) {
        all[name] = new Map([...earlier, ...value]);
      } else {
        all[name] = value;
      }
    }
  }
  return all;
}

/** @throws SettingsError */
export function resolveSettings(written: unknown, cwd: string): Settings {
  return resolveLayers([{ written: written ?? {}, root: cwd }], cwd);
}

/** @throws SettingsError */
export function resolveLayers(layers: readonly Layer[], cwd: string): Settings {
  const given = merged(layers, cwd);
  const statistics = given.statistics && path.resolve(cwd, given.statistics);
  const snapshot = open(statistics, readSnapshot);
  const calibration = given.calibration && path.resolve(cwd, given.calibration);
  const rates = open(calibration, readCalibration)?.rates;
  const parameters = Object.entries(given).filter(([name]) => name in SERVER_SETTINGS);
  const assumedRows = given.rows?.get(OTHER_TABLES);
  return {
    cwd,
    migrations: given.migrations ?? [],
    since: given.since,
    rowsByTable: given.rows ?? new Map(),
    assumedRows: assumedRows ?? DEFAULT_ROWS,
    smallTableRows: given.smallTableRows ?? DEFAULT_SMALL_TABLE_ROWS,
    assumeSmall: (assumedRows ?? Infinity) < (given.smallTableRows ?? 0),
    statistics,
    snapshot,
    calibration,
    server: {
      ...DEFAULT_SERVER,
      ...snapshot?.server,
      ...Object.fromEntries(parameters),
      ...(rates && { rates }),
    },
    runner: given.runner,
    knownVersion: given.postgresVersion ?? snapshot?.server.postgresVersion,
    transaction: given.transaction === 'file' || given.transaction,
    transactionPerFile: given.transaction === 'file',
    applicationUuids: given.applicationUuids,
    sqlTags: given.sqlTags ?? [],
    snakeCase: given.snakeCase,
    placeholders: Object.fromEntries(given.placeholders ?? []),
    cache: given.cache ?? true,
  };
}
