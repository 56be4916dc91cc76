import { existsSync } from 'node:fs';
import path from 'node:path';
import { CONFIG_FILE_NAME, readConfigFile } from '../../config/config-file';
import { finderOf } from '../../config/find-up';
import { PACKAGE_NAME } from '../../plugin/package';
import type { PluginSettings } from '../../settings';
import { version as versionKind } from '../../settings/values';
import { counted } from '../../simulator/format';
import { relativePath } from '../paths';
import { unusedMeasurements } from '../unused-measurements';
import { findApplicationUuids } from './application-uuids';
import type { Change } from './change';
import { chooseSince } from './choose-since';
import { migrationsOf, type Found } from './find-histories';
import { findMeasurements } from './measurements';
import { findPostgresVersion } from './postgres-version';

/** The schema of the copy that is installed for this project, if one is. */
export function installedSchema(folder: string): string | undefined {
  return finderOf([`node_modules/${PACKAGE_NAME}/dist/config.schema.json`])(folder);
}

function versionFor(says: string[]): number | undefined {
  const found = findPostgresVersion(process.cwd());
  const version = found && versionKind.read(found.version);
  const source = found && `PostgreSQL ${found.version} in ${relativePath(found.file)}`;
  says.push(
    version
      ? `Found ${source}.`
      : `Found ${source ? `${source}, which is too old` : 'no PostgreSQL version'}. Set "postgresVersion" to that of production.`,
  );
  return version;
}

function uuidsFor(says: string[]): PluginSettings['applicationUuids'] {
  const { order, seen } = findApplicationUuids(process.cwd());
  says.push(
    order
      ? `${seen} So "applicationUuids" is "${order}".`
      : `${seen} So "applicationUuids" is left unset; if the application fills UUID keys, set it to "random" or "ordered".`,
  );
  return order;
}

function settingsOf(
  { history, folders, isJoined }: Found,
  given: PluginSettings,
  says: string[],
): PluginSettings {
  const { runner } = history;
  const count = counted(migrationsOf(history).length, 'migration');
  says.push(
    `Found ${count} in ${folders.join(', ')} (${runner?.title}${runner?.isGuess ? '; set "runner" if a known tool runs them' : ''}).`,
  );
  const chosen = given.since === undefined ? chooseSince(history) : undefined;
  if (chosen) {
    says.push(
      chosen.isRef
        ? `  Those in ${chosen.since} count as shipped, and get no reports.`
        : `  Those before ${chosen.since} count as shipped, and get no reports. Move "since" on as more ship, or make it a git ref.`,
    );
  } else if (given.since === undefined) {
    says.push('  They have no versions and are in no git branch, so all will be checked.');
  }
  return { since: chosen?.since, migrations: isJoined ? folders[0] : undefined };
}

/** `given` are the settings that the flags ask for. */
export function jsonConfig(found: readonly Found[], given: PluginSettings): Change {
  const file = path.resolve(CONFIG_FILE_NAME);
  if (existsSync(file)) {
    const written = readConfigFile(file).sections.map(({ settings }) => settings);
    const uuids = written.some((each) => each.applicationUuids)
      ? undefined
      : findApplicationUuids(process.cwd());
    return {
      says: [
        `${CONFIG_FILE_NAME} is there already, and is left as it is.`,
        ...unusedMeasurements(written),
        ...(uuids?.order ? [`${uuids.seen} Set "applicationUuids" to "${uuids.order}".`] : []),
      ],
    };
  }
  const says: string[] = [];
  const own = found.map((each) => settingsOf(each, given, says));
  const sinceOf = (settings: PluginSettings) => settings.since;
  const shared =
    found.length === 1
      ? own[0]
      : { since: new Set(own.map(sinceOf)).size === 1 ? own[0]?.since : undefined };
  const overrides = found.flatMap(({ folders }, at) => {
    const settings = { ...own[at], since: shared?.since ? undefined : own[at]?.since };
    return found.length > 1 && (settings.since ?? settings.migrations)
      ? [{ files: folders, settings }]
      : [];
  });
  const measurements = findMeasurements(says);
  const schema = installedSchema(process.cwd());
  const config = {
    $schema: schema && relativePath(schema).replace(/^(?!\.)/, './'),
    folders: found.flatMap(({ folders }) => folders),
    settings: {
      ...shared,
      // A snapshot has production's version, which this setting would override.
      postgresVersion:
        given.postgresVersion ?? (measurements.statistics ? undefined : versionFor(says)),
      ...measurements,
      applicationUuids: given.applicationUuids ?? uuidsFor(says),
      ...given,
    },
    overrides: overrides.length > 0 ? overrides : undefined,
  };
  // A short list stays on one line, as formatters would have it.
  const text = JSON.stringify(config, undefined, 2).replace(/\[\n *(".{1,60}")\n *\]/g, '[$1]');
  return { says, writes: { file, text: `${text}\n` } };
}
