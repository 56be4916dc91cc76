import path from 'node:path';
import { call } from '../../js/functions';
import { Machine } from '../../js/machine';
import { entriesOf, getMember } from '../../js/members';
import { importModule } from '../../js/modules';
import { awaitValue } from '../../js/promises';
import { ancestors, firstFile, inFolder, type FoundFile } from '../../js/resolve';
import { isFunction, knownString, Native, Obj, type Value } from '../../js/values';
import type { Files } from '../../source/files';
import { UNKNOWN } from '../../source/sql-text';
import { NO_DATABASE } from '../script/database';
import { serverOf } from '../script/server';
import { sqlMachine } from '../script/sql-world';
import type { IdentifierMapper } from './compiler';
import { KNEX_PACKAGES } from './connection';
import { snakeCase } from './identifier-case';

/** What a knexfile says that bears on migrations. */
export interface KnexConfig {
  /** The knexfile's own folder. Missing where there is none, or it can't be evaluated. */
  folder?: string;
  /** The folders that run. Missing where they aren't known, or a `migrationSource` takes their place. */
  directories?: string[];
  sortDirsSeparately?: boolean;
  loadExtensions?: string[];
  searchPath?: string[];
  disableTransactions?: boolean;
  mapIdentifier?: IdentifierMapper;
}

const NAMES = ['knexfile.js', 'knexfile.ts', 'knexfile.cjs', 'knexfile.mjs'];
const MAX_CACHED = 20;
const MAX_MAPPED_NAMES = 10_000;

/** The nearest knexfile above a migration, within its package. */
function findKnexfile(files: Files, migration: string): FoundFile | undefined {
  for (const folder of ancestors(migration)) {
    const found = firstFile(
      files,
      NAMES.map((name) => inFolder(folder, name)),
    );
    if (found || files.read(inFolder(folder, 'package.json')) !== undefined) return found;
  }
  return undefined;
}

/** The settings for production, or else for the first environment that has any. */
function environmentOf(m: Machine, exported: Value): Value {
  const own = (value: Value, name: string): Value =>
    value instanceof Obj && value.props.has(name) ? getMember(m, value, name) : undefined;
  let config = own(exported, 'default') ?? exported;
  if (isFunction(config)) config = call(m, config, []);
  config = awaitValue(m, config);
  const isConfig = (value: Value): boolean =>
    ['client', 'migrations', 'wrapIdentifier'].some((name) => own(value, name) !== undefined);
  const environments = entriesOf(m, config).map(([, value]) => value);
  return [own(config, 'production'), config, ...environments].find(isConfig);
}

function mapperFor(m: Machine, wrapIdentifier: Value): IdentifierMapper {
  const unchanged = new Native(([name]) => name);
  const mapped = new Map<string, string>([[UNKNOWN, UNKNOWN]]);
  const map = (name: string): string => {
    m.steps = m.regExpWork = 0;
    try {
      const result = knownString(call(m, wrapIdentifier, [name, unchanged]));
      return result?.replace(/^"(.*)"$/, '$1') ?? name;
    } catch {
      return name;
    }
  };
  return (name) => {
    const result = mapped.get(name) ?? map(name);
    if (mapped.size < MAX_MAPPED_NAMES) mapped.set(name, result);
    return result;
  };
}

/** A string or a list of them, if all of it is known. */
function stringsIn(value: Value): string[] | undefined {
  const strings = [value].flat().map(knownString);
  return strings.every((each) => each !== undefined) ? strings : undefined;
}

function evaluateKnexfile(files: Files, { file }: FoundFile): KnexConfig {
  const m = sqlMachine({ file: '', text: '' }, files, NO_DATABASE, { sqlTags: [] }, KNEX_PACKAGES);
  try {
    const config = environmentOf(m, importModule(m, file, file));
    const migrations = getMember(m, config, 'migrations') ?? new Obj();
    const option = (name: string) => getMember(m, migrations, name);
    const disabled = option('disableTransactions');
    const folder = path.dirname(file);
    const directories = option('migrationSource')
      ? undefined
      : stringsIn(option('directory') ?? 'migrations');
    const wrapIdentifier = getMember(m, config, 'wrapIdentifier');
    const mapIdentifier = isFunction(wrapIdentifier) ? mapperFor(m, wrapIdentifier) : undefined;
    // Reads what the function imports now, while the files it depends on are being noted.
    mapIdentifier?.('sampleName');
    return {
      folder,
      directories: directories?.map((directory) => path.resolve(folder, directory)),
      sortDirsSeparately: option('sortDirsSeparately') === true,
      loadExtensions: stringsIn(option('loadExtensions')),
      searchPath: stringsIn(getMember(m, config, 'searchPath')),
      disableTransactions: typeof disabled === 'boolean' ? disabled : undefined,
      mapIdentifier,
    };
  } catch {
    // A knexfile that can't be evaluated leaves Knex's defaults in force.
    return {};
  }
}

const cache = new Map<string, { config: KnexConfig; reads: Map<string, string | undefined> }>();

/** The settings that apply to a migration. Each call looks at all the files they rest on. */
export function knexConfigFor(files: Files, migration: string): KnexConfig {
  const knexfile = findKnexfile(files, migration);
  if (!knexfile) return {};
  const cached = cache.get(knexfile.file);
  if (cached && [...cached.reads].every(([file, text]) => files.read(file) === text))
    return cached.config;

  const reads = new Map<string, string | undefined>();
  const read = (file: string): string | undefined => reads.set(file, files.read(file)).get(file);
  const config = evaluateKnexfile({ read, list: () => undefined }, knexfile);
  if (cache.size >= MAX_CACHED) cache.clear();
  cache.set(knexfile.file, { config, reads });
  return config;
}

/** How names are mapped for the file being evaluated: as the `snakeCase` setting says, or else its knexfile. */
export function identifierMapperFor(m: Machine): IdentifierMapper | undefined {
  const setting = serverOf(m).options.snakeCase;
  if (setting === undefined) return knexConfigFor(m.files, m.file).mapIdentifier;
  return setting ? (name) => snakeCase(name) : undefined;
}
