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
import { inSkippedSubfolders, isRetired, refusedNames } from './passed-over';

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

/** SQL that lies among migrations without being meant as one: a dump, a seed or a callback. */
const NO_MIGRATION =
  /schema|structure|dump|seed|snapshot|template|baseline|^(?:before|after)[A-Z]/i;

const hasVersion = ({ name }: Entry) => isVersioned(name) || name.includes('/');

function withoutDownFiles<Each extends Entry>(all: Each[]): Each[] {
  const paths = new Set(all.map(({ file }) => file));
  return all.filter(
    ({ file }) => !isDownFile(file, (name) => paths.has(path.join(path.dirname(file), name))),
  );
}

/** Those that aren't dumps or helpers. `named` folders hold migrations by the user's word. */
function migrationsAmong(candidates: Candidate[], files: Files, named: boolean): Candidate[] {
  const scripts = new Set(
    candidates
      .map(({ file }) => file)
      .filter(isScript)
      .map(stemOf),
  );
  const hasVersions = candidates.some(hasVersion);
  return candidates.filter((entry) => {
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

/** `rest` are the folder's other candidates, and `folders` are all that run. */
function placeAll(
  survey: Survey,
  runners: FolderRunners,
  rest: Entry[],
  folders: readonly string[],
): Listed[] {
  const { main } = runners;
  const refusal = refusedNames(survey, main);
  const below = withoutDownFiles(inSkippedSubfolders(survey, main, folders));
  const belowFiles = new Set(below.map(({ file }) => file));
  const misnamed = rest.filter(
    ({ name }) => !main.scripts && isSql(name) && !NO_MIGRATION.test(name) && refusal(name),
  );
  const entries = [...survey.entries.filter(({ file }) => !belowFiles.has(file)), ...misnamed];
  const place = main.arrange(survey);
  const unseen = (survey.files.list(survey.folder) ?? []).filter(isUnseenMigration).map(versionKey);
  const keys = unseen.length > 0 ? survey.entries.map(({ name }) => versionKey(name)).sort() : [];
  const followers = new Set(unseen.map((each) => keys.find((key) => key > each)));
  const placed = entries.map((entry) => {
    const placement = place(entry);
    const followsUnseen =
      placement.followsGap === true ||
      (followers.size > 0 && followers.has(versionKey(entry.name)));
    const isHelper =
      !isSql(entry.name) && !hasVersion(entry) && !exportsUp(survey.files.read(entry.file) ?? '');
    return {
      ...entry,
      ...placement,
      skipped: placement.skipped ?? (isHelper ? undefined : refusal(entry.name)),
      followsUnseen,
      isHelper,
      runner: runnerFor(entry.file, runners),
    };
  });
  const strays = below.map((entry) => ({
    ...entry,
    ...place({ ...entry, name: entry.name.slice(entry.name.indexOf('/') + 1) }),
    skipped: `${main.title} doesn't look in subfolders`,
    followsUnseen: false,
    isHelper: false,
    runner: runnerFor(entry.file, runners),
  }));
  return [...placed, ...strays];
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
    const candidates = withoutDownFiles([
      ...findCandidates(folders, files),
      ...(unsaved ? [unsaved] : []),
    ]);
    const migrations = new Set(migrationsAmong(candidates, files, named));
    const byFolder = new Map<string, Entry[]>(
      folders.filter((each) => files.list(each)).map((folder) => [folder, []]),
    );
    for (const { folder, ...entry } of migrations) {
      if (!byFolder.get(folder)?.push(entry)) byFolder.set(folder, [entry]);
    }
    return [...byFolder].map(([folder, entries]) => {
      const survey = new Survey(folder, entries, files);
      const rest = candidates.filter((each) => each.folder === folder && !migrations.has(each));
      return { survey, rest, runners: runnersOf(survey, chosen) };
    });
  };
  let surveys = surveyAll(sources);
  const isAllowed = (folder: string) =>
    !named || sources.some((source) => isWithin(folder, source));
  const others = surveys
    .flatMap(({ survey, runners }) => runners.main.folders?.(survey) ?? [])
    .filter((folder) => !sources.includes(folder) && isAllowed(folder));
  if (others.length > 0) surveys = surveyAll([...new Set([...sources, ...others])]);

  const folders = surveys.map(({ survey }) => survey.folder);
  const listed = surveys.flatMap(({ survey, runners, rest }) =>
    placeAll(survey, runners, rest, folders),
  );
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
    (each) =>
      !each.forOtherDatabase &&
      !isRetired(each) &&
      each.role !== 'baseline' &&
      each.twin !== 'compiled',
  );
