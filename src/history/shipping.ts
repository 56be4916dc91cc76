/** Which migrations have shipped, and where the files depart from what has. */
import path from 'node:path';
import { isVersioned, stemOf } from '../runners/file-names';
import type { Runner } from '../runners/runner';
import { changesSchema } from '../runners/script/sql-shape';
import type { Files } from '../source/files';
import type { Listed } from './arrangement';
import type { Commit } from './branch-point';
import { isWithin } from './listing';
import { movesOf } from './moves';
import { meanTheSame } from './same-meaning';

/** A way in which the files disagree with what a database has recorded, or will record. */
export type Departure = (
  | { kind: 'edited'; onlyLayout: boolean }
  | { kind: 'renamed'; from: string }
  | { kind: 'deleted'; names: string[] }
  | { kind: 'early'; before: string }
  | { kind: 'duplicate'; of: string }
  | { kind: 'skipped'; because: string }
) & {
  /** Why git can't tell whether this is so, and how to let it. */
  doubt?: string;
};

export interface Shipping {
  shipped: ReadonlySet<string>;
  /** The migrations that a git ref proves never to have run, so that the tables they make are new. */
  proven: ReadonlySet<string>;
  /** Set where `since` is a git ref. */
  commit?: Commit;
  /** By the file in which each is reported. Edits aren't among them: `editOf` finds those. */
  departures: ReadonlyMap<string, Departure[]>;
  /** The path that a file had in the commit. */
  formerPath(file: string): string;
}

/** Lists the same history in other files, with some more folders. */
type ArrangeIn = (files: Files, folders: string[]) => Listed[];

const NO_MERGE_BASE =
  "Can't tell whether this branch or the ref has changed the shipped migrations, as this clone has no " +
  'commit that they share. Run `git fetch --unshallow`, or set `fetch-depth: 0` for actions/checkout.';

type Note = (entry: Listed, departure: Departure) => void;

const idOf = ({ id, name }: Listed): string => id ?? name;
const rankOf = ({ rank, order }: Listed): string => rank ?? order;

const sourceOf = (compiled: string): string => compiled.replace(/js$/, 'ts');
const lastOf = (entries: Listed[]): Listed | undefined =>
  entries
    .filter(({ role }) => !role)
    .reduce<Listed | undefined>((a, b) => (a && rankOf(a) > rankOf(b) ? a : b), undefined);

function findDuplicates(
  entries: Listed[],
  isPending: (entry: Listed) => boolean,
  note: Note,
): void {
  const first = new Map<string, Listed>();
  for (const entry of entries) {
    if (entry.version === undefined) continue;
    const other = first.get(entry.version);
    if (!other) first.set(entry.version, entry);
    else if (isPending(entry)) note(entry, { kind: 'duplicate', of: other.name });
    else if (isPending(other)) note(other, { kind: 'duplicate', of: entry.name });
  }
}

/** The runner would take these for new migrations, though they have the text, version or title of old ones. */
function findRenamed(
  gone: Listed[],
  added: Listed[],
  before: Files,
  now: Files,
): Map<Listed, Listed> {
  const renamed = new Map<Listed, Listed>();
  const tellers = [
    ({ file }: Listed, files: Files) => files.read(file)?.trim(),
    ({ name }: Listed) => /^\D{0,10}\d[\d.]*/.exec(name)?.[0],
    ({ name }: Listed) => stemOf(name).replace(/^\D{0,10}\d[\d._-]*/, ''),
  ];
  for (const tell of gone.length > 0 ? tellers : []) {
    const taken = new Set(renamed.values());
    const left = new Map(
      gone.filter((old) => !taken.has(old)).map((old) => [tell(old, before), old]),
    );
    for (const entry of added) {
      const sign = tell(entry, now);
      const old = sign && !renamed.has(entry) && left.get(sign);
      if (old && left.delete(sign)) renamed.set(entry, old);
    }
  }
  return renamed;
}

