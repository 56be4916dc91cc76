/** Which version of an npm package a project has. */
import path from 'node:path';
import { inFolder } from '../../js/resolve';
import type { Files } from '../../source/files';
import { fieldAt, listingOf, readJson, upFrom } from './manifests';

interface Listing {
  name: string;
  /** The folder of the package that uses it. */
  root: string;
  /** As package.json has it. Missing for the dependency of a dependency. */
  range?: string;
}

const PART_SIZE = 10_000;

/** A number that sorts as versions do. A prerelease counts as its release. */
const rankOf = ([major = 0, minor = 0, patch = 0]: readonly number[]): number =>
  (major * PART_SIZE + minor) * PART_SIZE + patch;

const partsOf = (version: string): number[] => version.split('.').map(Number);

/** The lowest version that a range allows, and the one above its highest. */
function boundsOf(range: string): { from: number; below: number } {
  const alternatives = range
    .replace(/^npm:.+@/, '')
    .split('||')
    .map((each) => {
      const [, operator, version, rest = ''] =
        /^\s*(\^|~|>=?|=|)\s*v?(\d+(?:\.\d+){0,2})(?![^\s.+-])(.*)/.exec(each) ?? [];
      if (version === undefined) return { from: 0, below: Infinity };
      const parts = partsOf(version);
      const from = rankOf(parts);
      if (operator?.startsWith('>') || rest.includes(' - ')) {
        const limit = /<\s*(\d+(?:\.\d+){0,2})/.exec(rest)?.[1];
        return { from, below: limit === undefined ? Infinity : rankOf(partsOf(limit)) };
      }
      const fixed = parts.slice(
        0,
        operator === '^' && parts[0] ? 1 : operator?.match(/\^|~/) ? 2 : 3,
      );
      return { from, below: rankOf(fixed.with(-1, (fixed.at(-1) ?? 0) + 1)) };
    });
  return {
    from: Math.min(...alternatives.map(({ from }) => from)),
    below: Math.max(...alternatives.map(({ below }) => below)),
  };
}

