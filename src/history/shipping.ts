/** Which migrations have shipped, and where the files depart from what has. */
import { isVersioned, stemOf } from '../runners/file-names';
import type { Runner } from '../runners/runner';
import type { Files } from '../source/files';
import type { Listed } from './arrangement';
import type { Commit } from './git';
import { meanTheSame } from './same-meaning';

/** A way in which the files disagree with what a database has recorded, or will record. */
export type Departure =
  | { kind: 'edited'; onlyLayout: boolean }
  | { kind: 'renamed'; from: string }
  | { kind: 'deleted'; names: string[] }
  | { kind: 'early'; before: string }
  | { kind: 'duplicate'; of: string }
  | { kind: 'skipped'; because: string };

export interface Shipping {
  shipped: ReadonlySet<string>;
  /** Set where `since` is a git ref, which proves that the other migrations have never run. */
  commit?: Commit;
  /** By the file in which each is reported. Edits aren't among them: `editOf` finds those. */
  departures: ReadonlyMap<string, Departure[]>;
  /** For a shipped migration that has moved, the path that it had. */
  formerPaths: ReadonlyMap<string, string>;
}

type Note = (entry: Listed, departure: Departure) => void;

const idOf = ({ id, name }: Listed): string => id ?? name;
const rankOf = ({ rank, order }: Listed): string => rank ?? order;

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

function compareWith(
  commit: Commit,
  listed: Listed[],
  files: Files,
  arrangeIn: (files: Files) => Listed[],
  note: Note,
) {
  const before: Files = {
    read: (file) => commit.read(file, files.read(file)),
    list: (folder) => commit.list(folder),
  };
  const entries = tracked(listed);
  const old = tracked(arrangeIn(before));
  const pairs = pairUp(entries, old);
  const kept = new Set(pairs.values());
  const added = entries.filter((entry) => !pairs.has(entry) && !entry.role);
  // Where the commit is no ancestor, it may have newer migrations that this branch hasn't met.
  const known = commit.isAncestor
    ? old
    : old.slice(0, old.findLastIndex((each) => kept.has(each)) + 1);
  const gone = known.filter((entry) => !kept.has(entry) && !entry.role);
  const renamed = findRenamed(gone, added, before, files);

  const last = old
    .filter(({ role }) => !role)
    .reduce<Listed | undefined>((a, b) => (a && rankOf(a) > rankOf(b) ? a : b), undefined);
  const versions = new Set([...kept].flatMap(({ version }) => version ?? []));
  for (const entry of added) {
    const from = renamed.get(entry);
    const isDuplicate = entry.version !== undefined && versions.has(entry.version);
    if (from) note(entry, { kind: 'renamed', from: from.name });
    else if (last && !isDuplicate && rankOf(entry) < rankOf(last))
      note(entry, { kind: 'early', before: last.name });
  }
  // A deleted file can't be underlined, so the report goes where a hook is most likely to look.
  const explained = new Set(renamed.values());
  const names = gone.filter((entry) => !explained.has(entry)).map(({ name }) => name);
  const anchor = added.at(-1) ?? entries.at(-1);
  if (anchor && names.length > 0) note(anchor, { kind: 'deleted', names });

  const shipped = new Set<string>();
  for (const [entry, { file }] of pairs) {
    if (entry.role !== 'repeatable' || before.read(file) === files.read(entry.file))
      shipped.add(entry.file);
  }
  for (const entry of listed) {
    const { file, twin, skipped, isHelper } = entry;
    if (
      twin === 'compiled'
        ? shipped.has(file.replace(/js$/, 'ts'))
        : (skipped || isHelper) && commit.has(file)
    )
      shipped.add(file);
    else if (skipped && isVersioned(entry.name)) note(entry, { kind: 'skipped', because: skipped });
  }
  const moved = [...pairs].filter(([entry, { file }]) => entry.file !== file);
  return { shipped, formerPaths: new Map(moved.map(([entry, { file }]) => [entry.file, file])) };
}

/** `arrangeIn` lists the same history in other files. */
export function shippingOf(
  listed: Listed[],
  since: number | Commit,
  files: Files,
  arrangeIn: (files: Files) => Listed[],
): Shipping {
  const departures = new Map<string, Departure[]>();
  const note: Note = ({ file }, departure) =>
    departures.set(file, [...(departures.get(file) ?? []), departure]);
  const found =
    typeof since === 'number'
      ? {
          shipped: new Set(listed.slice(0, since).map(({ file }) => file)),
          formerPaths: new Map<string, string>(),
        }
      : { ...compareWith(since, listed, files, arrangeIn, note), commit: since };
  findDuplicates(tracked(listed), ({ file }) => !found.shipped.has(file), note);
  return { ...found, departures };
}

/** How a file differs from its text in the commit. Undefined if it doesn't, or the commit lacks it. */
export function editOf(
  { commit, formerPaths }: Shipping,
  file: string,
  text: string,
  runner: Runner | undefined,
): (Departure & { kind: 'edited' }) | undefined {
  const before = commit?.read(formerPaths.get(file) ?? file, text);
  if (before === undefined || before === text) return undefined;
  return { kind: 'edited', onlyLayout: meanTheSame(file, before, text, runner) };
}