/** Pairs each migration with itself in the commit: by its path, or else by what the runner records of it. */
function pairUp(entries: Listed[], old: Listed[]): Map<Listed, Listed> {
  const byFile = new Map(old.map((entry) => [entry.file, entry]));
  const pairs = new Map<Listed, Listed>();
  for (const entry of entries) {
    const same = byFile.get(entry.file);
    if (same && idOf(same) === idOf(entry) && byFile.delete(entry.file)) pairs.set(entry, same);
  }
  const byId = new Map([...byFile.values()].map((entry) => [idOf(entry), entry]));
  for (const entry of entries) {
    const moved = !pairs.has(entry) && byId.get(idOf(entry));
    if (moved && byId.delete(idOf(entry))) pairs.set(entry, moved);
  }
  return pairs;
}

/** Of a source and its output, git may have either or both. */
function tracked(listed: Listed[]): Listed[] {
  return listed.filter(
    (each) => !each.skipped && !each.forOtherDatabase && !each.isHelper && each.twin !== 'compiled',
  );
}

/** The commit as a runner would have seen it. What is installed, or a partial clone lacks, is taken as it is now. */
function filesOf(commit: Commit, files: Files): Files & { isPartial: boolean } {
  const before = {
    isPartial: false,
    list: (folder: string) => commit.tree.list(folder),
    read(file: string) {
      const now = files.read(file);
      if (file.includes(`${path.sep}node_modules${path.sep}`)) return now;
      const text = commit.read(file, now);
      before.isPartial ||= text === null;
      return text === null ? now : text;
    },
  };
  return before;
}

function compareWith(
  commit: Commit,
  listed: Listed[],
  files: Files,
  arrangeIn: ArrangeIn,
  note: Note,
) {
  const before = filesOf(commit, files);
  const entries = tracked(listed);
  const moves = movesOf(commit, listed, files);
  const present = new Set(listed.map(({ file }) => file));
  const isGone = ({ file }: Listed) => files.read(file) === undefined;
  const formerFolders = [...moves.from.values()];
  // What has stayed behind in a former folder is another history now.
  const belongs = (file: string) =>
    moves.from.size === 0 || present.has(file) || moves.left.has(file);
  // A source that names one file is listed whether or not the commit has it.
  const all = arrangeIn(before, formerFolders).filter(
    ({ file }) => commit.has(file) && belongs(file),
  );
  // Today's journal, read for lack of the old one, doesn't list what has been deleted.
  const old = tracked(
    all.map((each) => (before.isPartial && isGone(each) ? { ...each, skipped: undefined } : each)),
  );
  const pairs = pairUp(entries, old);
  const kept = new Set(pairs.values());
  const unpaired = entries.filter((entry) => !pairs.has(entry));
  const isInTip = ({ file }: Listed) =>
    commit.tip.has(file) && commit.tip.read(file, files.read(file)) === files.read(file);
  const picked = new Set(unpaired.filter(isInTip));
  const unknowable = commit.unknowable(unpaired.map(({ file }) => file));
  const added = unpaired.filter(
    (entry) => !entry.role && !picked.has(entry) && !unknowable.has(entry.file),
  );
  // Where the commit is no ancestor, it may have newer migrations that this branch hasn't met.
  const known = commit.isAncestor
    ? old
    : old.slice(0, old.findLastIndex((each) => kept.has(each)) + 1);
  const gone = known.filter((each) => !kept.has(each) && !each.role && commit.tip.has(each.file));
  const renamed = findRenamed(gone, added, before, files);

  const doubt = commit.isAncestor ? undefined : NO_MERGE_BASE;
  const last = lastOf(old);
  const lastKept = lastOf([...kept]);
  const precedes = (entry: Listed, other?: Listed) => other && rankOf(entry) < rankOf(other);
  const versions = new Set([...kept].flatMap(({ version }) => version ?? []));
  for (const entry of added) {
    const from = renamed.get(entry);
    const isDuplicate = entry.version !== undefined && versions.has(entry.version);
    if (from) note(entry, { kind: 'renamed', from: from.name, doubt });
    else if (last && !isDuplicate && precedes(entry, last)) {
      // Among the migrations that both have, it may be one that the ref has deleted.
      const early = { kind: 'early', before: last.name } as const;
      note(entry, precedes(entry, lastKept) ? { ...early, doubt } : early);
    }
  }
  // A deleted file can't be underlined, so the report goes where a hook is most likely to look.
  const explained = new Set(renamed.values());
  const names = gone.filter((entry) => !explained.has(entry)).map(({ name }) => name);
  const anchor = added.at(-1) ?? entries.at(-1);
  if (anchor && names.length > 0) note(anchor, { kind: 'deleted', names, doubt });

  const formerPaths = new Map([...pairs].map(([entry, { file }]) => [entry.file, file]));
  const formerPath = (file: string) => {
    const [folder, former] = [...moves.from].find(([each]) => isWithin(file, each)) ?? [];
    return formerPaths.get(file) ?? (folder ? former + file.slice(folder.length) : file);
  };
  const shipped = new Set([...picked].map(({ file }) => file));
  for (const [entry, { file }] of pairs) {
    const now = files.read(entry.file);
    if (entry.role !== 'repeatable' || commit.read(file, now) === now) shipped.add(entry.file);
  }
  // A migration that was moved to where the runner skips it isn't new.
  const oldNames = new Set(old.filter(isGone).map(({ file }) => path.basename(file)));
  for (const { file, twin, skipped, isHelper } of listed) {
    const isOld = () => commit.has(formerPath(file)) || oldNames.has(path.basename(file));
    if (twin === 'compiled' ? shipped.has(sourceOf(file)) : (skipped || isHelper) && isOld())
      shipped.add(file);
  }

  // A new file may stand for old ones: as their copy, under a new name, or in place of deleted ones.
  const mayAllBeOld = moves.isUnclear || names.length > 0 || (doubt && kept.size === 0);
  const mayBeOld = (entry: Listed) =>
    unknowable.has(entry.file) ||
    renamed.has(entry) ||
    commit.hasText(files.read(entry.file) ?? '');
  const sources = entries.filter(
    (entry) => !mayAllBeOld && !shipped.has(entry.file) && !mayBeOld(entry),
  );
  const proven = new Set(sources.map(({ file }) => file));
  for (const { file, twin } of listed)
    if (twin === 'compiled' && proven.has(sourceOf(file))) proven.add(file);
  return { shipped, proven, formerPath };
}

