/** The files of a repository as they were where the current branch left a ref. */
import path from 'node:path';
import { decode } from '../source/decode';
import { layOver } from '../source/file-system';
import { readText } from '../source/read-file';
import { statOf } from './disk';
import { git, linesOf, realFolder, recordsOf, succeeded, topOf } from './git';
import { blobId, entriesOf, isFolder, rowsOfCommit, Tree } from './git-tree';
import { isWithin } from './listing';

const withLineFeeds = (text: string): string => text.replaceAll('\r\n', '\n');

/** One commit's files as texts. Paths are absolute, as on the disk. */
export class Commit {
  readonly tree: Tree;
  #tip: Commit | undefined;
  #ids: Set<string> | undefined;
  /** The last text that was found to be each blob. */
  readonly #texts = new Map<string, string>();

  /** Unless it `isAncestor`, it is the ref's own commit, and may have changes that the branch has never had. */
  constructor(
    readonly top: string,
    readonly id: string,
    readonly isAncestor = true,
    private readonly tipId = id,
  ) {
    this.tree = new Tree(top, rowsOfCommit(top, id));
  }

  /** The ref's own commit. A cherry-pick or a squash brings its files to the branch without it. */
  get tip(): Commit {
    return (this.#tip ??= this.tipId === this.id ? this : new Commit(this.top, this.tipId));
  }

  /** A link out of the repository counts, though what it leads to isn't known. */
  has(file: string): boolean {
    const found = this.tree.find(file);
    if (found !== 'outside') return found !== undefined && !isFolder(found);
    return this.tree.list(path.dirname(file))?.includes(path.basename(file)) === true;
  }

  /** Runs `list`, which may expand globs, on the commit's folders in place of the disk's. */
  listing(list: () => string[]): string[] {
    const takeOff = layOver((folder) => {
      const found = this.tree.find(path.resolve(folder));
      return typeof found === 'object'
        ? { kind: 'folder', entries: () => entriesOf(found) }
        : { kind: 'nothing' };
    });
    try {
      return list();
    } finally {
      takeOff();
    }
  }

  /** The ids under which git may have this text. */
  idsOf(text: string): string[] {
    return [...new Set([withLineFeeds(text), text])].map((each) => blobId(each, this.id));
  }

  /** Whether a file anywhere in it has this text. */
  hasText(text: string): boolean {
    const ids = (this.#ids ??= new Set(Array.from(this.tree.files(), ([, { id }]) => id)));
    return this.idsOf(text).some((id) => ids.has(id));
  }

  /**
   * The file's text in the commit, or `now` if it is that but for line ends, or lies outside the
   * repository. Null where a partial clone lacks the text, which then differs from the one checked out.
   */
  read(file: string, now: string | undefined): string | undefined | null {
    const found = this.tree.find(file);
    if (found === 'outside') return now;
    if (!found || isFolder(found)) return undefined;
    let text = this.#texts.get(found.id);
    if (text === undefined) {
      const isSame = now !== undefined && this.idsOf(now).includes(found.id);
      const bytes = isSame ? undefined : this.tree.bytesOf(found);
      text = isSame ? now : bytes && decode(bytes);
      if (text === undefined) return null;
      this.#texts.set(found.id, text);
    }
    return now !== undefined && (text === now || withLineFeeds(text) === withLineFeeds(now))
      ? now
      : text;
  }

  /** Those that the commit would lack even if they had shipped: git ignores them, or another repository has them. */
  unknowable(files: readonly string[]): Set<string> {
    const byTop = new Map<string | undefined, Map<string, string>>();
    const places = new Map<string, { real: string; top: string | undefined }>();
    for (const file of files) {
      const folder = path.dirname(file);
      const place = places.get(folder) ?? { real: realFolder(folder), top: topOf(folder) };
      places.set(folder, place);
      const byReal = byTop.get(place.top) ?? new Map<string, string>();
      byTop.set(place.top, byReal.set(path.join(place.real, path.basename(file)), file));
    }
    return new Set(
      [...byTop].flatMap(([top, byReal]) => {
        const input = [...byReal.keys()].map((file) => `${file}\0`).join('');
        const ignored =
          top !== undefined &&
          this.tree.list(top) &&
          git(top, ['check-ignore', '--stdin', '-z'], { input, withIndex: top === this.top });
        // It exits with 1 where it ignores none.
        if (!ignored || ![0, 1].includes(ignored.status ?? -1)) return [...byReal.values()];
        return recordsOf(ignored).flatMap((file) => byReal.get(file) ?? []);
      }),
    );
  }
}

interface Resolved {
  commit: Commit | undefined;
  /** The files in .git that change when the ref or the branch moves, or more is fetched. */
  watched: string[];
  stamp: string;
}

const MAX_RESOLVED = 8;
const resolved = new Map<string, Resolved>();

const stampOf = (files: string[]): string => files.map((file) => statOf(file)?.ctimeMs).join();

function resolve(top: string, ref: string): Resolved {
  const names = [
    'MERGE_HEAD',
    'HEAD',
    'logs/HEAD',
    'packed-refs',
    'FETCH_HEAD',
    'shallow',
    'objects/pack',
    'reftable',
    ...['heads', 'remotes', 'tags'].map(
      (kind) => `refs/${kind}/${ref.replace(/^refs\/\w+\/|[~^].*/g, '')}`,
    ),
  ];
  const asked = names.flatMap((name) => ['--git-path', name]);
  const revision = ['--verify', '-q', '--end-of-options', `${ref}^{commit}`];
  const found = git(top, ['rev-parse', ...asked, ...revision]);
  if (found.status === 1) return { commit: undefined, watched: [], stamp: 'never fresh' };
  const task = `tell which migrations have shipped in ${JSON.stringify(ref)}`;
  const lines = succeeded(found, task).stdout.toString().trim().split('\n');
  const id = lines.pop() ?? '';
  const watched = lines.map((file) => path.resolve(top, file));
  // The commit that concludes a merge will have these for parents too.
  const mergeHead = readText(watched[0] ?? '');
  const merged = (typeof mergeHead === 'string' && mergeHead.match(/^[\da-f]+$/gm)) || [];
  const [base] = linesOf(top, 'merge-base', id, 'HEAD', ...merged) ?? [];
  // A shallow clone may not reach back to where the branches part, though its commit names its parents.
  const isAncestor =
    base !== undefined ||
    linesOf(top, 'cat-file', 'commit', 'HEAD')?.includes(`parent ${id}`) === true;
  return { commit: new Commit(top, base ?? id, isAncestor, id), watched, stamp: stampOf(watched) };
}

/** The work tree's top, after those of its superprojects as far up as the one that holds `cwd`. */
function withSuperprojects(top: string, cwd: string): string[] {
  const outer = isWithin(cwd, top) ? undefined : topOf(path.dirname(top));
  if (outer === undefined) return [top];
  const modules = readText(path.join(outer, '.gitmodules'));
  const paths = typeof modules === 'string' ? modules.matchAll(/^\s*path\s*=\s*"?(.*?)"?$/gm) : [];
  const isSubmodule = [...paths].some(([, each = '']) => path.resolve(outer, each) === top);
  return isSubmodule ? [...withSuperprojects(outer, cwd), top] : [top];
}

/**
 * Undefined where the folder is in no repository, or the ref isn't in it. Seen from a superproject,
 * the ref is the superproject's. git starts only when a ref has moved.
 * @throws SettingsError where git can't run, or refuses the repository.
 */
export function branchPoint(folder: string, ref: string, cwd: string): Commit | undefined {
  const inner = topOf(folder);
  for (const top of inner === undefined ? [] : withSuperprojects(inner, realFolder(cwd))) {
    const key = `${top}\0${ref}`;
    let known = resolved.get(key);
    if (!known || known.stamp !== stampOf(known.watched)) {
      if (resolved.size >= MAX_RESOLVED) resolved.clear();
      resolved.set(key, (known = resolve(top, ref)));
    }
    if (known.commit) return known.commit;
  }
  return undefined;
}
