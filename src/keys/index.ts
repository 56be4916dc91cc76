/**
 * This folder tells whether the keys that an application makes are random or ordered. The migrations
 * alone seldom say, so it also asks the snapshot, the ORM's schema and the settings. Start at `evidenceFor`.
 */
import path from 'node:path';
import {
  isPartlyUnread,
  baseType,
  columnNamed,
  fillsItself,
  isBuiltIn,
  keyNames,
  listedRows,
  primaryKeyOf,
  randomUuidSource,
  type Catalog,
  type Column,
  type Table,
} from '../catalog';
import type { Migration } from '../history/migration';
import { historyFolderOf } from '../runners/file-names';
import type { Settings } from '../settings';
import type { Files } from '../source/files';
import type { ColumnStatistics } from '../statistics/snapshot';
import {
  advisedGenerator,
  generatorOf,
  JAVASCRIPT,
  type Generator,
  type Order,
} from './generators';
import { generatorAt } from './migrations';

export interface Evidence {
  order: Order;
  /** Completes "The key …". */
  says: string;
  /** How to get ordered keys, as a clause. */
  change?: string;
}

export interface Key {
  table: Table;
  column: Column;
  measured: ColumnStatistics | undefined;
  migration: Migration;
  catalog: Catalog;
  files: Files;
  settings: Settings;
}

/** In a sample of 30,000 rows, random keys stay far below the first of these. */
const CORRELATION = { random: 0.1, ordered: 0.5 };
const RANDOM_VERSIONS = [3, 4, 5];
const ORDERED_VERSIONS = [1, 6, 7];
const MOST = 0.9;
const UUID_LENGTH = 36;

export const isUuid = (catalog: Catalog, { type }: Column): boolean =>
  isBuiltIn(type && baseType(catalog, type), 'uuid');

function bySnapshot({ catalog, column, measured }: Key): Evidence | undefined {
  const { correlation = null, uuidVersions = [] } = measured ?? {};
  const among = (versions: number[]) =>
    uuidVersions.filter(({ version }) => versions.includes(version));
  const shareOf = (versions: number[]) =>
    among(versions).reduce((sum, { share }) => sum + share, 0);
  const followsHeap = Math.abs(correlation ?? 0) >= CORRELATION.ordered;
  const ordered = { order: 'ordered', says: 'is ordered in the snapshot' } as const;
  // Even a few show that the application has switched. Hashes with no version have some by chance.
  if (shareOf(ORDERED_VERSIONS) > shareOf([0])) return ordered;
  if (shareOf(RANDOM_VERSIONS) >= MOST) {
    const versions = among(RANDOM_VERSIONS).map(({ version }) => version);
    // CLUSTER may have sorted the heap, or a generator may put the time first and still say version 4.
    return followsHeap
      ? undefined
      : { order: 'random', says: `holds version ${versions.join(' and ')} UUIDs in the snapshot` };
  }
  if (followsHeap) return ordered;
  const holdsUuids = isUuid(catalog, column) || uuidVersions.length > 0;
  return holdsUuids && correlation !== null && Math.abs(correlation) < CORRELATION.random
    ? { order: 'random', says: 'holds UUIDs that are in no order in the snapshot' }
    : undefined;
}

function filledBy(
  { settings }: Key,
  generator: Generator | undefined,
  change: string,
): Evidence | undefined {
  if (!generator) return undefined;
  const { order, name, file, line } = generator;
  const place = path.relative(settings.cwd, file).replaceAll(path.sep, '/');
  return { order, says: `is filled by \`${name}\` at ${place}:${line}`, change };
}

function byDefinition(key: Key): Evidence | undefined {
  const { files, column } = key;
  const [generator] = [column.defaultSite, column.site].flatMap(
    (site) => (site?.step.batch.generated && generatorAt(files, site, column.name)) || [],
  );
  return filledBy(key, generator, `Make ${JAVASCRIPT.advised} the default there and in the model`);
}