export function shippingOf(
  listed: Listed[],
  since: number | Commit,
  files: Files,
  arrangeIn: ArrangeIn,
): Shipping {
  const departures = new Map<string, Departure[]>();
  const note: Note = ({ file }, departure) =>
    departures.set(file, [...(departures.get(file) ?? []), departure]);
  const found =
    typeof since === 'number'
      ? {
          shipped: new Set(listed.slice(0, since).map(({ file }) => file)),
          proven: new Set<string>(),
          formerPath: (file: string) => file,
        }
      : { ...compareWith(since, listed, files, arrangeIn, note), commit: since };
  // A name for `since` can't tell the age of a file with no version, and one about rows may be run by hand.
  const isMeantToRun = ({ name, file }: Listed) =>
    typeof since !== 'number' || isVersioned(name) || changesSchema(files.read(file) ?? '');
  for (const entry of since === 0 ? [] : listed) {
    if (entry.skipped && !entry.isHelper && !found.shipped.has(entry.file) && isMeantToRun(entry))
      note(entry, { kind: 'skipped', because: entry.skipped });
  }
  findDuplicates(tracked(listed), ({ file }) => !found.shipped.has(file), note);
  return { ...found, departures };
}

/** How a file differs from its text in the commit. Undefined if it doesn't, or the commit lacks it. */
export function editOf(
  { commit, formerPath }: Shipping,
  file: string,
  text: string,
  runner: Runner | undefined,
): (Departure & { kind: 'edited' }) | undefined {
  const former = formerPath(file);
  const before = commit?.read(former, text);
  if (!commit || before === undefined || before === text) return undefined;
  if (commit.tip.read(former, text) === text) return undefined;
  const onlyLayout = before !== null && meanTheSame(file, before, text, runner);
  if (!commit.isAncestor) return { kind: 'edited', onlyLayout, doubt: NO_MERGE_BASE };
  if (before !== null || runner?.bookkeeping?.edited) return { kind: 'edited', onlyLayout };
  const doubt =
    `Can't tell whether more than the comments of ${file} has changed since it shipped, as this ` +
    `partial clone lacks its old text. \`git diff ${commit.id} --stat\` fetches that.`;
  return { kind: 'edited', onlyLayout, doubt };
}
