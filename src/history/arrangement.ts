/** Which of a history's files run, under which runner, and in what order. */
import path from 'node:path';
import {
  runnersOf,
  Survey,
  type Entry,
  type FolderRunners,
  type Placement,
  type Runner,
} from '../runners';
import {
  exportsUp,
  isDownFile,
  isInUsualFolder,
  isScript,
  isSql,
  isUnseenMigration,
  isVersioned,
  stemOf,
} from '../runners/file-names';
import { compareText, versionKey } from '../runners/ordering';
import type { Files } from '../source/files';
import { findCandidates, isWithin, type Candidate } from './listing';

/** A migration in its place. */
export interface Listed extends Entry, Placement {
  /** Undefined for a script that has to be told by itself. */
  runner: Runner | undefined;
  /** The TypeScript source of a compiled migration beside it, or that compiled migration. */
  twin?: 'source' | 'compiled';
  /** A migration that isn't read, such as one in Go, may run between this one and the one before. */
  followsUnseen: boolean;
  /** A script with neither a version nor an `up`, which migrations import. */
  isHelper: boolean;
}

export interface Arrangement {
  /** With those that don't run. */
  listed: Listed[];
  /** Who runs each folder. */
  runners: Map<string, FolderRunners>;
}

export const runnerFor = (file: string, { sql, scripts }: FolderRunners): Runner | undefined =>
  isSql(file) ? sql : scripts;

const hasVersion = ({ name }: Entry) => isVersioned(name) || name.includes('/');

/** Those that aren't down files, dumps or helpers. `named` folders hold migrations by the user's word. */
function migrationsAmong(candidates: Candidate[], files: Files, named: boolean): Candidate[] {
  const paths = new Set(candidates.map(({ file }) => file));
  const scripts = new Set([...paths].filter(isScript).map(stemOf));
  const ups = candidates.filter(
    ({ file }) => !isDownFile(file, (name) => paths.has(path.join(path.dirname(file), name))),
  );
  const hasVersions = ups.some(hasVersion);
  return ups.filter((entry) => {
    const { file } = entry;
    // Beside numbered files, other SQL is a dump, a seed or a callback.
    if (isSql(file)) return (hasVersion(entry) || !hasVersions) && !scripts.has(stemOf(file));
    return (
      named || isVersioned(entry.name) || isInUsualFolder(file) || exportsUp(files.read(file) ?? '')
    );
  });
}

function markTwins(listed: Listed[]): void {
  const byFile = new Map(listed.map((entry) => [entry.file, entry]));
  for (const source of listed.filter(({ name }) => /\.[cm]?ts$/.test(name))) {
    const compiled = byFile.get(source.file.replace(/ts$/, 'js'));
    if (!compiled || compiled.skipped) continue;
    Object.assign(source, { twin: 'source', skipped: undefined });
    compiled.twin = 'compiled';
  }
}

function placeAll(survey: Survey, runners: FolderRunners): Listed[] {
  const place = runners.main.arrange(survey);
  const unseen = (survey.files.list(survey.folder) ?? []).filter(isUnseenMigration).map(versionKey);
  const keys = unseen.length > 0 ? survey.entries.map(({ name }) => versionKey(name)).sort() : [];
  const followers = new Set(unseen.map((each) => keys.find((key) => key > each)));
  return survey.entries.map((entry) => {
    const placement = place(entry);
    const followsUnseen =
      placement.followsGap === true ||
      (followers.size > 0 && followers.has(versionKey(entry.name)));
    const isHelper =
      !isSql(entry.name) && !hasVersion(entry) && !exportsUp(survey.files.read(entry.file) ?? '');
    return {
      ...entry,
      ...placement,
      followsUnseen,
      isHelper,
      runner: runnerFor(entry.file, runners),
    };
  });
}

/**
 * Asks each folder's runner which files it runs, and puts them in its order. `named` says that the
 * user has listed the folders, and `chosen` is the runner that the user has named.
 */
export function arrange(
  sources: readonly string[],
  files: Files,
  { named, chosen, unsaved }: { named: boolean; chosen?: Runner; unsaved?: Candidate },
): Arrangement {
  const surveyAll = (folders: readonly string[]) => {
    const candidates = [...findCandidates(folders, files), ...(unsaved ? [unsaved] : [])];
    const byFolder = new Map<string, Entry[]>(
      folders.filter((each) => files.list(each)).map((folder) => [folder, []]),
    );
    for (const { folder, ...entry } of migrationsAmong(candidates, files, named)) {
      if (!byFolder.get(folder)?.push(entry)) byFolder.set(folder, [entry]);
    }
    return [...byFolder].map(([folder, entries]) => {
      const survey = new Survey(folder, entries, files);
      return { survey, runners: runnersOf(survey, chosen) };
    });
  };
  let surveys = surveyAll(sources);
  const isAllowed = (folder: string) =>
    !named || sources.some((source) => isWithin(folder, source));
  const others = surveys
    .flatMap(({ survey, runners }) => runners.main.folders?.(survey) ?? [])
    .filter((folder) => !sources.includes(folder) && isAllowed(folder));
  if (others.length > 0) surveys = surveyAll([...new Set([...sources, ...others])]);

  const listed = surveys.flatMap(({ survey, runners }) => placeAll(survey, runners));
  markTwins(listed);
  // One tool's keys mean nothing beside another's.
  const used = surveys.filter(({ survey }) => survey.entries.length > 0);
  if (new Set(used.map(({ runners }) => runners.main.arrange)).size > 1) {
    for (const entry of listed) entry.order = versionKey(entry.name);
  }
  listed.sort((a, b) => compareText(a.order, b.order) || compareText(a.name, b.name));
  return {
    listed,
    runners: new Map(surveys.map(({ survey, runners }) => [survey.folder, runners])),
  };
}

/** Those that run on a new database. */
export const running = (listed: Listed[]): Listed[] =>
  listed.filter(
    (each) => !each.skipped && !each.forOtherDatabase && !each.superseded && each.twin !== 'source',
  );

/** The history in which the others are judged: sources for their output, and no baselines. */
export const alternative = (listed: Listed[]): Listed[] =>
  listed.filter(
    (each) => !each.forOtherDatabase && each.role !== 'baseline' && each.twin !== 'compiled',
  );