function bySchema(key: Key): Evidence | undefined {
  const { files, migration, table, column } = key;
  const { fillers } = migration.runner;
  const filler = fillers?.find(files, historyFolderOf(migration.file), table, column.name);
  if (!fillers || !filler) return undefined;
  const generator = 'order' in filler ? filler : generatorOf(filler);
  return filledBy(key, generator, fillers.advice(JAVASCRIPT.advised));
}

function byInserts(key: Key): Evidence | undefined {
  const { catalog, files, table, column } = key;
  // A key that can hold any text may have had another generator, such as ULIDs, ever since that insert.
  const fitsOnlyUuids = isUuid(catalog, column) || column.type?.modifiers[0] === UUID_LENGTH;
  if (!fitsOnlyUuids || listedRows(catalog, table) !== undefined) return undefined;
  for (const { site, values } of catalog.seeds.get(table.id)?.computed ?? []) {
    const own = values.find((each) => each.column === column.name);
    if (!own) continue;
    // SQL fills a text key with a UUID merely because it lacks the application's generator.
    const inSql =
      isUuid(catalog, column) && randomUuidSource(catalog, { ...column, default: own.value });
    const isAlone = values.every(
      (each) => each === own || columnNamed(table, each.column)?.type?.name !== column.type?.name,
    );
    const generator = inSql
      ? { order: 'random' as const, name: `${inSql.generator}()` }
      : generatorAt(files, site, column.name, isAlone);
    const place = path.relative(key.settings.cwd, site.origin.file).replaceAll(path.sep, '/');
    if (generator)
      return {
        order: generator.order,
        says: `gets \`${generator.name}\` from an insert in ${place}`,
      };
  }
  return undefined;
}

/** By its name or its place in a longer key, the column looks like another table's key. */
function mayCopyKey({ table, column }: Key): boolean {
  const key = primaryKeyOf(table);
  if (column.name === 'id') return false;
  if (key && keyNames(key).length > 1) return true;
  const letters = (name: string) => name.replaceAll('_', '').toLowerCase();
  const owner = letters(column.name).replace(/([gu]u)?id$/, '');
  const ownNames = [owner, `${owner}s`, `${owner}es`, owner.replace(/y$/, 'ies')];
  return !ownNames.some((name) => letters(table.name).endsWith(name));
}

/** It speaks of the whole application, so it is held only against keys that are plainly the application's. */
function bySetting(key: Key): Evidence | undefined {
  const { catalog, table, column, settings } = key;
  const order = settings.applicationUuids;
  if (!order || !isUuid(catalog, column)) return undefined;
  if (order === 'random' && (mayCopyKey(key) || listedRows(catalog, table) !== undefined))
    return undefined;
  return {
    order,
    says: 'is filled by the application, whose UUIDs are random by the `applicationUuids` setting',
  };
}

/** Whether it can hold a UUID that the server doesn't make, and that is no mere copy of a parent's key. */
export function isLeftToApplication({ catalog, table, column }: Key): boolean {
  const { type, site } = column;
  if (!type || !site || isPartlyUnread(catalog, table) || fillsItself(catalog, column))
    return false;
  return (
    isBuiltIn(baseType(catalog, type), 'uuid', 'text', 'varchar', 'bpchar') &&
    !table.foreignKeys.some(
      ({ columns, references }) => references !== table.id && columns.includes(column.name),
    )
  );
}

/** The strongest evidence about this very key. It counts even against a default, which the application may override. */
export function evidenceFor(key: Key): Evidence | undefined {
  const measured = bySnapshot(key);
  const written = byDefinition(key) ?? bySchema(key);
  return measured ? { ...measured, change: written?.change } : written;
}

/** A migration's own inserts and the setting only suggest what the application does, so either may silence the other. */
export function habitFor(key: Key): Evidence | undefined {
  const all = [byInserts(key), bySetting(key)];
  return all.find((each) => each?.order === 'ordered') ?? all.find(Boolean);
}

export function changeInApplication({ files, migration }: Key): string {
  const isScript = JAVASCRIPT.extension.test(migration.file);
  return `Have the application use ${isScript ? JAVASCRIPT.advised : advisedGenerator(files, path.dirname(migration.file))}`;
}
