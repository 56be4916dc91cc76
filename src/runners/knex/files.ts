/** Which files Knex runs, and in what order. */
import path from 'node:path';
import { isSql } from '../file-names';
import { byName, padNumbers } from '../ordering';
import type { Entry, Placement } from '../runner';
import type { Survey } from '../survey';
import { knexConfigFor, type KnexConfig } from './knexfile';
import { searchPaths } from './search-path';

/** The knexfile's settings, if it lists this folder. Otherwise something else may be loading it. */
function configOf({ folder, files }: Survey): (KnexConfig & { directories: string[] }) | undefined {
  const config = knexConfigFor(files, path.join(folder, 'any'));
  const { directories } = config;
  return directories?.includes(folder) ? { ...config, directories } : undefined;
}

export const directoriesOf = (survey: Survey): string[] | undefined =>
  configOf(survey)?.directories;

function orderFiles(survey: Survey): (entry: Entry) => Placement {
  const config = configOf(survey);
  if (!config) return byName(survey);
  const { directories, sortDirsSeparately, loadExtensions } = config;
  const prefix = sortDirsSeparately ? padNumbers(`${directories.indexOf(survey.folder)} `) : '';
  const isLoaded = (name: string) => loadExtensions?.includes(path.extname(name)) ?? !isSql(name);
  // Sources are often compiled elsewhere, for the same knexfile to load there.
  const loadsAny = survey.entries.some(({ name }) => isLoaded(name));
  const skipped = (name: string): string | undefined => {
    if (name.includes('/')) return "Knex doesn't look in subfolders";
    return isLoaded(name) || (!loadsAny && !isSql(name))
      ? undefined
      : `Knex's \`loadExtensions\` doesn't have ${path.extname(name)}`;
  };
  return ({ name }) => ({ order: prefix + name, skipped: skipped(name) });
}

export function arrangeFiles(survey: Survey): (entry: Entry) => Placement {
  const place = orderFiles(survey);
  const { searchPath } = knexConfigFor(survey.files, path.join(survey.folder, 'any'));
  if (!searchPath) return place;
  const pathOf = searchPaths(survey, searchPath);
  return (entry) => ({ ...place(entry), given: { searchPath: pathOf(entry) } });
}
