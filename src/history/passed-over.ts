/** The files among a history's migrations that its runner never runs, for their names or their folders. */
import path from 'node:path';
import { runnersOf, Survey, type Entry, type Placement, type Runner } from '../runners';
import { isSql, isVersioned } from '../runners/file-names';
import { setUpFiles } from '../runners/project/set-up';
import { findCandidates } from './listing';

const RETIRED =
  /(?:^|[^a-z])(?:archived?s?|old|legacy|retired|deprecated|obsolete|backups?|bak|unused|disabled|squashed|attic)(?![a-z])/i;
/** A subfolder with more is taken for a history of its own, which a command out of sight runs. */
const MAX_STRAYS = 2;

export const isRetiredFolder = (folder: string): boolean => RETIRED.test(path.basename(folder));

/** Whether it has been put away for good, and so is no longer worth a report. */
export const isRetired = (entry: Entry & Placement): boolean =>
  entry.skipped !== undefined && RETIRED.test(subfolderOf(entry)) && !isVersioned(entry.name);

const subfolderOf = ({ name }: Entry) => name.slice(0, Math.max(0, name.indexOf('/')));
const numberOf = ({ name }: Entry) => Number(/\d+/.exec(path.posix.basename(name))?.[0]);

/** Whether the project may point its tool at the subfolder, or at all subfolders. */
function isMentioned(survey: Survey, subfolder: string): boolean {
  const own = path.basename(survey.folder);
  const ways = [`${own}/${subfolder}`, `./${subfolder}/`, `'${subfolder}'`, `"${subfolder}"`];
  const globs = [`${own}/**`, `${own}/*/`, "'**/*", '"**/*'];
  return setUpFiles(survey).some(
    ({ file, text }) =>
      ways.some((way) => text.includes(way)) ||
      globs
        .slice(0, /orm|umzug|migrat/i.test(path.basename(file)) ? 4 : 2)
        .some((glob) => text.includes(glob)),
  );
}

/** The migrations in the subfolders that the runner doesn't read. `others` are folders that run. */
export function inSkippedSubfolders(
  survey: Survey,
  runner: Runner,
  others: readonly string[],
): Entry[] {
  const { folder, files, entries } = survey;
  const own = runner.skipsSubfolders ? entries.filter((each) => !subfolderOf(each)) : entries;
  const versioned = own.filter(({ name }) => isVersioned(name));
  if (runner.isGuess || runner.readsSubfolders || versioned.length === 0) return [];
  const names = new Set(versioned.map(({ name }) => name.split('/')[0]));
  return (files.list(folder) ?? []).flatMap((name) => {
    const inner = path.join(folder, name);
    const isOld = RETIRED.test(name);
    if (names.has(name) || /^\.|^node_modules$|\.[a-z]{2,5}$/.test(name)) return [];
    if (others.includes(inner) || !(isOld || runner.skipsSubfolders)) return [];
    const found = findCandidates([inner], files).filter(
      (each) => isVersioned(each.name) && runner[isSql(each.name) ? 'sql' : 'scripts'],
    );
    const areStrays = () =>
      found.length <= MAX_STRAYS &&
      !found.some((each) => versioned.some((other) => numberOf(other) === numberOf(each))) &&
      [runner, undefined].includes(ownRunner(new Survey(inner, found, files)));
    return found.length > 0 && (isOld || areStrays()) && !isMentioned(survey, name)
      ? found.map((each) => ({ file: each.file, name: `${name}/${each.name}` }))
      : [];
  });
}

function ownRunner(survey: Survey): Runner | undefined {
  const { main } = runnersOf(survey);
  return main.isGuess ? undefined : main;
}

/** Tells why the runner doesn't take a name. Where it would take none, it must be set up otherwise. */
export function refusedNames(survey: Survey, runner: Runner): (name: string) => string | undefined {
  const taken = runner.takes?.(survey);
  const applies = taken !== undefined && survey.hasName(taken.names);
  return (name) =>
    applies && (isSql(name) || runner.scripts) && !taken.names.test(name)
      ? `${runner.title} takes only names such as \`${taken.like}\``
      : undefined;
}
