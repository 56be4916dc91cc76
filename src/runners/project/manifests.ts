/**
 * This folder reads what a project says of its tool: its manifests (here), the tool's version
 * (`versions.ts`), and the scripts and configs that start it (`set-up.ts`).
 */
import { ancestors, inFolder } from '../../js/resolve';
import type { Files } from '../../source/files';

const SECTIONS = ['dependencies', 'devDependencies', 'optionalDependencies', 'peerDependencies'];
const MAX_REMEMBERED = 32;

/** A value deep in parsed JSON of any shape. */
export const fieldAt = (json: unknown, ...keys: string[]): unknown =>
  keys.reduce<unknown>(
    (value, key) =>
      typeof value === 'object' && value !== null && Object.hasOwn(value, key)
        ? Reflect.get(value, key)
        : undefined,
    json,
  );

const parsed = new Map<string, { text: string; json: unknown }>();

/** Undefined for a file that is missing or broken. Each migration asks, so the result is remembered. */
export function readJson(files: Files, file: string): unknown {
  const text = files.read(file);
  if (text === undefined) return undefined;
  const known = parsed.get(file);
  if (known?.text === text) return known.json;
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch {
    return undefined;
  }
  if (parsed.size >= MAX_REMEMBERED) parsed.clear();
  parsed.set(file, { text, json });
  return json;
}

/** The folder and those above it, the nearest first. */
export const upFrom = (folder: string): string[] => [...ancestors(inFolder(folder, 'any'))];

/** The nearest folder with a package.json. */
export const packageRoot = (files: Files, folder: string): string | undefined =>
  upFrom(folder).find((each) => files.read(inFolder(each, 'package.json')) !== undefined);

/** The nearest package.json that lists an npm package, which may be that of the workspace's root. */
export function listingOf(
  files: Files,
  folder: string,
  name: string,
): { root: string; range: string } | undefined {
  for (const root of upFrom(folder)) {
    const manifest = readJson(files, inFolder(root, 'package.json'));
    const range = SECTIONS.map((section) => fieldAt(manifest, section, name)).find(Boolean);
    if (typeof range === 'string') return { root, range };
  }
  return undefined;
}

/** A tool's packages, by the manifest that would list them. */
export type Dependencies = Partial<Record<'package.json' | 'Cargo.toml' | 'go.mod', string[]>>;

/** How many folders lie between this one and a manifest that lists one of them. Infinity where none does. */
export function distanceTo(files: Files, folder: string, dependencies: Dependencies = {}): number {
  const { 'package.json': npm = [], ...others } = dependencies;
  const roots = npm.map((name) => listingOf(files, folder, name)?.root);
  const lists = (root: string, manifest: string, name: string) =>
    new RegExp(String.raw`^[^#\n]*\b${name}\b`, 'm').test(
      files.read(inFolder(root, manifest)) ?? '',
    );
  const distance = upFrom(folder).findIndex(
    (root) =>
      roots.includes(root) ||
      Object.entries(others).some(([file, names]) => names.some((name) => lists(root, file, name))),
  );
  return distance < 0 ? Infinity : distance;
}