const unquoted = (text: string) => text.trim().replace(/^(['"])(.*)\1$/, '$2');

/** A scalar in the block style of YAML, which is how the package managers write it. */
function yamlAt(text: string, ...keys: string[]): string | undefined {
  const open: { indent: number; key: string }[] = [];
  for (const [, { length: indent } = '', key = '', value = ''] of text.matchAll(
    /^( *)('[^'\n]*'|"[^"\n]*"|[^\s#'"][^:\n]*):(.*)/gm,
  )) {
    while ((open.at(-1)?.indent ?? -1) >= indent) open.pop();
    open.push({ indent, key: unquoted(key) });
    if (open.length === keys.length && open.every((each, at) => each.key === keys[at]))
      return unquoted(value.replace(/\s#.*/, '')) || undefined;
  }
  return undefined;
}

/** What `catalog:` stands for, in pnpm, Yarn or Bun. Any other range stands for itself. */
function fromCatalog(files: Files, { name, root, range = '' }: Listing): string {
  const catalog = /^catalog:(.*)/.exec(range)?.[1];
  if (catalog === undefined) return range;
  const places = [['catalogs', catalog || 'default', name]];
  if (/^(?:default)?$/.test(catalog)) places.push(['catalog', name]);
  for (const folder of upFrom(root)) {
    const manifest = readJson(files, inFolder(folder, 'package.json'));
    const found = places
      .flatMap((keys) => [
        yamlAt(files.read(inFolder(folder, 'pnpm-workspace.yaml')) ?? '', ...keys),
        yamlAt(files.read(inFolder(folder, '.yarnrc.yml')) ?? '', ...keys),
        fieldAt(manifest, 'workspaces', ...keys),
        fieldAt(manifest, ...keys),
      ])
      .find(Boolean);
    if (typeof found === 'string') return found;
  }
  return '';
}

/** `workspace` is the way from the lockfile's folder to the package's, which is empty if they are one. */
type LockfileReader = (text: string, listing: Listing, workspace: string) => unknown;

const fromNpm: LockfileReader = (text, { name }, workspace) => {
  const lock: unknown = JSON.parse(text);
  return [
    fieldAt(lock, 'packages', path.posix.join(workspace, 'node_modules', name), 'version'),
    fieldAt(lock, 'packages', `node_modules/${name}`, 'version'),
    fieldAt(lock, 'dependencies', name, 'version'),
  ].find(Boolean);
};

const fromPnpm: LockfileReader = (text, { name }, workspace) => {
  const head = text.split(/^packages:\s*\n(?![^]*^importers:)/m, 1).join('');
  // Older formats have no `importers` for a lone package, and no `version` under a name.
  return ['dependencies', 'devDependencies', 'optionalDependencies']
    .flatMap((section) => [
      ['importers', workspace || '.', section, name],
      [section, name],
    ])
    .map((keys) => yamlAt(head, ...keys, 'version') ?? yamlAt(head, ...keys))
    .find(Boolean);
};

const fromYarn: LockfileReader = (text, { name, range }) => {
  const entries = [...text.matchAll(/^(\S.*):\r?\n +version:? "?([^"\s]+)/gm)].flatMap(
    ([, head = '', version]) => {
      const wanted = head.replaceAll('"', '').replaceAll('@npm:', '@').split(', ');
      return wanted[0]?.startsWith(`${name}@`) ? { wanted, version } : [];
    },
  );
  const own = entries.find(({ wanted }) => wanted.includes(`${name}@${range}`));
  return (own ?? (entries.length === 1 ? entries[0] : undefined))?.version;
};

const fromBun: LockfileReader = (text, { name }) => {
  const versions = [...text.matchAll(/: \["(@?[^"@]+)@(\d[^"]*)"/g)].filter(
    ([, each]) => each === name,
  );
  return versions.length === 1 ? versions[0]?.[2] : undefined;
};

const LOCKFILES = Object.entries({
  'pnpm-lock.yaml': fromPnpm,
  'yarn.lock': fromYarn,
  'bun.lock': fromBun,
  'npm-shrinkwrap.json': fromNpm,
  'package-lock.json': fromNpm,
});

/** The last answer, as a lockfile is large and each migration asks the same. */
let last: { question: string; text: string; version: unknown } | undefined;

function locked(files: Files, listing: Listing): unknown {
  for (const folder of upFrom(listing.root)) {
    for (const [file, read] of LOCKFILES) {
      const text = files.read(inFolder(folder, file));
      if (text === undefined) continue;
      const question = JSON.stringify([folder, file, listing]);
      if (last?.question !== question || last.text !== text) {
        const workspace = path.relative(folder, listing.root).replaceAll(path.sep, '/');
        try {
          last = { question, text, version: read(text, listing, workspace) };
        } catch {
          return undefined;
        }
      }
      return last.version;
    }
  }
  return undefined;
}

function installed(files: Files, { name, root }: Listing): unknown {
  for (const folder of upFrom(root)) {
    const manifest = readJson(files, path.join(folder, 'node_modules', name, 'package.json'));
    if (manifest) return fieldAt(manifest, 'version');
  }
  return undefined;
}

/**
 * Whether the project has this version of a package or a later one. Undefined where it doesn't say.
 * The range in package.json is asked first, and where that allows both answers, the lockfile and
 * then the installed package.
 */
export function hasVersionFrom(
  files: Files,
  folder: string,
  name: string,
  version: string,
): boolean | undefined {
  const listing = { name, root: folder, ...listingOf(files, folder, name) };
  const wanted = rankOf(partsOf(version));
  for (const source of [fromCatalog, locked, installed]) {
    const range = source(files, listing);
    // pnpm follows a version with those of its peers.
    const { from, below } = boundsOf(typeof range === 'string' ? range.replace(/[(_].*/, '') : '');
    if (from >= wanted) return true;
    if (below <= wanted) return false;
  }
  return undefined;
}
